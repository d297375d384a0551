"""Solver files and their conditions, gathered into a dataset."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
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
from .case_table import Row, check_distinct, encoding_advice, read_case_table
from .curves import read_airfoil
from .freestream import normalize, primitive
from .geometry import Geometry, Hole, find_hole, place_airfoil, same_shape
from .names import check_mapping, recognise
from .pitch import is_pitched, likely_pitch, turned
from .plane import to_plane
from .readers import read_solution
from .readers.files import Listed
from .readers.solution import Mesh
from .readers.unread import OPENFOAM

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


def listed_files(table: PathLike) -> list[tuple[Listed, Row]]:
    source = Source.of(Path(table))
    rows = read_case_table(source)

    def find(name: str, line: int) -> Source:
        paths = [source.path.parent / each for each in (name, name.replace("\\", "/"))]
        with suppress(StopIteration, OSError):
            if name.endswith(".foam") or (paths[1] / "system").is_dir():
                raise MsdError(f"line {line}, {name[:200]}: {OPENFOAM}")
            return Source(next(filter(Path.is_file, paths)), name)
        raise MsdError(
            f"line {line}: the file {name[:200]} does not exist. Paths are relative to the "
            f"table.{encoding_advice(name)}"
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
    check_mapping(mapping)
    check_distinct([row for _, row in files])
    airfoils, found, dropped = _Airfoils(outline), {}, []
    inferred: Counter[str] = Counter()
    # The largest α shows best whether the airfoil is pitched, so it goes first.
    for done, k in enumerate(np.argsort([-abs(row.alpha) for _, row in files], stable=True)):
        report("Reading solver files", done / len(files))
        listed, row = files[k]
        try:
            found[k], notes = _import_case(listed, row, mapping, airfoils)
        except _NonFiniteError as error:
            dropped.append(f"Dropped {error}")
            continue
        with listed.source.blamed():
            check_points(len(found[k].points), len(files))
        inferred.update(notes)
    cases = [found[k] for k in sorted(found)]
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
    return Dataset(tuple(cases), airfoils.first().outline, name, (*notes, *dropped))


class _Airfoils:
    """Where the airfoil lies in each mesh of an import."""

    def __init__(self, given: Array | None) -> None:
        self._given, self._were_pitched = given, False
        self._holes: dict[str, Hole] = {}
        self._placed: dict[tuple[str, float | None], Geometry] = {}

    def first(self) -> Geometry:
        return next(iter(self._placed.values()))

    def place(
        self, known: dict[str, Array], mesh: Mesh | None, alpha: float
    ) -> tuple[Geometry, dict[str, Array]]:
        """The level airfoil, and the variables around it."""
        points = np.column_stack([known["x"], known["y"]])
        if (key := fingerprint(points)) not in self._holes:
            stagnation = points[known.get("pressure", known.get("cp", points[:, 0])).argmax()]
            guess = likely_pitch(points - stagnation, known["u"], known["v"], alpha)
            self._holes[key] = find_hole(points, mesh, stagnation, self._given, guess)
        verdict = is_pitched(points, known["u"], known["v"], self._holes[key].outline, alpha)
        self._were_pitched = self._were_pitched if verdict is None else verdict
        pitch = alpha if self._were_pitched else None
        if (key, pitch) not in self._placed:
            self._placed[key, pitch] = place_airfoil(points, self._holes[key], self._given, pitch)
            if not same_shape(self._placed[key, pitch].outline, self.first().outline):
                raise MsdError(
                    "its airfoil is not that of the other cases. Import each airfoil on its own."
                )
        u, v = turned(np.column_stack([known["u"], known["v"]]), pitch or 0).T
        return self._placed[key, pitch], known | {"u": u, "v": v}


def _import_case(
    listed: Listed, row: Row, mapping: Mapping[str, str], airfoils: _Airfoils
) -> tuple[Case, list[str]]:
    with np.errstate(all="ignore"):
        solution = read_solution(listed)
    with listed.source.blamed(), np.errstate(all="ignore"):
        solution, variables = recognise(solution, mapping)
        for name, values in variables.items():
            if not (np.abs(values) < 1e30).all():
                raise _NonFiniteError(f"its {name} has non-finite values.")
        if len(variables["x"]) < 50:
            raise MsdError(f"it has only {len(variables['x'])} points. Export the volume solution.")
        variables, mesh = to_plane(variables, solution.mesh)
        known, notes = primitive(variables)
        geometry, known = airfoils.place(known, mesh, row.alpha)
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
    notes = [f"Read as {solution.format}", *solution.notes, *geometry.notes, *notes]
    return case, notes + normalized.notes + _window_note(geometry.points)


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
