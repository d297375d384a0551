"""Solver files and their conditions, as one plain Dataset."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ...meshes.case_table import Line, TableColumns, has_case_header, read_table
from ...meshes.folder import Folder
from ...meshes.import_loop import UnusableCaseError, check_finite, import_each
from ...meshes.readers import read_steps
from ...meshes.readers.files import CaseFiles, SolverFile
from ...meshes.readers.ledger import Account
from ...meshes.readers.solution import Solution
from ...meshes.readers.through_vtk import kind_of
from ...meshes.text import is_time
from ...numerics.parameters import Parameter
from ...support.errors import MsdError
from ...support.files import PathLike
from ...support.input_file import InputFile, errors_named_after
from ...support.notes import Note, assumed, doubtful, left_out
from ...support.progress import report
from .as_dataset import at_time, dataset_of
from .collecting import Collector
from .iterations import without_early_iterations, without_final_counts
from .request import Request
from .solids import Solids
from .solver_fields import MissingFieldError, Sampled, sampled
from .time_column import by_time_column

Files = Sequence[tuple[CaseFiles, Line]]


class _Step(NamedTuple):
    """One time step of one file, which is to become a case."""

    line: Line
    read: Callable[[], Solution]
    expected: int  # the total number of cases, if every file has as many steps as this one
    is_first: bool
    is_one_of_several: bool  # in its file
    notes: list[Note]


def listed_files(path: str, parameters: Sequence[str]) -> Files:
    """Return the files that the table at `path` lists, each paired with its row.

    If `path` is a solver's file and not a table, return that one file.
    """
    source, folder = InputFile.of(path), Folder(Path(path).parent)
    alone = [(CaseFiles(source), Line({}, source.name))]
    if kind_of(source):
        return alone
    if not has_case_header(SolverFile(CaseFiles(source)).start, parameters):
        if others := ", ".join(name for name in parameters if not is_time(name)):
            raise MsdError(
                f"{source.name} is no table of cases, which is text with a column 'file', and a "
                "solver's file gives no parameter but time. Write one file for each case, and "
                f"list them in a CSV table with the columns file, {others}."
            )
        return alone
    lines = lines_of(source, parameters, folder.holds)
    with source.named_in_errors():
        return [(folder.listed(each.file, each.grid, each.line), each) for each in lines]


def lines_of(
    table: InputFile, parameters: Sequence[str], exists: Callable[[str], bool]
) -> list[Line]:
    """Return the rows of a case table.

    If no `parameters` are given, the numeric columns are used. The table need not give a time,
    since the files may hold it.
    """
    if not parameters:
        lines = read_table(table, TableColumns((), exists=exists))
        counts = Counter(name for line in lines for name in line.unused)
        parameters = [name for name, count in counts.items() if 2 * count >= len(lines)]
    wanted = [Parameter(name) for name in dict.fromkeys(parameters)]
    required, times = (
        [each for each in wanted if is_time(each.name) == kind] for kind in (False, True)
    )
    return read_table(table, TableColumns(required, times, exists=exists))


def import_fields(
    source: PathLike,
    fields: Sequence[str] | str,
    *,
    parameters: Sequence[str] | str = (),
    mapping: Mapping[str, str] | None = None,
    grid: int | None = None,
    seed: int = 0,
    solid: str | None = None,
) -> Any:
    """Read the fields of a flow with no airfoil from solver files, onto one set of points.

    A surface, and a structured block that is clustered, 3-D or changes its shape, keep the solver's
    own points. Any other mesh is interpolated onto a grid.

    Parameters
    ----------
    source : str or path
        A table with a column "file" and a column for each parameter. It may also be one file of
        time steps, or the folder of an OpenFOAM case.
    fields : str or sequence of str
        The fields' names in the files. A vector's name stands for its components.
    parameters : str or sequence of str
        Columns of the table. By default, all that hold numbers.
    mapping : dict of str to str, optional
        The columns of coordinates that are not recognised, as {"x": "r"}.
    grid : int, optional
        Nodes along the longer side. Giving it forces an even grid. By default a structured
        block or a surface keeps its own points, and a grid is about as fine as the mesh.
    seed : int
        Seeds the random choice of test cases, if the table has no column "split".
    solid : {"gaps", "none"}, optional
        Whether gaps among the points are solid, or are filled by interpolation. By default they
        are solid, with a warning unless the files' cells or grid lines show them.

    Returns
    -------
    xarray.Dataset
        For `FrontModel.fit`. Its attribute "notes" says what was inferred, and what was left out.

    Raises
    ------
    MsdError
        If a file cannot be read, or lacks a field. The message names the file.

    Examples
    --------
    >>> import numpy as np
    >>> import msd_core as msd
    >>> time, x = np.mgrid[0:1:5j, 0:1:50j].reshape(2, -1)
    >>> columns = np.c_[time, x, np.tanh((time - x) / 0.1)]
    >>> np.savetxt("run.csv", columns, delimiter=",", header="time,x,p", comments="")
    >>> msd.import_fields("run.csv", "p")["p"].shape
    (5, 50)
    """
    fields, parameters = (
        [each] if isinstance(each, str) else list(each) for each in (fields, parameters)
    )
    request = Request(fields, parameters, mapping or {}, grid, seed, solid)
    return read_listed(listed_files(os.fspath(source), parameters), request)


def read_listed(files: Files, request: Request) -> Any:
    """Import the listed files, from a table or an upload, and return them as one Dataset."""
    if not request.fields:
        raise MsdError("No field is named. Name at least one.")
    if request.side is not None and not 8 <= request.side <= 100_000:
        raise MsdError("The grid must have from 8 to 100,000 nodes along its longer side.")
    if unknown := sorted(request.mapping.keys() - set("xyz")):
        raise MsdError(f"Without an airfoil, only x, y and z can be mapped, not {unknown[0]}.")
    solids = Solids(request.solid)
    collectors: list[Collector] = []  # one, made for the first usable case

    def read(step: _Step) -> tuple[Line, Account]:
        extracted = _fields_of(step, collectors[0].names if collectors else None, request)
        with errors_named_after(step.line.file):
            if not collectors:
                collectors.append(Collector(extracted, request, solids))
            collectors[0].add(extracted, step.expected)
        return step.line, extracted.account.with_notes(*step.notes)

    lines, notes = import_each(_steps(files, request), read)
    notes = [*files[0][1].remarks, *notes]
    if unused := dict.fromkeys(name for line in lines for name in line.unused):
        notes.append(
            left_out(f"The table's numbers under {', '.join(unused)[:200]} were not used.")
        )
    lines = without_final_counts([line for _, line in files], lines, request.parameters, notes)
    if absent := [name for name in request.parameters if name not in lines[0].numbers]:
        notes.append(
            doubtful(
                f"No case has a value for {', '.join(absent)}, so that is no parameter. To make "
                "it one, list the files in a table with such a column."
            )
        )
    return dataset_of(collectors[0], lines, notes, request)


def _fields_of(step: _Step, known: Sequence[str] | None, request: Request) -> Sampled:
    """Read one time step. Raise `UnusableCaseError` if the import can go on without it.

    `known` are the fields' names in the earlier cases, if there are any.
    """
    solution, name = step.read(), f"{step.line.file}{at_time(step.line)}"
    try:
        with errors_named_after(step.line.file):
            extracted = sampled(solution, known or request.fields, request.mapping)
    except MissingFieldError as error:
        # OpenFOAM writes no derived fields at the first time, so that step may be dropped.
        # A function object or refineMesh leaves a time with no fields at all.
        is_bare = all(own.startswith("Points:") for own, _ in solution.columns)
        if step.is_one_of_several and (step.is_first or (is_bare and not solution.unread)):
            raise UnusableCaseError(f"{name}: it lacks {error.field}.", solution.unread) from error
        if known and step.is_one_of_several:
            raise MsdError(
                f"{step.line.file}: it has no field {error.field!r}{at_time(step.line)}, though "
                "earlier cases have. Write it for that time too, or remove that time.",
                solution.unread,
            ) from error
        when = f"That is{at_time(step.line)}." if step.is_one_of_several else ""
        raise MsdError(error.message, when, solution.unread) from error
    with errors_named_after(name):
        check_finite(extracted.fields)
    return extracted


def _steps(files: Files, request: Request) -> Iterator[_Step]:
    """Yield each time step of each file."""
    time_name = next(filter(is_time, request.parameters), "time")
    for done, (listed, line) in enumerate(files):
        steps = read_steps(listed)
        if len(steps) == 1 and steps[0].time is None:
            solution = steps[0].read()
            with errors_named_after(line.file):
                steps = by_time_column(solution)
        steps, about_times = without_early_iterations(steps, line, request.parameters)
        is_timed = any(map(is_time, line.numbers))
        if len(steps) > 1 and is_timed:
            raise MsdError(
                f"{line.file} holds {len(steps)} time steps, and the table gives it one time. "
                "Remove that column, and each step becomes a case."
            )
        for number, step in enumerate(steps):
            report("Reading solver files", (done + number / len(steps)) / len(files))
            row, notes = line, [*about_times]
            if len(steps) > 1 or (step.time is not None and not is_timed):
                if step.time is None:
                    notes.append(assumed("The steps have no times, and were numbered from 0"))
                row = replace(
                    line,
                    numbers={**line.numbers, time_name: number if step.time is None else step.time},
                )
            yield _Step(row, step.read, len(files) * len(steps), number == 0, len(steps) > 1, notes)
