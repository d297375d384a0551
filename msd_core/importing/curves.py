"""Curves as tables: an airfoil's outline, or a measured Cp distribution."""

import re
from dataclasses import dataclass

import numpy as np

from ..data.outline import closed_outline
from ..io.source import Source
from ..support.arrays import Array
from ..support.errors import MsdError
from .aliases import ALIASES
from .text import SEPARATORS, decode, is_number, plain_name, split_line, to_number

_COLUMNS = ["xc", *ALIASES["x"].split()], ALIASES["cp"].split()
_LENGTH_UNIT = re.compile(r"[\[(]\s*(m|mm|cm|in|ft)\s*[])]", re.I)
_LARGEST_CP = 1.45  # stagnation Cp stays below this up to about M∞ = 1.2


@dataclass(frozen=True, eq=False)
class Measurement:
    x: Array
    cp: Array
    note: str


def read_airfoil(source: Source) -> Array:
    """A Selig or Lednicer file as a closed outline."""
    content = source.read()
    with source.blamed():
        return parse_airfoil(content)


def parse_airfoil(content: bytes) -> Array:
    points = _numbers(_without_asides(decode(content).split("\n")))[:, :2]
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


def read_measurement(source: Source) -> Measurement:
    content = source.read()
    with source.blamed():
        return parse_measurement(content)


def parse_measurement(content: bytes) -> Measurement:
    """x/c and Cp. Tables often hold −Cp whatever their header says; the nose tells which."""
    lines = decode(content).split("\n")
    table, x_name = _named_columns(lines) or (_numbers(lines), "")
    if table.shape[1] != 2:
        raise MsdError(
            f"it has {table.shape[1]} columns, and no header names x and Cp among them. "
            "Export Cp, or keep two columns, x/c and Cp."
        )
    (x, scaling), cp = _in_chords(table[:, 0], x_name), table[:, 1]
    note = f"{len(x)} measured points{scaling}"
    if np.abs(cp).max() > 50:
        raise MsdError("its second column is too large for Cp. Give x and Cp, in that order.")
    nose = cp[x.argmin()] if x.min() < 0.002 else 0
    may_be_cp, may_be_negated = (
        cp.max() < _LARGEST_CP and nose > -0.5,
        cp.min() > -_LARGEST_CP and nose < 0.5,
    )
    if may_be_cp and may_be_negated:  # no stagnation point to go by; an airfoil is mostly suction
        may_be_cp, note = (
            bool(cp.mean() <= 0),
            f"{note}, sign judged from the mean for lack of a point at the nose",
        )
    elif not (may_be_cp or may_be_negated):
        may_be_cp, note = bool(cp.max() < -cp.min()), f"{note}, sign judged from the suction peak"
    return Measurement(
        x,
        cp if may_be_cp else -cp,
        note + ("." if may_be_cp else "; the file holds −Cp, which was flipped."),
    )


def _in_chords(x: Array, name: str) -> tuple[Array, str]:
    is_length, length = bool(_LENGTH_UNIT.search(name)), np.ptp(x)
    if 50 < x.max() <= 101 and x.min() > -5 and (x.max() > 90 or "c" in name) and not is_length:
        return x / 100, ", x in percent of the chord"
    # Taps may stop short of the trailing edge.
    shortest = 0 if plain_name(name) == "xc" else 0.99 if is_length else 0.8
    if x.min() > -0.05 and shortest < x.max() < (1.01 if is_length else 1.05):
        return x, ""
    if not length > 0 or (not name and x.min() < -0.05 * length):
        raise MsdError("its first column is not x from the nose to the tail. Give x/c and Cp.")
    return (x - x.min()) / length, f", x scaled from a chord of {length:.4g}"


def _named_columns(lines: list[str]) -> tuple[Array, str] | None:
    """x and Cp, and the name of x, if a header names them and parts them as it does the rows."""
    for number, line in enumerate(lines[:100]):
        for separator in SEPARATORS:
            header = re.sub(r"\s+(?=[\[(])|(?<=[\[(])\s+|\s+(?=[])])", "", line[:5000])
            cells = split_line(header.rpartition("=")[2].lstrip("#% "), separator)
            names = [plain_name(cell) for cell in cells]
            found = [[names.index(name) for name in each if name in names] for each in _COLUMNS]
            if not all(found):
                continue
            rows = (split_line(each[:5000], separator) for each in lines[number + 1 :][:20])
            if any(len(row) == len(cells) and is_number(row[found[0][0]]) for row in rows):
                columns = [places[0] for places in found]
                return _pick(lines, number + 1, separator, columns), cells[columns[0]]
    return None


def _pick(lines: list[str], start: int, separator: str | None, columns: list[int]) -> Array:
    rows = []
    for number, line in enumerate(lines[start:], start=start + 1):
        cells = split_line(line[:2000], separator)
        if any(map(is_number, cells)) and not line.startswith("# "):
            try:
                rows.append([to_number(cells[column]) for column in columns])
            except (IndexError, ValueError) as error:
                raise _bad_line(number, line) from error
    return _checked(rows)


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
            raise _bad_line(number, line)
    return _checked(rows)


def _row(line: str) -> list[str]:
    """The cells of a line that holds only numbers, and more than one."""
    ways = (split_line(line[:2000], separator) for separator in SEPARATORS)
    return next((way for way in ways if len(way) > 1 and all(map(is_number, way))), [])


def _bad_line(number: int, line: str) -> MsdError:
    return MsdError(
        f"line {number}, {line.strip()[:30]!r}, is not a full row of numbers. Correct it."
    )


def _checked(rows: list[list[float]]) -> Array:
    if len(rows) < 3:
        raise MsdError("it does not hold rows of numbers in two columns. Check the file.")
    if not (np.abs(rows) < 1e9).all():
        raise MsdError("it holds non-finite values. Delete those rows.")
    return np.array(rows)
