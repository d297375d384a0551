"""Parsing the case table, which lists each case's file and condition."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from ..numerics.parameters import Parameter
from ..support.errors import MsdError
from ..support.input_file import InputFile
from ..support.limits import MAX_CASES
from ..support.notes import Note, assumed, left_out
from ..support.remedies import Option, Remedy
from .text import (
    CELL_ERROR,
    SEPARATORS,
    UNIT,
    decode,
    is_number,
    plain_name,
    split_line,
    to_number,
)

_ALIASES = {
    "file": "file files filename filepath path solution",
    "alpha": "alpha aoa angleofattack alphadeg aoadeg angle incidence α",
    "mach": "mach m ma minf minfty machinf machnumber freestreammach",
    "split": "split set subset",
    "grid": "grid gridfile",
}
_COLUMN_OF = {alias: column for column, aliases in _ALIASES.items() for alias in aliases.split()}
_NON_PARAMETERS = "file", "split", "grid"
_USUAL_TITLES = {*_COLUMN_OF, "cl", "cd", "time"}
_IS_TEST = {"train": False, "training": False, "test": True, "testing": True}
_SUMS = {"total", "totals", "grandtotal", "subtotal", "sum"}
_SUMMARIES = _SUMS | {"count", "mean", "average", "avg"}
_SUMMARIES |= {"min", "max", "minimum", "maximum", "median", "std", "stdev"}
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([,.'’_ \u00a0\u202f]\d{3})+([.,]\d+)?")
_MAX_QUOTED = 20  # skipped lines that are quoted in the notes; the rest are only numbered


class MissingColumnError(MsdError):
    """Raised when a table's header lacks a required column, whose name is `column`."""

    def __init__(self, *parts: object, column: str = "") -> None:
        super().__init__(*parts)
        self.column = column


class _RepeatedColumnError(MsdError):
    """Raised when a table's header has two titles for one column."""


@dataclass(frozen=True)
class Line:
    """One case, as read from a row of the table."""

    numbers: Mapping[str, float]
    file: str = ""
    is_test: bool | None = None
    grid: str = ""  # the file of a Plot3D solution's grid
    unused: tuple[str, ...] = ()  # other columns that hold numbers
    line: int = 0
    # Notes for the user; the first row also carries the whole table's.
    remarks: tuple[Note, ...] = ()


@dataclass(frozen=True)
class TableColumns:
    """The columns to read from a case table.

    `exists` says whether a file exists, which tells a file name from a label such as "total".
    """

    parameters: Sequence[Parameter]
    optional: Sequence[Parameter] = ()
    needs_files: bool = True
    exists: Callable[[str], bool] = lambda name: False

    @property
    def required(self) -> tuple[str, ...]:
        names = tuple(each.name for each in self.parameters)
        return ("file", *names) if self.needs_files else names

    @staticmethod
    def usual_names(titles: Sequence[str]) -> list[str]:
        """Return the titles with each known alias, such as "AoA", replaced by our name for it."""
        return [_COLUMN_OF.get(plain_name(title), title) for title in titles]

    def names_of(self, titles: list[str]) -> list[str]:
        """Return our name for each column title, or "" for a column that is not read."""
        own = {plain_name(each.name): each.name for each in (*self.optional, *self.parameters)}
        known = {
            alias: own.get(name, name)
            for alias, name in _COLUMN_OF.items()
            if name in (*own, *_NON_PARAMETERS)
        }
        return [(known | own).get(plain_name(title), "") for title in titles]


def read_table(source: InputFile, wanted: TableColumns) -> list[Line]:
    content = source.read()
    with source.named_in_errors():
        return parse_table(content, wanted)


def parse_table(content: bytes, wanted: TableColumns) -> list[Line]:
    """Return the cases in a table. The first one's `remarks` list any skipped lines."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise MsdError("it is a workbook. Save it as CSV.")
    lines = decode(content).split("\n")
    header, separator, names = _find_header(lines, wanted)
    titles = split_line(lines[header][:5000], separator)
    columns = _Columns(names, titles, wanted)
    rows: list[Line] = []
    skipped: dict[int, str] = {}
    for number, line in enumerate(lines, start=1):
        if number == header + 1 or not line.strip(' \t,;|"'):
            continue
        cells = split_line(line, separator)
        row = columns.case_in(cells, number, rows) if number > header else None
        if row:
            rows.append(row)
        else:
            skipped[number] = line
        if len(rows) > MAX_CASES:
            raise MsdError(f"its cases are beyond the limit of {MAX_CASES:,}. List fewer.")
    if not rows:
        raise MsdError(" ".join(["it lists 0 cases. Give at least one.", *_remarks(skipped)[:3]]))
    return [replace(rows[0], remarks=(*_remarks(skipped), *rows[0].remarks)), *rows[1:]]


@dataclass(frozen=True)
class _Columns:
    """A table's header, which turns each row of cells into a case."""

    names: list[str]  # our name for each column, or "" if it is not read
    titles: list[str]  # as the table spells them
    wanted: TableColumns

    def case_in(self, cells: list[str], number: int, above: list[Line]) -> Line | None:
        """Return the case in a row, or None for a comment, a summary, units or a repeated header.

        A row that can be read as a case is one, whatever its label, unless it is a sum or a label
        stands in for its file. Any other row must show that it is not a case, or it raises an
        error.
        """
        if not cells or self.wanted.names_of(cells) == self.names:
            return None
        label = next(filter(None, cells))
        is_comment = label.startswith("#") and not CELL_ERROR.fullmatch(label)
        is_annotation = is_comment or plain_name(label) in _SUMMARIES
        named = dict(zip_longest(self.names, cells[: len(self.names)], fillvalue=""))
        if not above and all(UNIT.fullmatch(named[name]) for name in self.wanted.required):
            for each in self.wanted.parameters:
                if each.units == "degree" and "rad" in named[each.name].lower():
                    raise MsdError(
                        f"line {number} gives {each.symbol} in radians. Convert it to degrees."
                    )
            return None
        try:
            row = self._row(cells, named, number)
        except MsdError:
            if is_comment or (is_annotation and not _has_misprint(named, self.wanted)):
                return None
            raise
        if plain_name(label) in _SUMS and _is_sum(row, above):
            return None
        may_be_label = is_comment or (is_annotation and label == row.file)
        if self.wanted.needs_files and may_be_label and not self.wanted.exists(row.file):
            return None
        if not is_annotation or re.match(r"#\d", label):
            return row
        remark = f"Line {number} of the table begins with {label[:30]!r}, and was read as a case."
        return replace(row, remarks=(assumed(remark),))

    def _row(self, cells: list[str], named: dict[str, str], number: int) -> Line:
        if len(cells) > len(self.names):
            raise MsdError(
                f"line {number} has {len(cells)} cells under {len(self.names)} names. If its "
                "commas are decimal commas, separate the cells with semicolons; quote names with "
                "spaces."
            )
        others = zip(self.titles, self.names, cells, strict=False)
        unused = [title for title, name, cell in others if title and not name and _is_numeric(cell)]
        try:
            row = parse_line(named, self.wanted)
        except MsdError as error:
            raise MsdError(f"line {number}:", error.message) from error
        return replace(row, line=number, unused=tuple(unused))


def _has_misprint(named: dict[str, str], wanted: TableColumns) -> bool:
    """Return whether a parameter's cell has digits but is not a valid number."""
    cells = (_without_degrees(named[each.name]) for each in wanted.parameters)
    return any(re.search(r"\d", cell) and not is_number(cell) for cell in cells)


def _is_numeric(cell: str) -> bool:
    """Return whether a cell looks like a number, even one that `parse_line` will refuse."""
    return is_number(cell) or bool(_THOUSANDS.fullmatch(cell))


def _without_degrees(cell: str) -> str:
    return cell.removesuffix("°").removesuffix("deg").strip()


def _is_sum(row: Line, above: list[Line]) -> bool:
    """Return whether `row` holds the sum of the rows above it in some column.

    Only columns of positive values count, since there a real case is unlikely to equal the sum.
    """
    columns = {name: [each.numbers.get(name, 0) for each in above] for name in row.numbers}
    return len(above) > 1 and any(
        min(column) > 0 and math.isclose(row.numbers[name], sum(column), rel_tol=0.02)
        for name, column in columns.items()
    )


def to_tell_apart(unused: tuple[str, ...]) -> Remedy | str:
    """Return the remedy for two rows that differ only in `unused` columns, or "" without any."""
    return Remedy("Or, to tell them apart", Option.PARAMETER_COLUMNS, unused) if unused else ""


def _remarks(skipped: dict[int, str]) -> list[Note]:
    """Return notes on the skipped lines, which are given by line number."""
    remarks = [
        f"Passed over line {number} of the table, which holds no case: {line.strip()[:60]!r}."
        for number, line in list(skipped.items())[:_MAX_QUOTED]
    ]
    if rest := list(skipped)[_MAX_QUOTED:]:
        listed = ", ".join(map(str, rest[:MAX_CASES]))
        if len(rest) > MAX_CASES:
            listed += " and more"
        remarks.append(f"Likewise passed over lines {listed}.")
    return [left_out(each) for each in remarks]


def has_case_header(start: bytes, parameters: Sequence[str] = ()) -> bool:
    """Return whether a file's first bytes look like a case table, even a faulty one.

    The `parameters` are further titles that its header may have.
    """
    try:
        _find_header(decode(start).split("\n"), TableColumns((), [*map(Parameter, parameters)]))
    except MsdError as error:
        return isinstance(error, _RepeatedColumnError)
    return True


def encoding_advice(name: str) -> str:
    """Return a hint on encodings if a missing file's name may be garbled, or else ""."""
    advice = " If that name looks garbled, the table's encoding is the cause: save it as UTF-8."
    return "" if name.isascii() and "?" not in name else advice


def _find_header(lines: list[str], wanted: TableColumns) -> tuple[int, str | None, list[str]]:
    """Find the first line that names every required column. Titles may stand above it.

    Return its index, its separator, and our name for each of its columns.
    """
    best, required = list[str](), wanted.required
    for number, line in enumerate(lines[:100]):
        for separator in SEPARATORS:
            names = wanted.names_of(titles := split_line(line[:5000], separator))
            # Split at blanks, a title such as "Cases by alpha and Mach" would pass as a header, so
            # skip lines with many unknown words.
            unknown = [each for each, name in zip(titles, names, strict=True) if not name]
            if (
                separator is None
                and sum(plain_name(each) not in _USUAL_TITLES for each in unknown) > len(names) / 3
            ):
                continue
            if set(required) <= set(names):
                if twice := next((name for name in names if name and names.count(name) > 1), None):
                    raise _RepeatedColumnError(
                        f"two columns could be '{twice}'. Remove or rename one."
                    )
                return number, separator, names
            best = max(best, names, key=lambda found: len(set(found) & set(required)))
    missing = next(name for name in required if name not in best)
    raise MissingColumnError(
        f"the column '{missing}' is missing. The header needs {', '.join(required)}.",
        column=missing,
    )


def parse_split(text: str) -> bool:
    """Return True for "test" and False for "train". Raise for an unknown word."""
    if text.lower() not in _IS_TEST:
        raise MsdError(f"split is {text[:30]!r}. Give train or test, or leave the column out.")
    return _IS_TEST[text.lower()]


def parse_line(cells: dict[str, str], wanted: TableColumns) -> Line:
    """Return the case in one row, whose `cells` are keyed by our column names."""

    def number(parameter: Parameter) -> float:
        name, (low, high) = parameter.name, parameter.limits
        # "1,500" means 1.5, unless another cell has a decimal point: then the comma separates
        # thousands.
        has_points = any("." in each and is_number(each) for each in cells.values())
        if _THOUSANDS.fullmatch(cell := cells[name]) and (
            not is_number(cell) or ("," in cell and has_points)
        ):
            raise MsdError(f"{name} is {cell[:30]!r}. Give a number without thousands separators.")
        try:
            value = to_number(_without_degrees(cells[name]))
        except ValueError as error:
            raise MsdError(f"{name} is {cells[name][:30]!r}. Give a number.") from error
        if not low <= value <= high:
            raise MsdError(f"{name} is {value:g}. Give a number from {low:g} to {high:g}.")
        return value

    if wanted.needs_files and not cells["file"]:
        raise MsdError("the file is missing. Name one, or delete the line.")
    split = cells.get("split") if wanted.needs_files else None
    given = [
        each for each in wanted.optional if cells.get(each.name, "").lower() not in ("", "nan")
    ]
    return Line(
        numbers={each.name: number(each) for each in (*wanted.parameters, *given)},
        file=cells.get("file", ""),
        is_test=None if split is None else parse_split(split),
        grid=cells.get("grid", ""),
    )
