"""Solver files and their conditions, as one plain Dataset."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...meshes.case_table import Line, TableColumns, has_case_header, read_table
from ...meshes.folder import Folder
from ...meshes.import_loop import UnusableCaseError, check_finite, import_each
from ...meshes.readers import read_steps
from ...meshes.readers.files import CaseFiles, SolverFile
from ...meshes.readers.solution import REPEATED, Solution, TimeStep
from ...meshes.readers.through_vtk import kind_of
from ...meshes.text import plain_name
from ...numerics.parameters import Parameter
from ...support.errors import MsdError
from ...support.files import PathLike
from ...support.input_file import InputFile, errors_named_after
from ...support.notes import Note, assumed, left_out
from ...support.progress import report
from ...support.remedies import Option, Remedy
from ..data.roles import is_time
from .as_dataset import at_time, dataset_of
from .collecting import Collector
from .solver_fields import MissingFieldError, Sampled, sampled

Files = Sequence[tuple[CaseFiles, Line]]


@dataclass(frozen=True)
class Request:
    """What to import and onto which grid. `import_fields` describes each choice."""

    fields: Sequence[str]
    parameters: Sequence[str] = ()
    mapping: Mapping[str, str] = field(default_factory=dict)  # the columns of x, y and z
    side: int | None = None  # nodes along the longer axis
    seed: int = 0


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
    if kind_of(source) or (
        not has_case_header(SolverFile(CaseFiles(source)).start) and not set(parameters) - {"time"}
    ):
        return [(CaseFiles(source), Line({}, source.name))]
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
    request = Request(fields, parameters, mapping or {}, grid, seed)
    return read_listed(listed_files(os.fspath(source), parameters), request)


def read_listed(files: Files, request: Request) -> Any:
    """Import the listed files, from a table or an upload, and return them as one Dataset."""
    if not request.fields:
        raise MsdError("No field is named. Name at least one.")
    if request.side is not None and not 8 <= request.side <= 100_000:
        raise MsdError("The grid must have from 8 to 100,000 nodes along its longer side.")
    if unknown := sorted(request.mapping.keys() - set("xyz")):
        raise MsdError(f"Without an airfoil, only x, y and z can be mapped, not {unknown[0]}.")
    collectors: list[Collector] = []  # one, made for the first usable case

    def read(step: _Step) -> tuple[Line, tuple[Note, ...]]:
        extracted = _fields_of(step, collectors[0].names if collectors else request.fields, request)
        with errors_named_after(step.line.file):
            if not collectors:
                collectors.append(Collector(extracted, request.side))
            collectors[0].add(extracted, step.expected)
        return step.line, (*step.notes, *extracted.notes)

    lines, notes = import_each(_steps(files, request), read)
    notes = [*files[0][1].remarks, *notes]
    if unused := dict.fromkeys(name for line in lines for name in line.unused):
        notes.append(
            left_out(f"The table's numbers under {', '.join(unused)[:200]} were not used.")
        )
    lines = _without_iteration_times(files, lines, request, notes)
    return dataset_of(collectors[0], lines, notes, request.fields, request.seed)


def _fields_of(step: _Step, wanted: Sequence[str], request: Request) -> Sampled:
    """Read one time step. Raise `UnusableCaseError` if the import can go on without it."""
    solution, name = step.read(), f"{step.line.file}{at_time(step.line)}"
    try:
        with errors_named_after(step.line.file):
            extracted = sampled(solution, wanted, request.mapping)
    except MissingFieldError as error:
        # OpenFOAM writes no derived fields at the first time, so that step may be dropped.
        # A function object or refineMesh leaves a time with no fields at all.
        is_bare = all(own.startswith("Points:") for own, _ in solution.columns)
        if step.is_one_of_several and (step.is_first or (is_bare and not solution.unread)):
            raise UnusableCaseError(f"{name}: it lacks {error.field}.", solution.unread) from error
        when = f"That is{at_time(step.line)}." if step.is_one_of_several else ""
        raise MsdError(error.message, when, solution.unread) from error
    with errors_named_after(name):
        check_finite(extracted.fields)
    return extracted


def _without_iteration_times(
    files: Files, lines: list[Line], request: Request, notes: list[Note]
) -> list[Line]:
    """Return the rows, without the files' own times if those only seem to count iterations.

    This applies to files of one step each, as a steady solver writes them. Their times are dropped
    if the table tells the cases apart and the user named parameters other than time.
    """
    listed = {name for _, line in files for name in line.numbers}
    time_names = {name for line in lines for name in line.numbers} - listed
    if not (listed and time_names) or len({line.line for line in lines}) < len(lines):
        return lines
    (time_name,), conditions = time_names, {tuple(line.numbers.items()) for _, line in files}
    may_be_iterations = (
        len(conditions) == len(files) and len({line.numbers.get(time_name) for line in lines}) > 1
    )
    if may_be_iterations and request.parameters and time_name not in request.parameters:
        remedy = Remedy("To use them", Option.PARAMETER_COLUMNS, (*request.parameters, time_name))
        notes.append(left_out("The files' own times were not used.", remedy))
        return [replace(line, numbers={k: line.numbers[k] for k in listed}) for line in lines]
    if may_be_iterations and not request.parameters:
        others = tuple(sorted(listed))
        remedy = Remedy("If they only count iterations", Option.PARAMETER_COLUMNS, others)
        notes.append(assumed("The files' own times became the parameter time.", remedy))
    return lines


def _steps(files: Files, request: Request) -> Iterator[_Step]:
    """Yield each time step of each file."""
    time_name = next(filter(is_time, request.parameters), "time")
    for done, (listed, line) in enumerate(files):
        steps = read_steps(listed)
        if len(steps) == 1 and steps[0].time is None:
            solution = steps[0].read()
            with errors_named_after(line.file):
                steps = by_time_column(solution)
        steps, about_times = _without_iterations(steps, line, request)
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


def _without_iterations(
    steps: list[TimeStep], line: Line, request: Request
) -> tuple[list[TimeStep], list[Note]]:
    """Return only the last step, with no time, if the steps are a steady solver's iterations.

    All are kept if the user asks for the time, or if nothing else could tell the cases apart.
    """
    if len(steps) < 2 or not steps[0].is_iteration or any(map(is_time, request.parameters)):
        return steps, []
    if not line.numbers:
        return steps, [assumed("The times count the iterations of a steady solver")]
    remedy = Remedy("To use every one", Option.PARAMETER_COLUMNS, (*line.numbers, "time"))
    note = assumed("The times count the iterations of a steady solver; the last was read", remedy)
    return [steps[-1]._replace(time=None)], [note]


def by_time_column(solution: Solution) -> list[TimeStep]:
    """Split a table of points into time steps by its time column, or return it as one step."""
    # A capital T comes last, since it is more likely a temperature.
    named = {
        plain_name(name) if is_time(name) else plain_name(name).upper(): values
        for name, values in solution.columns
    }
    name = next((each for each in ("time", "TIMESTEP", "t", "T") if each in named), "")
    column = named.get(name, np.empty(0))
    times, counts = np.unique(column[np.isfinite(column)], return_counts=True)
    is_series = len(times) > 1 and counts.min() >= max(counts.max() / 2, 8)
    if name == "T":  # a temperature's equal values would not be in consecutive rows
        is_series &= np.count_nonzero(np.diff(column)) < len(times)
    if is_series and counts.sum() < len(column):
        raise MsdError("its column of times is not all numbers. Correct or remove those rows.")
    if solution.mesh or not is_series:
        return [TimeStep(None, lambda: solution)]

    usual = int(np.median(counts))

    def at(time: float) -> Solution:
        rows, notes = np.flatnonzero(column == time), solution.notes
        if len(rows) == 2 * usual and len(times) > 2:
            rows, notes = rows[usual:], (*notes, REPEATED)
        columns = [(name, each[rows]) for name, each in solution.columns]
        return replace(solution, columns=columns, notes=notes)

    return [TimeStep(time, partial(at, time)) for time in times.tolist()]
