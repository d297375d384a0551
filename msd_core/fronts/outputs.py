"""A front model's predictions as labelled tables, and what is read from those."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..meshes.lattice import is_remote
from ..meshes.readings import column_named, live_rows, named_columns
from ..numerics.surrogate import Probe
from ..numerics.table import LabelledArray, Table
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.threads import map_threads
from .data import labelled
from .data.cases import Cases
from .data.loads import LOAD_NAMES, loads_of, loads_table
from .data.shapes import stacked
from .evaluation.locating import LEAST_JUMP, fronts_of
from .models.transport import Transport


def tables_of(
    fit: Transport, points: Array, parts: Array, with_parts: bool = True
) -> tuple[Table, Table]:
    """Label the standardized p̃ and p* at one condition, or at many.

    Return a table of the fields and any loads in the user's units, and one of their coordinates.
    """
    cases, dimensions = fit.cases, ("case",) if points.ndim == 2 else ()
    mollified, sharp = cases.in_units(parts[0]), cases.in_units(parts[1], is_difference=True)
    low, high = fit.bounds.T[..., None]
    # The parts were clipped in single precision, which can leave the sum just out of bounds.
    named = {"": (whole := (mollified + sharp).clip(low, high))}
    if with_parts:
        named |= {"_mollified": mollified, "_sharp": whole - mollified}
    each_point = np.atleast_2d(points)
    shapes = [fit.shape_at(each) for each in cases.space.scaled(each_point)]
    shape = stacked(shapes) if dimensions else shapes[0]
    table = labelled.table_of(cases, {k: shape.masked(v) for k, v in named.items()}, dimensions)
    known = labelled.situation_table(cases, points, shape)
    if integrator := loads_of(cases):
        cps = whole[..., integrator.field, :].reshape(len(shapes), -1)
        rows = list(map(integrator.of, cps, each_point, shapes))
        loads = loads_table(rows, dict.fromkeys(dimensions, len(rows)), _own_names(cases))
        table.variables |= loads.variables
    if with_parts:
        is_outside = np.apply_along_axis(cases.space.is_outside, -1, points)
        about = {"long_name": "true outside the training cases"}
        known.variables["extrapolated"] = LabelledArray(dimensions, is_outside, about)
    return table, known


def load_names(cases: Cases) -> tuple[str, ...]:
    """Return the names that the loads have in a prediction, or none if it has no loads."""
    names = (f"msd_{name}" if name in _own_names(cases) else name for name in LOAD_NAMES)
    return tuple(names) if loads_of(cases) else ()


def _own_names(cases: Cases) -> list[str]:
    places = cases.places
    return [*cases.names, *cases.space.names, *places.dimensions, *(a.name for a in places.axes)]


def front_densities(cases: Cases, tables: Sequence[Table]) -> dict[str, LabelledArray]:
    """Return the density of each field's fronts, summed over the tables of some predictions."""
    places, found = cases.places, {}

    def at_places(table: Table, name: str) -> Array:
        return table.variables[name].values.ravel()[places.has_value.ravel()]

    def summed(k: int, batch: Sequence[Table]) -> Array:
        values = np.array([at_places(each, cases.names[k]) for each in batch])
        least_jump, points = LEAST_JUMP * cases.fields[k].spread * float(ranges[k] or 1), None
        if places.has_moving_points:
            points = np.column_stack([at_places(batch[0], axis.name) for axis in places.axes])
        return fronts_of(cases, k, values, least_jump, points).density

    ranges = cases.remember("ranges", lambda: np.ptp(cases.values, axis=(0, 2)))
    batches = [[each] for each in tables] if places.has_moving_points else [tables]
    units = places.axes[0].attributes.get("units", "")
    for k, field in enumerate(cases.fields):
        density = places.spread(np.sum([summed(k, each) for each in batches], axis=0))
        about = {"long_name": f"density of the position of the fronts in {field.name}"}
        about |= {"units": f"1/{units}"} if units not in ("", "1") else {}
        found[f"{field.name}_front_density"] = LabelledArray(places.dimensions, density, about)
    return found


def probe_of(fit: Transport, readings: Any, name: str | None) -> Probe:
    """Return the probe of a table with the data's coordinates and one of its fields."""
    cases, places, columns = fit.cases, fit.cases.places, named_columns(readings)
    measured = [each for each in cases.names if column_named(columns, each)]
    field = cases.field_named(name or next(iter(measured), None))
    own = cases.fields[field]
    rows, remarks = live_rows(columns, [*(axis.name for axis in places.axes), own.name])
    if len(measured) > 1 and not name:
        remarks += (f"Only {own.name} was matched. Name another field to match that.",)
    weights, is_inside = places.weights_at(rows[:, :-1])
    if not places.has_value.all():  # a tap on a solid's wall lies just beyond the nearest value
        is_inside &= ~is_remote(places.fluid_points, rows[:, :-1], slack=2)
    if not is_inside.all() and not places.has_moving_points:
        raise MsdError(
            f"{(~is_inside).sum()} of the readings lie beyond the model's data, or within a solid. "
            "Give their coordinates in its units, or leave them out."
        )

    def predicted(condition: Array) -> Array:
        offsets = fit.shape_at(condition).offsets
        here = weights if offsets is None else places.weights_at(rows[:, :-1], offsets)[0]
        return here @ cases.in_units(fit.at(condition))[field]

    def at_all(points: Array) -> Array:
        return np.array(map_threads(predicted, cases.space.scaled(points), "Predicting"))

    return Probe(rows[:, -1], at_all, own.spread, remarks)
