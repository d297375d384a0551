"""Curves as tables: an airfoil's outline, or a measured Cp distribution."""

import numpy as np

from ...meshes.text import SEPARATORS, bad_line, decode, is_number, split_line, to_number
from ...support.common import Array, MsdError
from ...support.input_file import InputFile
from ..body.outline import MAX_POINTS, closed_outline
from .measurement import Measurement, judged
from .tap_table import parse_taps

_NUMBER_STARTS = tuple("+-.0123456789")
_MOST_ASIDES = 100  # lines that begin like a point and are none


def read_airfoil(source: InputFile) -> Array:
    """A Selig or Lednicer file as a closed outline."""
    content = source.read()
    with source.named_in_errors():
        return parse_airfoil(content)


def parse_airfoil(content: bytes) -> Array:
    lines = decode(content).split("\n")
    count = sum(line.lstrip().startswith(_NUMBER_STARTS) for line in lines)
    if count > MAX_POINTS + _MOST_ASIDES:
        raise MsdError(
            f"its {count:,} points are beyond the limit of {MAX_POINTS:,}. Give a coarser outline."
        )
    points = _numbers(_without_asides(lines))[:, :2]
    counts = points[0]
    if (counts > 1).all() and (counts % 1 == 0).all() and abs(counts[0]) > np.abs(points[1]).max():
        # Lednicer's layout begins with the number of points on each surface. A Selig file in
        # percent begins (100, 0).
        if counts.sum() != len(points) - 1:
            raise MsdError(
                f"it announces {counts.sum():g} points and holds {len(points) - 1}. Is it "
                "truncated?"
            )
        points = points[1:]
    return closed_outline(points)


def _without_asides(lines: list[str]) -> list[str]:
    """Blank out what is no point: titles, the line of four grid limits in MSES, and remarks."""
    widths = [len(_row(line)) for line in lines]
    usual = max(set(widths) - {0}, key=widths.count, default=0)
    rows = [k for k, width in enumerate(widths) if width == usual]
    # A remark may hold a stray pair of numbers, but points come in runs.
    runs = [k for k in rows if usual in widths[max(k - 2, 0) : k] + widths[k + 1 : k + 3]] or [0]
    is_cut = runs[-1] == len(lines) - 2 and is_number(lines[-1].strip())
    return [line if runs[0] <= k <= runs[-1] + is_cut else "" for k, line in enumerate(lines)]


def read_measurements(source: InputFile) -> list[Measurement]:
    """One for each column of Cp, as in a table with a column for each Mach number."""
    content = source.read()
    with source.named_in_errors():
        return parse_measurements(content)


def parse_measurements(content: bytes) -> list[Measurement]:
    return judged(parse_taps(decode(content).split("\n")))


def _numbers(lines: list[str]) -> Array:
    """Every line that holds only numbers. Titles and remarks may stand between them."""
    rows: list[list[float]] = []
    for number, line in enumerate(lines, start=1):
        cells, ways = _row(line), (split_line(line[:2000], each) for each in SEPARATORS)
        if cells and (not rows or len(cells) == len(rows[0])):
            rows.append([to_number(cell) for cell in cells])
        elif (
            rows
            and not line.startswith("#")
            and any(is_number(cell) for way in ways for cell in way)
        ):
            raise bad_line(number, line)
    return _checked(rows)


def _row(line: str) -> list[str]:
    """The cells of a line that holds only numbers, and more than one."""
    ways = (split_line(line[:2000], separator) for separator in SEPARATORS)
    return next((way for way in ways if len(way) > 1 and all(map(is_number, way))), [])


def _checked(rows: list[list[float]]) -> Array:
    if len(rows) < 3:
        raise MsdError("it does not hold rows of numbers in two columns. Check the file.")
    if not (np.abs(rows) < 1e9).all():
        raise MsdError("it holds non-finite values. Delete those rows.")
    return np.array(rows)
