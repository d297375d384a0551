"""Solver files and their conditions, as checked cases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...meshes.coincident import check_coincident
from ...meshes.grid import Grid
from ...meshes.import_loop import check_finite, import_each
from ...meshes.plane import far_layer_notes, to_plane
from ...meshes.readers.ledger import Account
from ...meshes.readers.solution import Solution
from ...numerics.folds import chosen_tests
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.input_file import errors_named_after
from ...support.limits import check_points
from ...support.notes import Note, assumed, converted, left_out
from ...support.progress import report
from ...support.remedies import Option, Remedy
from ..case import Case
from .airfoils import Airfoils
from .case_table import Row, check_distinct
from .freestream import normalize, primitive
from .names import check_mapping, recognise

Gathered = tuple[list[Case], tuple[Note, ...]]  # the cases, each with its outline, and the notes


@dataclass(frozen=True, eq=False)
class CaseToImport:
    """One case to import: how to read its solution, its row of the table, and any outline."""

    name: str
    read: Callable[[], Solution]  # its errors name the case themselves
    row: Row
    outline: Array | None


def import_all(entries: Sequence[CaseToImport], mapping: Mapping[str, str], seed: int) -> Gathered:
    """Read and check every case.

    Return the cases, and notes on what was inferred or dropped. If no row has a split, `seed`
    chooses the test cases.
    """
    check_mapping(mapping)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise MsdError(f"The seed is {seed!r}. Give a whole number, zero or more.")
    check_distinct(rows := [entry.row for entry in entries])
    airfoils = Airfoils()
    # The largest α shows best whether the airfoil is pitched, so it goes first.
    order = np.argsort([-abs(row.alpha) for row in rows], stable=True).tolist()

    def read(done: int) -> tuple[tuple[int, Case], Account]:
        report("Reading solver files", done / len(rows))
        case, account = _import_case(entry := entries[order[done]], mapping, airfoils)
        with errors_named_after(entry.name):
            check_points(len(case.points), len(rows))
        return (order[done], case), account

    found, notes = import_each(range(len(rows)), read)
    cases = [case for _, case in sorted(found, key=lambda pair: pair[0])]
    if all(row.is_test is None for row in rows):
        is_test, remark = chosen_tests(
            np.array([list(each.condition.values()) for each in cases]), seed
        )
        cases = [
            replace(case, is_test=mark) for case, mark in zip(cases, is_test.tolist(), strict=True)
        ]
        notes += remark
    if unused := [name for name in rows[0].unused if all(name in row.unused for row in rows)]:
        remedy = Remedy("For those that vary the flow or the shape", Option.PARAMETER_COLUMNS)
        notes.append(left_out(f"Left out the numeric columns {', '.join(unused)[:200]}.", remedy))
    remarks = [remark for row in rows for remark in row.remarks]
    return cases, (*remarks, *notes)


def _import_case(
    entry: CaseToImport, mapping: Mapping[str, str], airfoils: Airfoils
) -> tuple[Case, Account]:
    """Read, place and normalize one case. Return it, and the account of its file."""
    solution, row = entry.read(), entry.row
    with errors_named_after(entry.name):
        solution, variables = recognise(solution, mapping)
        check_finite(variables)
        if len(variables["x"]) < 50:
            raise MsdError(f"it has only {len(variables['x'])} points. Export the volume solution.")
        at = np.column_stack([variables[axis] for axis in "xyz" if axis in variables])
        flow = [values for name, values in variables.items() if name not in ("x", "y", "z")]
        merged = check_coincident(at, flow, [*solution.columns, *solution.labels])
        merged += far_layer_notes(variables, solution.mesh)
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
    notes = [
        converted(f"Read as {solution.format}"),
        *solution.notes,
        *merged,
        *geometry.notes,
        *notes,
    ]
    notes += normalized.notes + _window_note(geometry.points)
    return case, solution.account((), len(variables["x"]), notes)


def _window_note(points: Array) -> list[Note]:
    """Return a note if the mesh does not cover the default grid's window."""
    grid, low, high = Grid(), points.min(axis=0), points.max(axis=0)
    if (low <= (grid.x_min, grid.y_min)).all() and (high >= (grid.x_max, grid.y_max)).all():
        return []
    return [
        assumed("The mesh is smaller than the grid window; beyond it, the nearest values are used")
    ]
