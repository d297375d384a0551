"""Measurements as named columns, from a table in memory or from a text file."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..numerics.parameters import is_table
from ..support.common import Array, MsdError
from ..support.input_file import InputFile
from .text import (
    CELL_ERROR,
    SEPARATORS,
    bad_line,
    decode,
    is_number,
    plain_name,
    split_line,
    to_number,
)

_DEAD = {"", "na", "n/a", "-", "--", "null", "none"}


def is_file(readings: Any) -> bool:
    return isinstance(readings, str | os.PathLike)


def named_columns(readings: Any) -> dict[str, Any]:
    """Return the columns of a table or of a text file with a header, by name."""
    if is_file(readings):
        source = InputFile.of(readings)
        content = source.read()
        with source.named_in_errors():
            return _parse(decode(content).split("\n"))
    if not is_table(readings):
        raise MsdError("Give the readings as a DataFrame, a dict of columns or the name of a file.")
    names = getattr(getattr(readings, "dtype", None), "names", None)
    return {str(name): readings[name] for name in names or getattr(readings, "variables", readings)}


def column_named(columns: dict[str, Any], name: str) -> str | None:
    """Return the column with this name, or else the one that differs only in case or units."""
    alike = [each for each in columns if plain_name(each) == plain_name(name)]
    return name if name in columns else alike[0] if len(alike) == 1 else None


def live_rows(columns: dict[str, Any], names: Sequence[str]) -> tuple[Array, tuple[str, ...]]:
    """Return some columns as (reading, column) without any row that lacks a value, and a remark."""
    found = [column_named(columns, name) for name in names]
    if None in found:
        raise MsdError(
            f"The readings have no column {names[found.index(None)]!r}. Give {', '.join(names)}."
        )
    try:
        rows = np.column_stack([np.asarray(columns[str(n)], dtype=float).ravel() for n in found])
    except (TypeError, ValueError) as error:
        raise MsdError(f"Give {', '.join(names)} as equally long columns of numbers.") from error
    is_live = (np.abs(rows) < 1e30).all(axis=1)
    if not is_live.any():
        raise MsdError(f"No reading has a value for each of {', '.join(names)}. Check the table.")
    dead = int((~is_live).sum())
    return rows[is_live], (f"Readings without a value were left out: {dead}.",) if dead else ()


def _parse(lines: list[str]) -> dict[str, Any]:
    """Return the columns below the first line, which names them. Lines with # are remarks."""
    kept = [(k, each) for k, each in enumerate(lines, 1) if each.strip()[:1] not in ("", "#")]
    if len(kept) < 2:
        raise MsdError("it holds no readings. Give a line of names, and then one for each reading.")
    separator = next(each for each in SEPARATORS if each is None or each in kept[0][1])
    names = split_line(kept[0][1], separator)
    if len(set(names)) < len(names) or any(map(is_number, names)):
        raise MsdError("its first line does not name each column once. Add or correct the names.")
    rows = []
    for number, line in kept[1:]:
        cells = split_line(line, separator)
        # With blanks between them, a short row would not say which of its cells is missing.
        if len(cells) > len(names) or (separator is None and len(cells) < len(names)):
            raise bad_line(number, line)
        rows.append([*map(_value, cells), *[np.nan] * (len(names) - len(cells))])
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def _value(cell: str) -> float | str:
    if cell.lower() in _DEAD or CELL_ERROR.fullmatch(cell):
        return np.nan
    return to_number(cell) if is_number(cell) else cell
