"""Solver files and their conditions, gathered into a dataset."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..data.dataset import Case, Dataset
from ..data.grid import Grid
from ..io.limits import check_points
from ..io.source import Source
from ..support.arrays import Array
from ..support.disk_cache import fingerprint
from ..support.errors import MsdError
from ..support.files import PathLike
from ..support.progress import report
from .case_table import Row, check_distinct, read_case_table
from .curves import read_airfoil
from .freestream import normalize, primitive
from .geometry import Geometry, place_airfoil, same_shape
from .names import check_mapping, recognise
from .plane import to_plane
from .readers import read_solution

TEST_SHARE = 0.2
MIN_CASES_TO_SPLIT = 8


class _NonFiniteError(MsdError):
    """A case to drop, where any other error stops the import."""


def import_cases(
    table: PathLike,
    *,
    airfoil: PathLike | None = None,
    mapping: Mapping[str, str] | None = None,
    seed: int = 0,
) -> Dataset:
    """Read the solver files that a table lists. `Dataset.notes` says what was inferred.

    `mapping` names the columns of variables that are not recognised, as {"pressure": "p_s"}.
    """
    outline = None if airfoil is None else read_airfoil(Source.of(Path(airfoil)))
    return import_files(listed_files(table), outline, mapping or {}, seed, Path(table).name)


def listed_files(table: PathLike) -> list[tuple[Source, Row]]:
    source = Source.of(Path(table))
    rows, files = read_case_table(source), []
    with source.blamed():
        check_distinct(rows)
        for row in rows:
            paths = [source.path.parent / name for name in (row.file, row.file.replace("\\", "/"))]
            try:
                files.append((Source(next(filter(Path.is_file, paths)), row.file), row))
            except (StopIteration, OSError) as error:
                advice = "" if row.file.isascii() else " Save the table as UTF-8."
                raise MsdError(
                    f"the file {row.file[:200]} does not exist. Paths are relative to the "
                    f"table.{advice}"
                ) from error
    return files


def import_files(
    files: Sequence[tuple[Source, Row]],
    outline: Array | None,
    mapping: Mapping[str, str],
    seed: int,
    name: str,
) -> Dataset:
    check_mapping(mapping)
    check_distinct([row for _, row in files])
    meshes: dict[str, Geometry] = {}
    cases, dropped = [], []
    inferred: Counter[str] = Counter()
    for done, (source, row) in enumerate(files):
        report("Reading solver files", done / len(files))
        try:
            case, notes = _import_case(source, row, outline, mapping, meshes)
        except _NonFiniteError as error:
            dropped.append(f"Dropped {error}")
            continue
        with source.blamed():
            check_points(len(case.points), len(files))
        cases.append(case)
        inferred.update(notes)
    if not cases:
        raise MsdError(f"No case is left. {dropped[0]} Check that the solver converged.")
    notes = [
        note + f" ({count} of {len(cases)} cases)" * (count < len(cases)) + "."
        for note, count in inferred.most_common(20)
    ]
    if all(row.is_test is None for _, row in files) and len(cases) >= MIN_CASES_TO_SPLIT:
        cases = _split(cases, seed)
        tests = sum(case.is_test for case in cases)
        notes.append(
            f"No split was given: {tests} of {len(cases)} cases became test cases (seed {seed})."
        )
    return Dataset(tuple(cases), next(iter(meshes.values())).outline, name, (*notes, *dropped))


def _import_case(
    source: Source,
    row: Row,
    outline: Array | None,
    mapping: Mapping[str, str],
    meshes: dict[str, Geometry],
) -> tuple[Case, list[str]]:
    solution = read_solution(source)
    with source.blamed(), np.errstate(all="ignore"):
        variables = recognise(solution, mapping)
        for name, values in variables.items():
            if not (np.abs(values) < 1e30).all():
                raise _NonFiniteError(f"its {name} has non-finite values.")
        if len(variables["x"]) < 50:
            raise MsdError(f"it has only {len(variables['x'])} points. Export the volume solution.")
        variables, mesh = to_plane(variables, solution.mesh)
        known, notes = primitive(variables)
        points = np.column_stack([known["x"], known["y"]])
        if (key := fingerprint(points)) not in meshes:
            stagnation = points[known.get("pressure", known.get("cp", points[:, 0])).argmax()]
            meshes[key] = place_airfoil(points, mesh, stagnation, outline)
            if not same_shape(meshes[key].outline, next(iter(meshes.values())).outline):
                raise MsdError(
                    "its airfoil is not that of the first case. Import each airfoil on its own."
                )
        geometry = meshes[key]
        normalized = normalize(known, geometry.points, row.alpha, row.mach)
        case = Case(
            alpha=row.alpha,
            mach=row.mach,
            is_test=bool(row.is_test),
            points=geometry.points,
            cl=row.cl,
            cd=row.cd,
            **{name: values.astype(np.float32) for name, values in normalized.flow.items()},
        )
    notes = [f"Read as {solution.format}", *geometry.notes, *notes, *normalized.notes]
    return case, notes + _window_note(geometry.points)


def _window_note(points: Array) -> list[str]:
    grid, low, high = Grid(), points.min(axis=0), points.max(axis=0)
    if (low <= (grid.x_min, grid.y_min)).all() and (high >= (grid.x_max, grid.y_max)).all():
        return []
    return ["The mesh is smaller than the grid window; beyond it, the nearest values stand in"]


def _split(cases: list[Case], seed: int) -> list[Case]:
    """Cases on the edge of the range are the last to become test cases."""
    parameters = np.array([(case.alpha, case.mach) for case in cases])
    low, high = parameters.min(axis=0), parameters.max(axis=0)
    on_edge = (((parameters == low) | (parameters == high)) & (high > low)).sum(axis=1)
    # By condition rather than by line, so that reordering the table changes nothing.
    lots = np.random.default_rng(seed).random(len(cases))[np.lexsort(parameters.T).argsort()]
    chosen = set(np.argsort(on_edge + lots)[: round(TEST_SHARE * len(cases))].tolist())
    return [replace(case, is_test=k in chosen) for k, case in enumerate(cases)]
