"""Solver files and their conditions, gathered into a dataset."""

import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ..data.dataset import Case, Dataset
from ..data.grid import Grid
from ..data.limits import check_points
from ..data.outline import same_shape
from ..data.slide import mean_outline
from ..io.source import Source, blamed
from ..numerics.parameters import check_names
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.files import PathLike
from ..support.progress import report
from .airfoils import Airfoils
from .case_table import Row, check_distinct, encoding_advice, read_case_table
from .curves import read_airfoil
from .freestream import normalize, primitive
from .names import check_mapping, recognise
from .plane import to_plane
from .readers import read_solution
from .readers.files import Listed
from .readers.solution import Solution
from .readers.unread import OPENFOAM, is_openfoam_folder

TEST_SHARE = 0.2
MIN_CASES_TO_SPLIT = 8
_OF_ONE_MESH = 1e-4  # chords: outlines this close are one airfoil, whatever the parameters say


@dataclass(frozen=True, eq=False)
class Entry:
    """One case to import."""

    name: str
    read: Callable[[], Solution]  # its errors name the case themselves
    row: Row
    outline: Array | None


class _NonFiniteError(MsdError):
    """A case to drop, where any other error stops the import."""


def import_cases(
    table: PathLike,
    *,
    airfoil: PathLike | None = None,
    mapping: Mapping[str, str] | None = None,
    seed: int = 0,
    parameters: Sequence[str] = (),
) -> Dataset:
    """Read the solver files that a table lists. `Dataset.notes` says what was inferred.

    `mapping` names the columns of variables that are not recognised, as {"pressure": "p_s"}.
    `parameters` names columns of the table that vary besides α and M∞.
    """
    outline = None if airfoil is None else read_airfoil(Source.of(Path(airfoil)))
    files = listed_files(table, [parameters] if isinstance(parameters, str) else parameters)
    return import_files(files, outline, mapping or {}, seed, Path(table).name)


def listed_files(table: PathLike, parameters: Sequence[str] = ()) -> list[tuple[Listed, Row]]:
    source = Source.of(Path(table))
    check_names(parameters)

    def places(name: str) -> list[Path]:
        return [source.path.parent / each for each in (name, name.replace("\\", "/"))]

    def find(name: str, line: int) -> Source:
        with suppress(OSError):
            if name.endswith((".foam", ".OpenFOAM")) or is_openfoam_folder(places(name)[1]):
                raise MsdError(f"line {line}, {name[:200]}: {OPENFOAM}")
        if path := next(filter(os.path.isfile, places(name)), None):
            return Source(path, name)
        if any(map(os.path.isdir, places(name))):
            raise MsdError(f"line {line}: {name[:200]} is a folder. Name the solver file in it.")
        raise MsdError(
            f"line {line}: the file {name[:200]} does not exist. Paths are relative to the "
            f"table.{encoding_advice(name)}"
        )

    rows = read_case_table(
        source, parameters=parameters, exists=lambda name: any(map(os.path.exists, places(name)))
    )
    with source.blamed():
        check_distinct(rows)
        return [
            (Listed(find(row.file, row.line), find(row.grid, row.line) if row.grid else None), row)
            for row in rows
        ]


def import_files(
    files: Sequence[tuple[Listed, Row]],
    outline: Array | None,
    mapping: Mapping[str, str],
    seed: int,
    name: str,
) -> Dataset:
    entries = [
        Entry(each.source.name, partial(read_solution, each), row, outline) for each, row in files
    ]
    return gather(entries, mapping, seed, name)


def gather(entries: Sequence[Entry], mapping: Mapping[str, str], seed: int, name: str) -> Dataset:
    check_mapping(mapping)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise MsdError(f"The seed is {seed!r}. Give a whole number, zero or more.")
    check_distinct(rows := [entry.row for entry in entries])
    airfoils, found, dropped = Airfoils(), {}, []
    inferred: Counter[str] = Counter()
    # The largest α shows best whether the airfoil is pitched, so it goes first.
    for done, k in enumerate(np.argsort([-abs(row.alpha) for row in rows], stable=True)):
        report("Reading solver files", done / len(rows))
        try:
            found[k], notes = _import_case(entries[k], mapping, airfoils)
        except _NonFiniteError as error:
            dropped.append(f"Dropped {error}")
            continue
        with blamed(entries[k].name):
            check_points(len(found[k].points), len(rows))
        inferred.update(notes)
    cases = [found[k] for k in sorted(found)]
    if not cases:
        raise MsdError(f"No case is left. {dropped[0]} Check that the solver converged.")
    notes = [
        note + f" ({count} of {len(cases)} cases)" * (count < len(cases)) + "."
        for note, count in inferred.most_common(20)
    ]
    if all(row.is_test is None for row in rows) and len(cases) >= MIN_CASES_TO_SPLIT:
        cases = _split(cases, seed)
        tests = sum(case.is_test for case in cases)
        notes.append(
            f"No split was given: {tests} of {len(cases)} cases became test cases (seed {seed})."
        )
    if unused := [name for name in rows[0].unused if all(name in row.unused for row in rows)]:
        notes.append(
            f"Left out the numeric columns {', '.join(unused)[:200]}. Name those that vary the "
            "flow or the shape with --parameters."
        )
    remarks = [remark for row in rows for remark in row.remarks]
    return _with_outlines(cases, name, (*remarks, *notes, *dropped))


def _with_outlines(cases: list[Case], name: str, notes: tuple[str, ...]) -> Dataset:
    """Cases keep an outline of their own only if shapes differ."""
    dataset = Dataset(tuple(cases), np.asarray(cases[0].airfoil), name, notes)
    outlines = [dataset.outline_of(case) for case in cases]
    if dataset.has_shapes and not all(
        same_shape(each, outlines[0], _OF_ONE_MESH) for each in outlines
    ):
        training = [each for each, case in zip(outlines, cases, strict=True) if not case.is_test]
        return replace(dataset, airfoil=mean_outline(training))
    return replace(dataset, cases=tuple(replace(case, airfoil=None) for case in cases))


def _import_case(
    entry: Entry, mapping: Mapping[str, str], airfoils: Airfoils
) -> tuple[Case, list[str]]:
    with np.errstate(all="ignore"):
        solution, row = entry.read(), entry.row
    with blamed(entry.name), np.errstate(all="ignore"):
        solution, variables = recognise(solution, mapping)
        for name, values in variables.items():
            if not (np.abs(values) < 1e30).all():
                raise _NonFiniteError(f"its {name} has non-finite values.")
        if len(variables["x"]) < 50:
            raise MsdError(f"it has only {len(variables['x'])} points. Export the volume solution.")
        variables, mesh = to_plane(variables, solution.mesh)
        known, notes = primitive(variables)
        geometry, known = airfoils.place(known, mesh, solution.is_masked, row, entry.outline)
        normalized = normalize(known, geometry.points, row.alpha, row.mach)
        case = Case(
            alpha=row.alpha,
            mach=row.mach,
            is_test=bool(row.is_test),
            points=geometry.points,
            cl=row.cl,
            cd=row.cd,
            parameters=row.parameters,
            airfoil=geometry.outline,
            **{name: values.astype(np.float32) for name, values in normalized.flow.items()},
        )
    notes = [f"Read as {solution.format}", *solution.notes, *geometry.notes, *notes]
    return case, notes + normalized.notes + _window_note(geometry.points)


def _window_note(points: Array) -> list[str]:
    grid, low, high = Grid(), points.min(axis=0), points.max(axis=0)
    if (low <= (grid.x_min, grid.y_min)).all() and (high >= (grid.x_max, grid.y_max)).all():
        return []
    return ["The mesh is smaller than the grid window; beyond it, the nearest values stand in"]


def _split(cases: list[Case], seed: int) -> list[Case]:
    """Cases on the edge of the range are the last to become test cases."""
    parameters = np.array([list(case.condition.values()) for case in cases])
    low, high = parameters.min(axis=0), parameters.max(axis=0)
    on_edge = (((parameters == low) | (parameters == high)) & (high > low)).sum(axis=1)
    # By condition rather than by line, so that reordering the table changes nothing.
    lots = np.random.default_rng(seed).random(len(cases))[np.lexsort(parameters.T).argsort()]
    chosen = set(np.argsort(on_edge + lots)[: round(TEST_SHARE * len(cases))].tolist())
    return [replace(case, is_test=k in chosen) for k, case in enumerate(cases)]
