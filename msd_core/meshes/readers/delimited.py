"""Rows of numbers under a header, as SU2, Fluent and ParaView write them."""

import re
from itertools import product

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_points
from ..text import SEPARATORS, UNIT, is_number, plain_name, split_line, to_number
from .files import Format, SolverFile
from .ledger import Part, named, omit
from .solution import Solution, truncated
from .unread import AS_ARRAYS

_HEADER_LINES = 200  # lines searched for the header
# Blank rows, comments, and the "AOA= 1.25" lines that end an SU2 restart.
_NO_DATA = re.compile(r'[\s,;|"]*$|\s*"?(%|#(?!N/A|[A-Z/0]+[!?]))|\w+ *=')
_MISSING = ("", "na", "n/a", "#n/a", "null", "-nan(ind)", "1.#qnan", "-1.#ind", "1.#inf")


def _read(file: SolverFile) -> Solution:
    breaks = (max(chunk.count(b"\n"), chunk.count(b"\r")) for chunk in file.chunks())
    check_points(sum(breaks) - _HEADER_LINES)
    text = file.text
    lines = text.split("\n")
    first, separator, names, numeric = _find_header(lines)
    if len(numeric) < 3 and "file" in map(plain_name, names):
        raise MsdError("it is a table of cases, and holds no flow. List a solver's file instead.")
    above = split_line(lines[first - 1][:20_000], separator)
    # A malformed first row of data counts as data too, so that it is reported and not skipped.
    first -= len(above) == len(names) and 2 * sum(map(is_number, above)) > len(names)
    line_indices = [n for n in range(first, len(lines)) if not _NO_DATA.match(lines[n])]
    check_points(len(line_indices))
    rows = [lines[n] for n in line_indices]
    if not text[-1].isspace() and _ends_abruptly(rows):
        raise truncated("its last number is cut short")
    if separator != ",":
        rows = _with_decimal_points(rows)
    try:
        values = np.loadtxt(
            rows, delimiter=separator, usecols=numeric, quotechar='"', comments=None, ndmin=2
        )
        regular = (
            len({row.count(separator) if separator else len(row.split()) for row in rows}) == 1
        )
    except ValueError:
        regular = False
    if not regular:
        values = _read_slowly(rows, line_indices, separator, names, numeric)
    columns = list(zip((names[k] for k in numeric), values.T, strict=True))
    texts = [name for name in dict.fromkeys(names) if name and name not in dict(columns)]
    notes = omit(Part.COLUMN, texts, "as text")
    held = named(Part.COLUMN, set(names) - {""})
    labels = [(name, _numbered_words(rows, separator, names.index(name))) for name in texts]
    return Solution("delimited text", columns, notes=notes, labels=labels, held=held)


def _numbered_words(rows: list[str], separator: str | None, column: int) -> Array:
    """Return a column of text as numbers, which are equal where the words are."""
    numbers: dict[str, int] = {}
    try:
        words = np.loadtxt(
            rows, object, delimiter=separator, usecols=column, quotechar='"', comments=None, ndmin=1
        ).tolist()
    except ValueError:  # some rows end before it
        words = ["".join(split_line(row, separator)[column : column + 1]) for row in rows]
    return np.array([numbers.setdefault(word, len(numbers)) for word in words], np.int32)


def _find_header(lines: list[str]) -> tuple[int, str | None, list[str], list[int]]:
    """Return the first data line's index, the separator, the names and the numeric columns."""
    filled = [n for n, line in enumerate(lines[:_HEADER_LINES]) if line.strip(' \t,;|"')]
    # A title may hold two numbers too, so at first that is enough only in a plain table of two.
    for fewest, (place, n) in product((3, 2), enumerate(filled[1:], start=1)):
        for separator in SEPARATORS:
            cells = split_line(lines[n][:20_000], separator)
            if sum(map(is_number, cells)) < max(
                2 if len(cells) == 2 and place == 1 else fewest, len(cells) / 2
            ) or _NO_DATA.match(lines[n]):
                continue
            # A row of units or a remark may stand between the names and the data.
            for above in (filled[k] for k in range(place - 1, max(place - 4, -1), -1)):
                names = split_line(lines[above][:20_000].lstrip("#% "), separator)
                width = max(len(cells), lines[n].count(separator) + 1 if separator else 0)
                is_units = all(map(UNIT.fullmatch, names))
                if (
                    len(cells) <= len(names) <= width
                    and not is_units
                    and not any(map(is_number, names))
                ):
                    sample = [split_line(lines[k][:20_000], separator) for k in filled[place:][:5]]
                    numeric = {
                        k
                        for row in sample
                        for k, cell in enumerate(row[: len(names)])
                        if _looks_numeric(cell)
                    }
                    return n, separator, names, sorted(numeric)
            if separator == "," and len(cells) > len(split_line(lines[filled[place - 1]], ",")) > 2:
                raise MsdError(
                    f"line {n + 1} has more cells than the header, so its commas may be decimal "
                    "commas. Save it with semicolons between the cells, or with decimal points."
                )
    raise MsdError(
        "it has no header of column names over rows of numbers, and is in none of the other "
        "formats that docs/own-data.md lists.",
        f"Is it a bare matrix of values? {AS_ARRAYS}",
    )


def _looks_numeric(cell: str) -> bool:
    """Return whether a cell looks like a number, even a malformed or a missing one."""
    return (
        is_number(cell)
        or (bool(cell) and cell.lower() in _MISSING)
        or bool(re.match(r"[-+.(]*\d", cell))
    )


def _ends_abruptly(rows: list[str]) -> bool:
    """Return whether the last number lacks the exponent that all those above it have."""
    *above, last = (bool(re.search(r"[eE][+-]\d\d+$", row[-12:])) for row in rows[-50:])
    return len(above) > 10 and all(above) and not last


def _with_decimal_points(rows: list[str]) -> list[str]:
    if not any("," in row for row in rows):
        return rows
    if any(re.search(r"\d\.\d", row) for row in rows):
        raise MsdError(
            "its numbers hold both commas and points, so either could be the decimal mark. "
            "Save it without thousands separators."
        )
    return [row.replace(",", ".") for row in rows]


def _read_slowly(
    rows: list[str],
    line_indices: list[int],
    separator: str | None,
    names: list[str],
    numeric: list[int],
) -> Array:
    """Parse the rows cell by cell, which accepts unusual numbers and can name a bad cell."""
    values = np.empty((len(rows), len(numeric)))
    for out, row, number in zip(values, rows, line_indices, strict=True):
        cells = split_line(row, separator)
        if separator:
            cells += [""] * (min(row.count(separator) + 1, len(names)) - len(cells))
        if len(cells) != len(names):
            found = f"line {number + 1} has {len(cells)} cells under {len(names)} names"
            raise (
                truncated(found)
                if number == line_indices[-1]
                else MsdError(f"{found}. Correct that line.")
            )
        for place, k in enumerate(numeric):
            try:
                out[place] = np.nan if cells[k].lower() in _MISSING else to_number(cells[k])
            except ValueError as error:
                found = f"line {number + 1} has {cells[k][:30]!r} for {names[k][:30]}"
                is_last = number == line_indices[-1]
                raise (
                    truncated(found) if is_last else MsdError(f"{found}. Make it a number.")
                ) from error
    return values


FORMAT = Format(lambda file: True, _read)
