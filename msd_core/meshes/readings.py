"""Measurements as named columns, from a table in memory or from a text file."""

import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..numerics.parameters import is_table
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.input_file import InputFile
from .text import (
    CELL_ERROR,
    SEPARATORS,
    UNIT,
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
    if hasattr(readings, "coords") and getattr(readings, "name", None):  # a DataArray
        readings = readings.to_dataset()
    elif any(getattr(getattr(readings, "index", None), "names", ())):  # coordinates in the index
        readings = readings.reset_index(allow_duplicates=True)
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
        cause = f"Give {', '.join(names)} as equally long columns of numbers"
        raise MsdError(f"{cause} ({str(error)[:80]}).") from error
    is_live = (np.abs(rows) < 1e30).all(axis=1)
    if not is_live.any():
        raise MsdError(f"No reading has a value for each of {', '.join(names)}. Check the table.")
    dead = int((~is_live).sum())
    return rows[is_live], (f"Readings without a value were left out: {dead}.",) if dead else ()


def _parse(lines: list[str]) -> dict[str, Any]:
    """Return the columns of a table by name. Titles above it, units and remarks are skipped."""
    kept = [(k, each) for k, each in enumerate(lines, 1) if _has_content(each)]
    start = next((k for k, (_, line) in enumerate(kept) if _separator_of(line) != ""), 0)
    separator = _separator_of(kept[start][1]) if start else None
    above = (split_line(line, separator) for _, line in kept[:start][::-1])
    names = next((cells for cells in above if not all(map(UNIT.fullmatch, cells))), [])
    if not names or len(set(names)) < len(names):
        raise MsdError("it has no line that names each column once, followed by readings. Add it.")
    rows = []
    for number, line in kept[start:]:
        cells = split_line(line, separator)
        # With blanks between them, a short row would not say which of its cells is missing.
        if len(cells) > len(names) or (separator is None and len(cells) < len(names)):
            raise bad_line(number, line)
        rows.append([*map(_value, cells), *[np.nan] * (len(names) - len(cells))])
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def _has_content(line: str) -> bool:
    """Return False for an empty line or a remark. A first cell such as #N/A begins no remark."""
    return bool(re.search(r"^[^#]*\w", line) or CELL_ERROR.match(line))


def _separator_of(line: str) -> str | None:
    """Return what splits a line into mostly numbers: None for blanks, and "" if nothing does."""
    for separator in SEPARATORS:
        cells = split_line(line[:2000], separator)
        if len(cells) > 1 and 2 * sum(map(is_number, cells)) >= len(cells):
            return separator
    return ""


def _value(cell: str) -> float | str:
    if cell.lower() in _DEAD or CELL_ERROR.fullmatch(cell):
        return np.nan
    return to_number(cell) if is_number(cell) else cell
