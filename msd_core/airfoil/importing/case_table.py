"""The table that lists cases: their files and conditions."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from ...meshes.text import (
    CELL_ERROR,
    SEPARATORS,
    UNIT,
    decode,
    is_number,
    plain_name,
    split_line,
    to_number,
)
from ...support.errors import MsdError
from ...support.limits import MAX_CASES
from ...support.source import Source
from ..parameters import describe, parameter_named

_NAMES = {
    "file": "file files filename filepath path solution",
    "alpha": "alpha aoa angleofattack alphadeg aoadeg angle incidence α",
    "mach": "mach m ma minf minfty machinf machnumber freestreammach",
    "split": "split set subset",
    "grid": "grid gridfile",
    "cl": "cl",
    "cd": "cd",
}
_COLUMN_OF = {alias: column for column, aliases in _NAMES.items() for alias in aliases.split()}
_IS_TEST = {"train": False, "training": False, "test": True, "testing": True}
_SUMS = {"total", "totals", "grandtotal", "subtotal", "sum"}
_TOTALS = _SUMS | {"count", "mean", "average", "avg"}
_TOTALS |= {"min", "max", "minimum", "maximum", "median", "std", "stdev"}
_MOST_QUOTED = 20  # of the lines that are passed over


@dataclass(frozen=True)
class Row:
    alpha: float
    mach: float
    file: str = ""
    is_test: bool | None = None
    cl: float | None = None
    cd: float | None = None
    grid: str = ""  # the file of a Plot3D solution's grid
    parameters: Mapping[str, float] = field(default_factory=dict)
    unused: tuple[str, ...] = field(default=(), compare=False)  # other columns that hold numbers
    line: int = field(default=0, compare=False)
    remarks: tuple[str, ...] = field(default=(), compare=False)  # the first has the table's too


def read_case_table(
    source: Source,
    needs_files: bool = True,
    parameters: Sequence[str] = (),
    exists: Callable[[str], bool] = lambda name: False,
) -> list[Row]:
    content = source.read()
    with source.blamed():
        return parse_case_table(content, needs_files, parameters, exists)


def parse_case_table(
    content: bytes,
    needs_files: bool = True,
    parameters: Sequence[str] = (),
    exists: Callable[[str], bool] = lambda name: False,
) -> list[Row]:
    """`parameters` name the further columns to read. `exists` tells a file's name from a label."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise MsdError("it is a workbook. Save it as CSV.")
    lines = decode(content).split("\n")
    required = ("file", "alpha", "mach", *parameters)[not needs_files :]
    header, separator, names = _find_header(lines, required)
    titles = split_line(lines[header][:5000], separator)
    columns = _Columns(names, titles, required, parameters, exists)
    rows: list[Row] = []
    passed: dict[int, str] = {}
    for number, line in enumerate(lines, start=1):
        if number == header + 1 or not line.strip(' \t,;|"'):
            continue
        cells = split_line(line, separator)
        row = columns.case_in(cells, number, rows) if number > header else None
        if row:
            rows.append(row)
        else:
            passed[number] = line
        if len(rows) > MAX_CASES:
            raise MsdError(f"its cases are beyond the limit of {MAX_CASES:,}. List fewer.")
    if not rows:
        raise MsdError(" ".join(["it lists 0 cases. Give at least one.", *_remarks(passed)[:3]]))
    return [replace(rows[0], remarks=(*_remarks(passed), *rows[0].remarks)), *rows[1:]]


@dataclass(frozen=True)
class _Columns:
    names: list[str]  # ours, or empty for a column that is not read
    titles: list[str]  # the table's
    required: tuple[str, ...]
    parameters: Sequence[str]
    exists: Callable[[str], bool]

    def case_in(self, cells: list[str], number: int, above: list[Row]) -> Row | None:
        """A row that could be a case is one, however it is labelled. Any other must say so."""
        if not cells or _columns(cells, self.required) == self.names:
            return None
        label = next(filter(None, cells))
        is_comment = label.startswith("#") and not CELL_ERROR.fullmatch(label)
        is_aside = is_comment or plain_name(label) in _TOTALS
        named = dict(zip_longest(self.names, cells[: len(self.names)], fillvalue=""))
        if not above and all(UNIT.fullmatch(named[name]) for name in self.required):
            if "rad" in named["alpha"].lower():
                raise MsdError(f"line {number} gives α in radians. Convert it to degrees.")
            return None
        try:
            row = self._row(cells, named, number)
        except MsdError:
            if is_comment or (is_aside and not _has_misprint(named)):
                return None
            raise
        if plain_name(label) in _SUMS and _is_sum(row, above):
            return None
        may_be_no_file = is_comment or (is_aside and label == row.file)
        if "file" in self.required and may_be_no_file and not self.exists(row.file):
            return None
        if not is_aside or re.match(r"#\d", label):
            return row
        remark = f"Line {number} of the table begins with {label[:30]!r}, and was read as a case."
        return replace(row, remarks=(remark,))

    def _row(self, cells: list[str], named: dict[str, str], number: int) -> Row:
        if len(cells) > len(self.names):
            raise MsdError(
                f"line {number} has {len(cells)} cells under {len(self.names)} names. If its "
                "commas are decimal commas, separate the cells with semicolons; quote names with "
                "spaces."
            )
        others = zip(self.titles, self.names, cells, strict=False)
        unused = [title for title, name, cell in others if title and not name and is_number(cell)]
        try:
            row = parse_row(named, "file" in self.required, self.parameters)
        except MsdError as error:
            raise MsdError(f"line {number}: {error}") from error
        return replace(row, line=number, unused=tuple(unused))


def _has_misprint(named: dict[str, str]) -> bool:
    """Whether α or M∞ means to be a number and is none."""
    cells = (_without_degrees(named[name]) for name in ("alpha", "mach"))
    return any(re.search(r"\d", cell) and not is_number(cell) for cell in cells)


def _without_degrees(cell: str) -> str:
    return cell.removesuffix("°").removesuffix("deg").strip()


def _is_sum(row: Row, above: list[Row]) -> bool:
    return len(above) > 1 and math.isclose(row.mach, sum(each.mach for each in above), rel_tol=0.02)


def _remarks(passed: dict[int, str]) -> list[str]:
    remarks = [
        f"Passed over line {number} of the table, which holds no case: {line.strip()[:60]!r}."
        for number, line in list(passed.items())[:_MOST_QUOTED]
    ]
    if rest := list(passed)[_MOST_QUOTED:]:
        listed = ", ".join(map(str, rest[:MAX_CASES])) + " and more" * (len(rest) > MAX_CASES)
        remarks.append(f"Likewise passed over lines {listed}.")
    return remarks


def has_case_header(start: bytes) -> bool:
    """Whether a file that begins so means to be a case table, even a faulty one."""
    try:
        _find_header(decode(start).split("\n"), ("file",))
    except MsdError:
        return False
    return True


def check_distinct(rows: Sequence[Row]) -> None:
    seen: dict[tuple[str, ...], Row] = {}
    for row in rows:
        condition = {"alpha": row.alpha, "mach": row.mach, **row.parameters}
        if (
            first := seen.setdefault(tuple(f"{v + 0:.9g}" for v in condition.values()), row)
        ) is not row:
            others = f" Or, to tell them apart, add --parameters {' '.join(row.unused)[:80]}."
            raise MsdError(
                f"{first.file} and {row.file} have duplicate conditions, {describe(condition)}. "
                f"Keep one of them.{others * bool(row.unused)}"
            )


def encoding_advice(name: str) -> str:
    """For a file name that was not found."""
    advice = " If that name looks garbled, the table's encoding is the cause: save it as UTF-8."
    return "" if name.isascii() and "?" not in name else advice


def _columns(cells: list[str], wanted: Sequence[str]) -> list[str]:
    known = _COLUMN_OF | {plain_name(name): name for name in wanted}
    return [known.get(plain_name(cell), "") for cell in cells]


def _find_header(lines: list[str], required: tuple[str, ...]) -> tuple[int, str | None, list[str]]:
    """The first line that names every required column; titles may stand above it."""
    best: list[str] = []
    for number, line in enumerate(lines[:100]):
        for separator in SEPARATORS:
            names = _columns(split_line(line[:5000], separator), required)
            # Split at blanks, a title such as "Cases by alpha and Mach" would pass as a header.
            if separator is None and names.count("") > len(names) / 3:
                continue
            if set(required) <= set(names):
                if twice := next((name for name in names if name and names.count(name) > 1), None):
                    raise MsdError(f"two columns could be '{twice}'. Remove or rename one.")
                return number, separator, names
            best = max(best, names, key=lambda found: len(set(found) & set(required)))
    missing = next(name for name in required if name not in best)
    raise MsdError(f"the column '{missing}' is missing. The header needs {', '.join(required)}.")


def parse_split(text: str) -> bool:
    """Whether it marks a test case."""
    if text.lower() not in _IS_TEST:
        raise MsdError(f"split is {text[:30]!r}. Give train or test, or leave the column out.")
    return _IS_TEST[text.lower()]


def parse_row(
    cells: dict[str, str], needs_file: bool = True, parameters: Sequence[str] = ()
) -> Row:
    def number(column: str) -> float:
        low, high = parameter_named(column).limits
        try:
            value = to_number(_without_degrees(cells[column]))
        except ValueError as error:
            raise MsdError(f"{column} is {cells[column][:30]!r}. Give a number.") from error
        if not low <= value <= high:
            raise MsdError(f"{column} is {value:g}. Give a number from {low:g} to {high:g}.")
        return value

    if needs_file and not cells["file"]:
        raise MsdError("the file is missing. Name one, or delete the line.")
    split = cells.get("split") if needs_file else None
    cl, cd = (
        number(name) if cells.get(name, "").lower() not in ("", "nan") else None
        for name in ("cl", "cd")
    )
    return Row(
        alpha=number("alpha"),
        mach=number("mach"),
        file=cells.get("file", ""),
        is_test=None if split is None else parse_split(split),
        cl=cl,
        cd=cd,
        grid=cells.get("grid", ""),
        parameters={name: number(name) for name in parameters},
    )
