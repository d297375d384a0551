"""The rows of an airfoil's case table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...meshes import WITHOUT_AIRFOIL
from ...meshes.case_table import (
    Line,
    MissingColumnError,
    TableColumns,
    parse_line,
    parse_table,
    to_tell_apart,
)
from ...numerics.parameters import Parameter
from ...support.errors import MsdError
from ...support.input_file import InputFile
from ...support.notes import Note
from ..parameters import FLIGHT, describe


@dataclass(frozen=True)
class Row:
    """One case of a case table: its condition, its file, and any loads of the solver."""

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
    remarks: tuple[Note, ...] = field(default=(), compare=False)  # the first row adds the table's


def read_case_table(
    source: InputFile,
    needs_files: bool = True,
    parameters: Sequence[str] = (),
    exists: Callable[[str], bool] = lambda name: False,
) -> list[Row]:
    content = source.read()
    with source.named_in_errors():
        return parse_case_table(content, needs_files, parameters, exists)


def parse_case_table(
    content: bytes,
    needs_files: bool = True,
    parameters: Sequence[str] = (),
    exists: Callable[[str], bool] = lambda name: False,
) -> list[Row]:
    """Parse a case table into rows.

    `parameters` names the columns to read beyond α and M∞. `exists` says whether a file exists,
    which tells a file name from a label.
    """
    try:
        return list(map(_row, parse_table(content, _wanted(parameters, needs_files, exists))))
    except MissingColumnError as error:
        if needs_files and error.column in ("alpha", "mach"):
            raise MsdError(error.message, WITHOUT_AIRFOIL) from error
        raise


def parse_row(
    cells: dict[str, str], needs_file: bool = True, parameters: Sequence[str] = ()
) -> Row:
    return _row(parse_line(cells, _wanted(parameters, needs_file, lambda name: False)))


def check_distinct(rows: Sequence[Row]) -> None:
    """Raise `MsdError` if two rows have the same condition."""
    seen: dict[tuple[str, ...], Row] = {}
    for row in rows:
        condition = {"alpha": row.alpha, "mach": row.mach, **row.parameters}
        if (
            first := seen.setdefault(tuple(f"{v + 0:.9g}" for v in condition.values()), row)
        ) is not row:
            raise MsdError(
                f"{first.file} and {row.file} have duplicate conditions, {describe(condition)}. "
                "Keep one of them.",
                to_tell_apart(row.unused),
            )


def _wanted(
    parameters: Sequence[str], needs_files: bool, exists: Callable[[str], bool]
) -> TableColumns:
    loads = Parameter("cl"), Parameter("cd")
    return TableColumns((*FLIGHT, *map(Parameter, parameters)), loads, needs_files, exists)


def _row(line: Line) -> Row:
    others = dict(line.numbers)
    own: dict[str, Any] = {name: others.pop(name, None) for name in ("alpha", "mach", "cl", "cd")}
    shared = {name: value for name, value in vars(line).items() if name != "numbers"}
    return Row(parameters=others, **(own | shared))
