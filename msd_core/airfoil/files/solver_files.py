"""A dataset from the solver files that a table lists."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...meshes.folder import Folder
from ...meshes.readers import read_solution
from ...meshes.readers.files import CaseFiles
from ...support.arrays import Array
from ...support.files import PathLike
from ...support.input_file import InputFile
from ..data.dataset import Dataset
from ..importing.case_table import Row, check_distinct, read_case_table
from ..importing.cases import CaseToImport, import_all
from ..importing.curves import read_airfoil
from ..parameters import check_names


def import_cases(
    table: PathLike,
    *,
    airfoil: PathLike | None = None,
    mapping: Mapping[str, str] | None = None,
    seed: int = 0,
    parameters: Sequence[str] = (),
) -> Dataset:
    """Read the solver files that a table lists.

    Parameters
    ----------
    table : str or path
        A CSV file with the columns file, alpha (degrees) and mach, and perhaps split.
    airfoil : str or path, optional
        A Selig or Lednicer outline. Without it, the outline is found in the mesh.
    mapping : dict of str to str, optional
        The columns of variables that are not recognised, as {"pressure": "p_s"}.
    seed : int
        The seed for the random choice of test cases, if the table has no split.
    parameters : sequence of str
        Columns of the table that vary besides α and M∞.

    Returns
    -------
    Dataset
        Its `notes` say what was inferred, and what was skipped.

    Raises
    ------
    MsdError
        If a file cannot be read, or its flow does not fit its row. The message names the file.

    Examples
    --------
    >>> from pathlib import Path
    >>> import numpy as np
    >>> import msd_core as msd
    >>> case = msd.load_dataset().cases[0]
    >>> columns = np.c_[case.points, case.cp, case.u, case.v, case.local_mach]
    >>> np.savetxt("run.csv", columns, delimiter=",", header="x,y,cp,u,v,mach", comments="")
    >>> _ = Path("cases.csv").write_text("file,alpha,mach\\nrun.csv,0,0.62")
    >>> msd.import_cases("cases.csv").cases[0].label
    'α = 0.00°, M∞ = 0.620'
    """
    outline = None if airfoil is None else read_airfoil(InputFile.of(Path(airfoil)))
    files = listed_files(table, [parameters] if isinstance(parameters, str) else parameters)
    return import_files(files, outline, mapping or {}, seed, Path(table).name)


def with_cases_added(
    dataset: Dataset, table: PathLike, airfoil: PathLike | None, mapping: Mapping[str, str]
) -> Dataset:
    """Return the dataset with a table's cases too. They train, unless the table says "test"."""
    files, known = listed_files(table, dataset.space.names[2:]), dataset.space
    for _, row in files:
        known.check_new(known.condition({"alpha": row.alpha, "mach": row.mach, **row.parameters}))
    outline = None if airfoil is None else read_airfoil(InputFile.of(Path(airfoil)))
    rows = [(each, replace(row, is_test=bool(row.is_test))) for each, row in files]
    new, notes = import_all(_entries(rows, outline), mapping, 0)
    old = [replace(case, airfoil=dataset.outline_of(case)) for case in dataset.cases]
    notes = tuple(dict.fromkeys((*dataset.notes, *notes)))  # type: ignore[arg-type]
    whole = Dataset.of_own_outlines([*old, *new], notes, dataset.name)
    return replace(whole, descriptions=dataset.descriptions)


def listed_files(table: PathLike, parameters: Sequence[str] = ()) -> list[tuple[CaseFiles, Row]]:
    """Read a case table, and return each solver file that it lists with its row."""
    source = InputFile.of(Path(table))
    check_names(parameters)

    folder = Folder(source.path.parent)
    rows = read_case_table(source, parameters=parameters, exists=folder.holds)
    with source.named_in_errors():
        check_distinct(rows)
        return [(folder.listed(row.file, row.grid, row.line), row) for row in rows]


def import_files(
    files: Sequence[tuple[CaseFiles, Row]],
    outline: Array | None,
    mapping: Mapping[str, str],
    seed: int,
    name: str,
) -> Dataset:
    return Dataset.of_own_outlines(*import_all(_entries(files, outline), mapping, seed), name)


def _entries(files: Sequence[tuple[CaseFiles, Row]], outline: Array | None) -> list[CaseToImport]:
    return [
        CaseToImport(each.source.name, partial(read_solution, each), row, outline)
        for each, row in files
    ]
