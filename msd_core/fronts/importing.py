"""Solver files and their conditions, as one plain Dataset."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..meshes.case_table import Line, Wanted, has_case_header, read_table
from ..meshes.folder import Folder
from ..meshes.readers import read_steps
from ..meshes.readers.files import Listed, SolverFile
from ..meshes.readers.solution import Solution, Step
from ..meshes.text import plain_name
from ..numerics.folds import chosen_tests
from ..numerics.parameters import Parameter
from ..support.common import Array, MsdError, report
from ..support.limits import check_fields
from ..support.source import Source, blamed
from .cases import cases_of
from .gridding import Gridder
from .roles import is_time
from .solver_fields import Sampled, sampled

Files = Sequence[tuple[Listed, Line]]


@dataclass(frozen=True)
class Request:
    fields: Sequence[str]
    parameters: Sequence[str] = ()
    mapping: Mapping[str, str] = field(default_factory=dict)  # the columns of x, y and z
    side: int | None = None  # nodes along the longer axis
    seed: int = 0


def listed_files(path: str, parameters: Sequence[str]) -> Files:
    """Those of a table; or the file itself, if it is a solver's."""
    source, folder = Source.of(path), Folder(Path(path).parent)
    if not has_case_header(SolverFile(Listed(source)).start) and not set(parameters) - {"time"}:
        return [(Listed(source), Line({}, source.name))]
    lines = lines_of(source, parameters, folder.holds)
    with source.blamed():
        return [(folder.listed(each.file, each.grid, each.line), each) for each in lines]


def lines_of(table: Source, parameters: Sequence[str], exists: Callable[[str], bool]) -> list[Line]:
    """Without `parameters`, they are the columns of numbers. Time may be left to the files."""
    if not parameters:
        lines = read_table(table, Wanted((), exists=exists))
        counts = Counter(name for line in lines for name in line.unused)
        parameters = [name for name, count in counts.items() if 2 * count >= len(lines)]
    wanted = [Parameter(name) for name in dict.fromkeys(parameters)]
    own, times = ([each for each in wanted if is_time(each.name) == kind] for kind in (False, True))
    return read_table(table, Wanted(own, times, exists=exists))


def import_fields(files: Files, request: Request) -> Any:
    """Its attribute "notes" says what was inferred, and what was passed over."""
    if unknown := sorted(request.mapping.keys() - set("xyz")):
        raise MsdError(f"Without an airfoil, only x, y and z can be mapped, not {unknown[0]}.")
    inferred, dropped = Counter[str](), list[str]()
    gridder, names, lines, values = None, list[str](), list[Line](), list[Array]()
    for line, read, expected in _steps(files, request, inferred):
        with np.errstate(all="ignore"):
            solution = read()
        with blamed(line.file), np.errstate(all="ignore"):
            own = sampled(solution, [*names] or request.fields, request.mapping)
            if broken := _non_finite(own):
                dropped.append(
                    f"Dropped {line.file}{_when(line)}: its {broken} has non-finite values."
                )
                continue
            gridder, names = gridder or Gridder(own, request.side), names or list(own.fields)
            check_fields(
                max(expected, len(lines) + 1), np.prod(gridder.lattice.shape).item(), len(names)
            )
            values.append(gridder.gridded(own))
        lines.append(line)
        inferred.update(own.notes)
    if gridder is None:
        raise MsdError(f"No case is left. {dropped[0]} Check that the solver converged.")
    notes = [*files[0][1].remarks, *(f"{note}." for note, _ in inferred.most_common(20)), *dropped]
    return _dataset(np.array(values), names, lines, gridder, notes, request.seed)


def _steps(
    files: Files, request: Request, notes: Counter[str]
) -> Iterator[tuple[Line, Callable[[], Solution], int]]:
    """Each case, and how many there will be if all files are like its own."""
    clock = next(filter(is_time, request.parameters), "time")
    for done, (listed, line) in enumerate(files):
        steps = read_steps(listed)
        if len(steps) == 1 and steps[0].time is None:
            solution = steps[0].read()
            with blamed(line.file):
                steps = _by_time_column(solution)
        is_timed = any(map(is_time, line.numbers))
        if len(steps) > 1 and is_timed:
            raise MsdError(
                f"{line.file} holds {len(steps)} time steps, and the table gives it one time. "
                "Remove that column, and each step becomes a case."
            )
        for number, step in enumerate(steps):
            report("Reading solver files", (done + number / len(steps)) / len(files))
            own = line
            if len(steps) > 1 or (step.time is not None and not is_timed):
                notes.update(
                    ["The steps have no times, and were numbered from 0"] * (step.time is None)
                )
                own = replace(
                    line,
                    numbers={**line.numbers, clock: number if step.time is None else step.time},
                )
            yield own, step.read, len(files) * len(steps)


def _by_time_column(solution: Solution) -> list[Step]:
    """A table of points may list them again for each time."""
    named = {plain_name(name): values for name, values in solution.columns}
    name = next((each for each in ("time", "timestep", "t") if each in named), "")
    column = named.get(name, np.empty(0))
    times, counts = np.unique(column[np.isfinite(column)], return_counts=True)
    is_series = len(times) > 1 and counts.min() >= max(counts.max() / 2, 8)
    if name == "t":  # a temperature would not come in one block for each value
        is_series &= np.count_nonzero(np.diff(column)) < len(times)
    if is_series and counts.sum() < len(column):
        raise MsdError("its column of times is not all numbers. Correct or remove those rows.")
    if solution.mesh or not is_series:
        return [Step(None, lambda: solution)]

    def at(time: float) -> Solution:
        return replace(
            solution, columns=[(name, each[column == time]) for name, each in solution.columns]
        )

    return [Step(time, partial(at, time)) for time in times.tolist()]


def _non_finite(solution: Sampled) -> str:
    return next(
        (name for name, each in solution.fields.items() if not (np.abs(each) < 1e30).all()), ""
    )


def _when(line: Line) -> str:
    return "".join(
        f" at {name} = {value:g}" for name, value in line.numbers.items() if is_time(name)
    )


def _conditions(lines: list[Line]) -> dict[str, Array]:
    names = list(dict.fromkeys(name for line in lines for name in line.numbers))
    if not names:
        raise MsdError(
            "No parameter tells the cases apart. List the files in a table with the columns file "
            "and your parameters, and name those with --parameters."
        )
    seen: dict[tuple[float, ...], Line] = {}
    for line in lines:
        if missing := [name for name in names if name not in line.numbers]:
            raise MsdError(
                f"{line.file} has no {missing[0]}, which others have. Give it one in the table."
            )
        if (first := seen.setdefault(tuple(line.numbers[n] for n in names), line)) is not line:
            others = f" Or, to tell them apart, add {' '.join(line.unused)[:80]} to --parameters."
            raise MsdError(
                f"{first.file} and {line.file} have duplicate conditions{_when(line)}. Keep one of "
                f"them.{others * bool(line.unused)}"
            )
    return {name: np.array([line.numbers[name] for line in lines], dtype=float) for name in names}


def _dataset(
    values: Array,
    names: list[str],
    lines: list[Line],
    gridder: Gridder,
    notes: list[str],
    seed: int,
) -> Any:
    import xarray  # slow to import

    conditions, axes = _conditions(lines), gridder.axes
    if taken := sorted(conditions.keys() & {*axes, "split"}):
        raise MsdError(
            f"The name {taken[0]!r} is taken by the result. Rename that column of the table."
        )
    is_solid = np.isnan(values).any(axis=(0, 1))
    if (is_solid != np.isnan(values[0, 0])).any():
        notes.append("The meshes cover different regions; what any of them lacks became solid.")
    values[:, :, is_solid] = np.nan
    if not gridder.is_own:
        size = " × ".join(str(len(each)) for each in axes.values())
        notes.append(f"Interpolated onto {size} nodes; `msd import --grid` sets their number.")
    if gridder.left_outside > 0 and len(axes) > 1:
        notes.append(f"Left out the far field, with {gridder.left_outside:.0%} of the points.")
    is_test = np.array([bool(line.is_test) for line in lines])
    if all(line.is_test is None for line in lines):
        is_test, remark = chosen_tests(np.column_stack(list(conditions.values())), seed)
        notes += remark
    variables = {_storable(name, ()): ("case", column) for name, column in conditions.items()}
    parameters, fields = list(variables), list[str]()
    for k, name in enumerate(names):
        fields.append(own := _storable(name, [*variables, *axes, "case", "split"]))
        notes += [f"The field {name} is stored as {own}."] * (own != name.strip())
        variables[own] = ("case", *axes), values[:, k]  # type: ignore[assignment]
    variables["split"] = "case", np.where(is_test, "test", "train")
    attributes = {"fields": fields, "parameters": parameters, "notes": "\n".join(notes)}
    cases_of(data := xarray.Dataset(variables, axes, attributes))  # refuses what no model takes
    return data


def _storable(name: str, taken: Sequence[str]) -> str:
    name = name.strip().replace("/", "_")
    return _storable(f"{name}_field", taken) if name in taken else name
