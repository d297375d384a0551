"""Uploaded solver files as data, or as a question that the user must answer first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..airfoil.data.dataset import Dataset
from ..airfoil.files.dataset_file import read_dataset
from ..airfoil.files.solver_files import import_files
from ..airfoil.importing.case_table import Row, parse_row
from ..airfoil.importing.names import parse_mapping
from ..fronts.importing.request import Request
from ..fronts.importing.solver_files import Files, read_listed
from ..meshes.readers.files import CaseFiles
from ..study.fields import FieldSet
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.input_file import InputFile
from .airfoil import sort_files
from .fields import fields_in, lacks_airfoil, uploaded_files
from .kinds import check_solver_files

MAX_TYPED_CASES = 40


@dataclass(frozen=True, eq=False)
class ImportOptions:
    """What the user has said about solver files, beside the files themselves."""

    has_airfoil: bool = True
    parameters: Sequence[str] = ()  # further columns of the table
    mapped: Sequence[str] = ()  # each VARIABLE=COLUMN
    outline: Array | None = None


@dataclass(frozen=True, eq=False)
class NeedsFields:
    """Solver files with no airfoil, whose fields are yet to be chosen among `names`."""

    files: Files
    names: list[str]

    def read(self, fields: Sequence[str], options: ImportOptions) -> FieldSet:
        request = Request(fields, options.parameters, parse_mapping(options.mapped))
        name = _name_of([each for each, _ in self.files])
        return FieldSet.of(read_listed(self.files, request), name)


@dataclass(frozen=True, eq=False)
class NeedsConditions:
    """An airfoil's solver files, whose α and M∞ are yet to be typed."""

    files: list[CaseFiles]

    @property
    def sources(self) -> list[InputFile]:
        return [each.source for each in self.files]

    def check(self) -> None:
        """Raise now for a file that cannot be read, before the user types anything."""
        check_solver_files(self.files)

    def rows(self, typed: Sequence[Mapping[str, str]], others: Sequence[str]) -> list[Row]:
        """Check the text that was typed for each file: α, M∞ and the parameters `others`."""
        rows = []
        for source, cells in zip(self.sources, typed, strict=True):
            with source.named_in_errors():
                rows.append(parse_row({**cells, "file": source.name}, True, others))
        return rows

    def read(self, rows: Sequence[Row], options: ImportOptions) -> Dataset:
        cases, mapping = list(zip(self.files, rows, strict=True)), parse_mapping(options.mapped)
        return import_files(cases, options.outline, mapping, 0, _name_of(self.files))


def read_or_ask_more(
    files: Sequence[InputFile], options: ImportOptions
) -> Dataset | NeedsFields | NeedsConditions:
    """Return an airfoil's dataset, or else what must be asked about these files."""
    if not options.has_airfoil or lacks_airfoil(files):
        listed = uploaded_files(files, options.parameters)
        return NeedsFields(listed, fields_in(listed))
    batch = sort_files(files, options.parameters)
    if batch.dataset:
        return read_dataset(batch.dataset)
    if batch.rows:
        return NeedsConditions(batch.solutions).read(batch.rows, options)
    if len(batch.solutions) > MAX_TYPED_CASES:
        raise MsdError(
            f"Over {MAX_TYPED_CASES} files need a table with file, alpha and mach among them."
        )
    return NeedsConditions(batch.solutions)


def _name_of(files: list[CaseFiles]) -> str:
    first = files[0].source.name
    return f"{first} and {len(files) - 1} more" if len(files) > 1 else first
