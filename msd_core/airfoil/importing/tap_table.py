"""Parsing a table of pressure taps, unchanged: x, and one or more columns of Cp."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...meshes.text import CELL_ERROR, SEPARATORS, bad_line, is_number, split_line, to_number
from ...support.arrays import Array
from ...support.errors import MsdError
from .tap_columns import Column, are_two_surfaces, find_columns, is_dead

_SAMPLE_LINES = 120  # lines from which the separator is chosen
_MIN_TAPS = 3
_NINES = (99, 999, 9999, 99999)  # in place of a Cp, with either sign, they mark a dead tap


@dataclass(frozen=True, eq=False)
class Taps:
    """One measurement, with the table's own values."""

    x: Array
    cp: Array
    dead: int  # taps without a value, which are left out
    span: tuple[float, float]  # the range of x, including the dead taps
    column: Column
    of: int = 1  # the number of measurements in its table


def parse_taps(lines: list[str]) -> list[Taps]:
    """Return one measurement per column of Cp.

    A pair of columns for the upper and the lower surface becomes one measurement.
    """
    sample = [line for line in lines if line.strip()][:_SAMPLE_LINES]
    separator = max(SEPARATORS, key=lambda each: _separator_score(sample, each))
    start, columns, width = find_columns(lines, separator)
    places = sorted({place for column in columns for place in (column.x, column.cp)})
    rows = np.array(_rows(lines, start, separator, places, width)).reshape(-1, len(places))
    if (np.abs(rows) > 1e9).any():
        raise MsdError("it holds infinite values. Delete those rows.")
    found = {each: rows[:, [places.index(each.x), places.index(each.cp)]] for each in columns}
    if are_two_surfaces(columns):
        title = "-Cp" if columns[0].says_negated else "Cp"
        found = {replace(columns[0], title=title): np.vstack(list(found.values()))}
    table = []
    for column, values in found.items():
        x, cp = values.T
        cp = np.where(np.isin(np.abs(np.trunc(cp)), _NINES), np.nan, cp)
        is_live = np.isfinite(x + cp)
        if is_live.sum() >= _MIN_TAPS:
            dead = int((np.isfinite(x) != np.isfinite(cp)).sum())
            table.append(
                Taps(
                    x=x[is_live],
                    cp=cp[is_live],
                    dead=dead,
                    span=(np.nanmin(x), np.nanmax(x)),
                    column=column,
                )
            )
    if not table:
        raise MsdError("it does not hold rows of numbers in two columns. Check the file.")
    return [replace(each, of=len(table)) for each in table]


def _separator_score(lines: list[str], separator: str | None) -> int:
    """Score a separator: the numbers that it yields, minus the cells that only begin like one."""
    cells = [cell for line in lines for cell in split_line(line[:2000], separator)]
    return sum(1 if is_number(cell) else -bool(re.match(r"[-+.]*\d", cell)) for cell in cells)


def _rows(
    lines: list[str], start: int, separator: str | None, places: list[int], width: int
) -> list[list[float]]:
    """Return the values in the columns `places` of each data row, with NaN for dead taps.

    Raise if a row is unreadable, or has a number beyond its first `width` cells.
    """
    rows: list[list[float]] = []
    for number, line in enumerate(lines[start:], start=start + 1):
        cells = split_line(line[:5000], separator)
        picked = [cells[place] if place < len(cells) else "" for place in places]
        is_remark = "=" in line or re.match(r'\s*"?(%|#\s|#[-+.\d]*$)', line)
        if is_remark or not any(map(is_number, picked)):
            continue
        is_readable = all(is_number(cell) or is_dead(cell) for cell in picked)
        if line.lstrip().startswith("#") and not is_readable and not CELL_ERROR.match(cells[0]):
            continue
        if not (rows or start) and not (is_readable and (len(cells) > 1 or str(separator) in line)):
            continue  # a title
        # Blanks do not tell which of several cells is missing.
        is_unclear = separator is None and width > 2 and 1 < len(cells) < width
        if not is_readable or is_unclear or any(map(is_number, cells[width:])):
            raise bad_line(number, line)
        rows.append([np.nan if is_dead(cell) else to_number(cell) for cell in picked])
    return rows
