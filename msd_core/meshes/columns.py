"""Telling the coordinates and the flow's variables among a file's columns."""

from .aliases import ALIASES
from .text import plain_name


def is_variable(name: str) -> bool:
    return any(plain_name(name) in aliases.split() for aliases in ALIASES.values())


def axis_columns(names: list[str]) -> list[int]:
    """Where x, y and perhaps z stand, or nothing if their names are not known."""
    x, y, z = (_column(names, axis) for axis in "xyz")
    return x + y + z if x and y else []


def x_column(names: list[str]) -> list[int]:
    """Where x stands, or nothing if its name is not known."""
    return _column(names, "x")


def _column(names: list[str], axis: str) -> list[int]:
    plain = [plain_name(name) for name in names]
    return [plain.index(alias) for alias in ALIASES[axis].split() if alias in plain][:1]
