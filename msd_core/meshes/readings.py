"""Measurements as named columns, from a table in memory or from a text file."""

import os
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from ..numerics.parameters import Space, is_table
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
    is_time,
    plain_name,
    split_line,
    to_number,
)
from .units import in_units, units_of

_DEAD = {"", "na", "n/a", "-", "--", "null", "none"}
_GROUPED = re.compile(
    r"[-+]?\d{1,3}((,\d{3})+\.\d*|(\.\d{3})+,\d*|([,.]\d{3}){2,}|([ '’]\d{3})+([.,]\d*)?)"
)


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
    """Return the column with this name, or else the one that differs only in case or units.

    Any name for time stands for any other, and none of them for a temperature T.
    """
    alike = [each for each in columns if is_time(each) and is_time(name)] or [
        each for each in columns if plain_name(each) == plain_name(name) and not is_time(each)
    ]
    return name if name in columns else alike[0] if len(alike) == 1 else None


class Readings(NamedTuple):
    """The usable rows of a table, in a model's units."""

    rows: Array  # (reading, column)
    given: dict[str, Array]  # each parameter that the table has a column for, as (reading)
    remarks: tuple[str, ...]


def live_rows(columns: dict[str, Any], wanted: Mapping[str, str | None], space: Space) -> Readings:
    """Return the `wanted` columns and any parameters, without the rows that lack a value.

    `wanted` gives the units of each name, or None to take the numbers as they are. Its last name
    is the field's, and the others are coordinates.
    """
    names = list(wanted)
    if missing := [name for name in names if not column_named(columns, name)]:
        raise MsdError(f"The readings have no column {missing[0]!r}. Give {', '.join(names)}.")
    others = {
        k: v for k, v in columns.items() if k not in [column_named(columns, n) for n in names]
    }
    own = [each for each in space.parameters if column_named(others, each.name)]
    found = {name: str(column_named(columns, name)) for name in names}
    found |= {each.name: str(column_named(others, each.name)) for each in own}
    arrays, remarks = _as_numbers(columns, found, space), []
    for name, units in (dict(wanted) | {each.name: each.units for each in own}).items():
        if units is not None:
            # Brackets in the model's own name, as in Y(H2), hold no units.
            stated = units_of(found[name].removeprefix(name), columns[found[name]])
            arrays[name], doubt = in_units(arrays[name], stated, units, name)
            remarks += [doubt] if doubt else []
    is_live = np.all([np.abs(each) < 1e30 for each in arrays.values()], axis=0)
    if not is_live.any():
        raise MsdError(f"No reading has a value for each of {', '.join(arrays)}. Check the table.")
    if dead := int((~is_live).sum()):
        remarks.append(f"Readings without a value were left out: {dead}.")
    rows = np.column_stack([arrays[name][is_live] for name in names])
    given = {each.name: arrays[each.name][is_live] for each in own}
    unused = [name for name in columns if name not in found.values()]
    places = np.column_stack([rows[:, :-1], *given.values()])
    # Two readings at one x may be the two sides of an airfoil.
    if unused and len(places) > 2 * len(np.unique(places, axis=0)):
        remarks.append(
            "The readings at each place were taken as repeats at one condition, and these columns "
            f"were not used: {', '.join(unused)[:200]}. If one is a parameter, give it the model's "
            f"name: {', '.join(space.names)}."
        )
    return Readings(rows, given, tuple(remarks))


def _as_numbers(columns: dict[str, Any], found: dict[str, str], space: Space) -> dict[str, Array]:
    """Return the columns that `found` names as flat arrays of one length, with NaN for a mask."""
    chosen = {name: columns[key] for name, key in found.items()}
    if all(hasattr(each, "dims") for each in chosen.values()):  # xarray's, perhaps on a grid
        sizes = {k: v for each in chosen.values() for k, v in each.sizes.items()}
        chosen = {name: each.variable.set_dims(sizes).values for name, each in chosen.items()}
    for name in chosen.keys() & set(space.names):
        chosen[name] = space.parameter(name).as_numbers(chosen[name])
    try:
        arrays: dict[str, Array] = {
            k: np.ma.filled(np.ma.asarray(v, float), np.nan).ravel() for k, v in chosen.items()
        }
        count = max(map(len, arrays.values()))
        for name in (name for name in arrays if name in space.names):  # it may be one number
            arrays[name] = np.broadcast_to(arrays[name], count)
        np.column_stack(list(arrays.values()))
    except (TypeError, ValueError) as error:
        cause = f"Give {', '.join(found)} as equally long columns of numbers"
        raise MsdError(f"{cause} ({str(error)[:80]}).") from error
    return arrays


def _parse(lines: list[str]) -> dict[str, Any]:
    """Return the columns of a table by name. Titles above it and remarks are skipped.

    Units in a row of their own join the names, in brackets.
    """
    kept = [(k, each) for k, each in enumerate(lines, 1) if _has_content(each)]
    start, separator = _first_row([line for _, line in kept])
    above = [split_line(line, separator) for _, line in kept[:start][::-1]]
    names = next((cells for cells in above if not all(map(UNIT.fullmatch, cells))), [])
    if not names or len(set(names)) < len(names):
        raise MsdError("it has no line that names each column once, followed by readings. Add it.")
    if names is not above[0] and len(above[0]) <= len(names):
        pairs = zip_longest(names, (each.strip("[]()") for each in above[0]))
        names = [f"{name} [{unit}]" if unit else name for name, unit in pairs]
    rows = []
    for number, line in kept[start:]:
        cells = split_line(line, separator)
        # With blanks between them, a short row would not say which of its cells is missing.
        if len(cells) > len(names) or (separator is None and len(cells) < len(names)):
            raise bad_line(number, line)
        if grouped := next(filter(_GROUPED.fullmatch, cells), ""):
            raise MsdError(f"line {number} has {grouped!r}. Save it without thousands separators.")
        rows.append([*map(_value, cells), *[np.nan] * (len(names) - len(cells))])
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def _has_content(line: str) -> bool:
    """Return False for an empty line or a remark. A first cell such as #N/A begins no remark."""
    return bool(re.search(r"^[^#]*\w", line) or CELL_ERROR.match(line))


def _first_row(lines: list[str]) -> tuple[int, str | None]:
    """Return the index of the first line of readings, and its separator."""
    for k, line in enumerate(lines):
        if (separator := _separator_of(line, lines[k - 1] if k else "")) != "":
            return k, separator
    return 0, None


def _separator_of(line: str, above: str) -> str | None:
    """Return what splits a line into mostly numbers: None for blanks, and "" if nothing does."""
    for separator in SEPARATORS:
        cells = split_line(line[:2000], separator)
        numbers = [each for each in cells if is_number(each) or _GROUPED.fullmatch(each)]
        # A dead reading stands for a number. At the end of the row, it may be no cell at all.
        ends_empty = bool(separator and line.rstrip(" \r").endswith(separator))
        dead = sum(map(_is_dead, cells)) + ends_empty
        # A lone number may be a title, unless it stands under the names of two columns.
        is_row = len(cells) > 1 or (ends_empty and len(split_line(above[:2000], separator)) == 2)
        if numbers and is_row and 2 * (len(numbers) + dead) >= len(cells):
            return separator
    return ""


def _is_dead(cell: str) -> bool:
    return cell.lower() in _DEAD or bool(CELL_ERROR.fullmatch(cell))


def _value(cell: str) -> float | str:
    if _is_dead(cell):
        return np.nan
    return to_number(cell) if is_number(cell) else cell
