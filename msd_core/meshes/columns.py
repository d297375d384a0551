"""Telling the coordinates and the flow's variables among a file's columns."""

from .aliases import ALIASES
from .text import plain_name


def is_variable(name: str) -> bool:
    return any(plain_name(name) in aliases.split() for aliases in ALIASES.values())


def axis_columns(names: list[str]) -> list[int]:
    """Where x, y and perhaps z stand, or nothing if their names are not known."""
    plain = [plain_name(name) for name in names]
    x, y, z = (
        [plain.index(alias) for alias in ALIASES[axis].split() if alias in plain][:1]
        for axis in "xyz"
    )
    return x + y + z if x and y else []
