"""Curves as tables: an airfoil's outline, or a measured Cp distribution."""

import numpy as np

from ...meshes.text import SEPARATORS, bad_line, decode, is_number, split_line, to_number
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.input_file import InputFile
from ..body.outline import MAX_POINTS, closed_outline
from .measurement import Measurement, infer_sign_and_scale
from .tap_table import parse_taps

_NUMBER_STARTS = tuple("+-.0123456789")
_MAX_OTHER_LINES = 100  # the allowance for lines that begin like a number but are not points


def read_airfoil(source: InputFile) -> Array:
    """Read a Selig or Lednicer file as a closed outline."""
    content = source.read()
    with source.named_in_errors():
        return parse_airfoil(content)


def parse_airfoil(content: bytes) -> Array:
    lines = decode(content).split("\n")
    count = sum(line.lstrip().startswith(_NUMBER_STARTS) for line in lines)
    if count > MAX_POINTS + _MAX_OTHER_LINES:
        raise MsdError(
            f"its {count:,} points are beyond the limit of {MAX_POINTS:,}. Give a coarser outline."
        )
    points = _numbers(_blank_other_lines(lines))[:, :2]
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


def _blank_other_lines(lines: list[str]) -> list[str]:
    """Blank out the lines that are not points: titles, remarks, and MSES's four grid limits."""
    widths = [len(_numeric_cells(line)) for line in lines]
    usual = max(set(widths) - {0}, key=widths.count, default=0)
    rows = [k for k, width in enumerate(widths) if width == usual]
    # A remark may hold a stray pair of numbers, but points come in runs.
    runs = [k for k in rows if usual in widths[max(k - 2, 0) : k] + widths[k + 1 : k + 3]] or [0]
    is_cut = runs[-1] == len(lines) - 2 and is_number(lines[-1].strip())
    return [line if runs[0] <= k <= runs[-1] + is_cut else "" for k, line in enumerate(lines)]


def read_measurements(source: InputFile) -> list[Measurement]:
    """Read one measurement per column of Cp, as in a table with a column for each Mach number."""
    content = source.read()
    with source.named_in_errors():
        return parse_measurements(content)


def parse_measurements(content: bytes) -> list[Measurement]:
    return infer_sign_and_scale(parse_taps(decode(content).split("\n")))


def _numbers(lines: list[str]) -> Array:
    """Return the lines that hold only numbers, as an array. Titles and remarks are skipped."""
    rows: list[list[float]] = []
    for number, line in enumerate(lines, start=1):
        cells, splits = _numeric_cells(line), (split_line(line[:2000], each) for each in SEPARATORS)
        if cells and (not rows or len(cells) == len(rows[0])):
            rows.append([to_number(cell) for cell in cells])
        elif (
            rows
            and not line.startswith("#")
            and any(is_number(cell) for split in splits for cell in split)
        ):
            raise bad_line(number, line)
    return _checked_array(rows)


def _numeric_cells(line: str) -> list[str]:
    """Return the cells of a line if it holds two or more numbers and nothing else, or else []."""
    splits = (split_line(line[:2000], separator) for separator in SEPARATORS)
    return next((split for split in splits if len(split) > 1 and all(map(is_number, split))), [])


def _checked_array(rows: list[list[float]]) -> Array:
    if len(rows) < 3:
        raise MsdError("it does not hold rows of numbers in two columns. Check the file.")
    if not (np.abs(rows) < 1e9).all():
        raise MsdError("it holds non-finite values. Delete those rows.")
    return np.array(rows)
