"""Two columns of numbers: an airfoil's outline, or a measured Cp distribution."""

from dataclasses import dataclass

import numpy as np

from ..data.outline import closed_outline
from ..support.arrays import Array
from ..support.errors import MsdError
from .text import SEPARATORS, Source, decode, is_number, plain_name, split_line, to_number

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
    points = _numbers(content)[1][:, :2]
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
    names, table = _numbers(content)
    if table.shape[1] == 2:
        x, cp = table.T
    elif len(names) == table.shape[1] and all(wanted & set(names) for wanted in _COLUMNS):
        x, cp = (table[:, [name in wanted for name in names].index(True)] for wanted in _COLUMNS)
    else:
        raise MsdError(f"it has {table.shape[1]} columns. Keep two, x/c and Cp, or name them so.")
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


def _numbers(content: bytes) -> tuple[list[str], Array]:
    """The last names above the data, and every line that holds only numbers."""
    names: list[str] = []
    rows: list[list[float]] = []
    for number, line in enumerate(decode(content).split("\n"), start=1):
        splits = [split_line(line[:2000], separator) for separator in SEPARATORS]
        # "0,5 0,1" is two numbers, where "0.5, 0.1" and "0.5,0.1" are too.
        if cells := next(
            (each for each in splits if len(each) > 1 and all(map(is_number, each))), None
        ):
            if rows and len(cells) != len(rows[0]):
                raise MsdError(
                    f"line {number} has {len(cells)} numbers, and others {len(rows[0])}. "
                    "Correct it."
                )
            rows.append([to_number(cell) for cell in cells])
        elif not rows and line.strip():
            header = line[:2000].lstrip("#% ").rpartition("=")[2]
            ways = (split_line(header, separator) for separator in SEPARATORS)
            names = [plain_name(cell) for cell in next((way for way in ways if len(way) > 1), [])]
        elif rows and splits[-1] and splits[-1][0][:1] in tuple("+-.0123456789"):
            raise MsdError(
                f"line {number}, {line.strip()[:30]!r}, is not a row of numbers. Correct it."
            )
    table = np.array(rows)
    if len(rows) < 3 or not (np.abs(table) < 1e9).all():
        raise MsdError("it does not hold rows of finite numbers in two columns. Check the file.")
    return names, table
