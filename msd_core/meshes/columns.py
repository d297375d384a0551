"""Recognising the coordinates and the flow variables among a file's columns."""

from .aliases import ALIASES
from .text import plain_name


def is_variable(name: str) -> bool:
    """Return whether `name` is a known alias of a coordinate or a flow variable."""
    return any(plain_name(name) in aliases.split() for aliases in ALIASES.values())


def axis_columns(names: list[str]) -> list[int]:
    """Return the indices of the x, y and (if present) z columns, or [] if x or y is missing."""
    x, y, z = (_column(names, axis) for axis in "xyz")
    return x + y + z if x and y else []


def x_column(names: list[str]) -> list[int]:
    """Return a list with the index of the x column, or [] if there is none."""
    return _column(names, "x")


def _column(names: list[str], axis: str) -> list[int]:
    plain = [plain_name(name) for name in names]
    return [plain.index(alias) for alias in ALIASES[axis].split() if alias in plain][:1]
