"""Two columns of numbers: an airfoil's outline, or a measured Cp distribution."""

from dataclasses import dataclass

import numpy as np

from ..data.outline import closed_outline
from ..io.source import Source
from ..support.arrays import Array
from ..support.errors import MsdError
from .text import SEPARATORS, decode, is_number, plain_name, split_line, to_number

_COLUMNS = {"x", "xc"}, {"cp", "pressurecoefficient"}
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
    points = _numbers(decode(content).split("\n"))[:, :2]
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


def read_measurement(source: Source) -> Measurement:
    content = source.read()
    with source.blamed():
        return parse_measurement(content)


def parse_measurement(content: bytes) -> Measurement:
    """x/c and Cp. Tables often hold −Cp whatever their header says; the nose tells which."""
    lines = decode(content).split("\n")
    table = _named_columns(lines)
    if table is None:
        table = _numbers(lines)
    if table.shape[1] != 2:
        raise MsdError(f"it has {table.shape[1]} columns. Keep two, x/c and Cp, or name them so.")
    x, cp = table.T
    note = f"{len(x)} measured points"
    if 50 < x.max() <= 101:
        x, note = x / 100, f"{note}, x in percent of the chord"
    if x.min() < -0.05 or x.max() > 1.05 or np.abs(cp).max() > 50:
        raise MsdError("its columns are not x/c from 0 to 1 and Cp. Scale them, in that order.")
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


def _named_columns(lines: list[str]) -> Array | None:
    """x and Cp, if a header names them and parts them as it does the rows."""
    for number, line in enumerate(lines[:100]):
        for separator in SEPARATORS[:-1]:
            names = [
                plain_name(cell) for cell in split_line(line[:2000].rpartition("=")[2], separator)
            ]
            if all(wanted & set(names) for wanted in _COLUMNS) and separator in "".join(
                lines[number + 1 :][-20:]
            ):
                columns = [[name in wanted for name in names].index(True) for wanted in _COLUMNS]
                return _pick(lines, number + 1, separator, columns)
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
        ways = [split_line(line[:2000], separator) for separator in SEPARATORS]
        cells = next((way for way in ways if len(way) > 1 and all(map(is_number, way))), None)
        if cells and (not rows or len(cells) == len(rows[0])):
            rows.append([to_number(cell) for cell in cells])
        elif (
            rows
            and not line.startswith("#")
            and any(is_number(cell) for way in ways for cell in way)
        ):
            raise _bad_line(number, line)
    return _checked(rows)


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
