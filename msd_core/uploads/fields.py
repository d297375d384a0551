"""Inspection of uploaded files that hold fields without an airfoil."""

from collections.abc import Sequence
from contextlib import suppress

from ..fronts.files.field_file import holds_fields
from ..fronts.importing.solver_fields import coordinate_columns
from ..fronts.importing.solver_files import Files, by_time_column, lines_of
from ..meshes.case_table import Line, TableColumns, read_table
from ..meshes.plane import is_flat
from ..meshes.readers import read_steps
from ..meshes.readers.files import CaseFiles, SolverFile
from ..meshes.readers.solution import VALID
from ..meshes.text import is_time
from ..meshes.uploaded_files import UploadedFiles, is_dataset
from ..support.errors import MsdError
from ..support.input_file import InputFile


def whole_file(files: Sequence[InputFile]) -> InputFile | None:
    """Return the uploaded file that holds a whole dataset, such as NetCDF, or None.

    CGNS files are HDF5 like NetCDF-4, but they count as solver files.
    """
    for file in filter(holds_fields, files):
        if is_dataset(file) or not SolverFile(CaseFiles(file)).start.startswith(b"\x89HDF"):
            if len(files) > 1:
                raise MsdError(f"{file.name} is a whole dataset. Upload it on its own.")
            return file
    return None


def lacks_airfoil(files: Sequence[InputFile]) -> bool:
    """Return whether the files clearly have no airfoil.

    That holds for a .pvd series, a table without α, a table of 3-D files such as a wing's, and a
    table of points at several times.
    """
    if any(file.name.lower().endswith(".pvd") for file in files):
        return True
    if table := UploadedFiles.of(files).table:
        with suppress(MsdError):  # the airfoil's import will report it
            titles = read_table(table, TableColumns((), exists=lambda name: True))[0].unused
            if titles and "alpha" not in TableColumns.usual_names(titles):
                return True
            return _is_spatial(uploaded_files(files, ())[0][0])
    elif len(files) == 1:
        with suppress(MsdError):
            return _is_history(UploadedFiles.of(files).cases()[0])
    return False


def _is_history(files: CaseFiles) -> bool:
    """Return whether a table of points holds a field at several times."""
    solution = read_steps(files)[0].read()
    return len(solution.columns) > 2 and len(by_time_column(solution)) > 1


def _is_spatial(files: CaseFiles) -> bool:
    """Return whether a solver's file has a mesh that lies in no plane."""
    mesh = read_steps(files)[0].read().mesh
    return bool(mesh and not is_flat(dict(zip("xyz", mesh.nodes.T, strict=False)), mesh))


def uploaded_files(files: Sequence[InputFile], parameters: Sequence[str]) -> Files:
    """Pair each uploaded solver file with its row of the case table.

    A single solver file needs no table.
    """
    uploaded = UploadedFiles.of(files)
    if uploaded.table:
        lines = lines_of(uploaded.table, parameters, uploaded.holds)
        return list(
            zip(uploaded.listed([(each.file, each.grid) for each in lines]), lines, strict=True)
        )
    if len(found := uploaded.cases()) > 1:
        raise MsdError(
            "These files need a table among them, with the column file and one for each parameter."
        )
    return [(found[0], Line({}, found[0].source.name))]


def fields_in(files: Files) -> list[str]:
    """Return up to 100 names in the first file that could be fields."""
    # A solver's first time may lack the fields that it derives, and its last may be a bare mesh.
    steps = read_steps(files[0][0])
    solutions = (steps[k].read() for k in sorted({0, len(steps) // 2, len(steps) - 1}))
    solution = max(solutions, key=lambda each: len(each.columns))
    columns = [column for each in (solution, solution.other) if each for column in each.columns]
    taken = {VALID}
    with suppress(MsdError):  # the import will report it
        taken |= {own[0][0] for own in coordinate_columns(solution.columns, {}).values() if own}
    return [name for name in dict(columns) if name not in taken and not is_time(name)][:100]
