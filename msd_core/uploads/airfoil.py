"""Sorting uploaded files into an airfoil's dataset, or its solver files and case table."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..airfoil.importing.case_table import Row, read_case_table
from ..airfoil.importing.curves import read_airfoil
from ..airfoil.parameters import check_names
from ..meshes.readers.files import CaseFiles
from ..meshes.uploaded_files import UploadedFiles, is_dataset
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.input_file import InputFile


@dataclass(frozen=True)
class Batch:
    """A dataset file, or solver files with the conditions of those that a table lists."""

    dataset: InputFile | None
    solutions: list[CaseFiles]
    rows: list[Row] | None


def sort_files(files: Sequence[InputFile], parameters: Sequence[str] = ()) -> Batch:
    """Sort uploads into a dataset file, or solver files and the rows of their table.

    Names in a table or in a file are matched to the uploads, and never opened as paths.
    """
    check_names(parameters)
    if datasets := [file for file in files if is_dataset(file)]:
        if len(files) > 1:
            raise MsdError(f"{datasets[0].name} is a whole dataset. Upload it on its own.")
        return Batch(datasets[0], [], None)
    uploaded = UploadedFiles.of(files)
    if not uploaded.table:
        return Batch(None, uploaded.cases(), None)
    rows = read_case_table(uploaded.table, parameters=parameters, exists=uploaded.holds)
    return Batch(None, uploaded.listed([(row.file, row.grid) for row in rows]), rows)


def read_outline(file: InputFile) -> Array:
    """Return the airfoil's outline that an uploaded file holds."""
    return read_airfoil(file)
