"""The table that lists cases: their files and conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..data.limits import MAX_CASES
from ..io.source import Source
from ..numerics.parameters import describe, parameter_named
from ..support.errors import MsdError
from .text import SEPARATORS, UNIT, decode, is_number, plain_name, split_line, to_number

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
_TOTALS = ("total", "totals", "grandtotal", "sum", "mean", "average", "count", "min", "max")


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


def read_case_table(
    source: Source, needs_files: bool = True, parameters: Sequence[str] = ()
) -> list[Row]:
    content = source.read()
    with source.blamed():
        return parse_case_table(content, needs_files, parameters)


def parse_case_table(
    content: bytes, needs_files: bool = True, parameters: Sequence[str] = ()
) -> list[Row]:
    """`parameters` name the further columns to read."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise MsdError("it is a workbook. Save it as CSV.")
    lines = decode(content).split("\n")
    required = ("file", "alpha", "mach", *parameters)[not needs_files :]
    header, separator, names = _find_header(lines, required)
    titles = split_line(lines[header][:5000], separator)
    rows: list[Row] = []
    for number, line in enumerate(lines[header + 1 :], start=header + 2):
        cells = split_line(line, separator)
        if not cells or line.lstrip(' "').startswith("#") or _columns(cells, required) == names:
            continue
        if len(cells) > len(names):
            raise MsdError(
                f"line {number} has {len(cells)} cells under {len(names)} names. If its commas are "
                "decimal commas, separate the cells with semicolons; quote names with spaces."
            )
        cells += [""] * (len(names) - len(cells))
        named = dict(zip(names, cells, strict=True))
        is_units = not rows and all(UNIT.fullmatch(named[name]) for name in required)
        if is_units and "rad" in named["alpha"].lower():
            raise MsdError(f"line {number} gives α in radians. Convert it to degrees.")
        if is_units or (rows and plain_name(next(filter(None, cells))) in _TOTALS):
            continue
        try:
            others = zip(titles, names, cells, strict=True)
            unused = tuple(
                title for title, name, cell in others if title and not name and is_number(cell)
            )
            row = parse_row(named, needs_files, parameters)
            rows.append(replace(row, line=number, unused=unused))
        except MsdError as error:
            raise MsdError(f"line {number}: {error}") from error
    if not 0 < len(rows) <= MAX_CASES:
        raise MsdError(f"it lists {len(rows):,} cases. Give from 1 to {MAX_CASES:,}.")
    return rows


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
            value = to_number(cells[column].removesuffix("°").removesuffix("deg").strip())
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
        number("alpha"),
        number("mach"),
        cells.get("file", ""),
        None if split is None else parse_split(split),
        cl,
        cd,
        cells.get("grid", ""),
        {name: number(name) for name in parameters},
    )
