"""A front model's predictions as labelled tables, and what is read from those."""

from collections.abc import Sequence

import numpy as np

from ..numerics.error_model import DEVIATION_LEVEL, DEVIATIONS, ErrorModel
from ..numerics.table import LabelledArray, Table
from ..support.arrays import Array
from .data import labelled
from .data.cases import Cases
from .data.loads import LOAD_NAMES, loads_of, loads_table
from .data.shapes import stacked
from .evaluation.bands import half_widths, load_half_widths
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
    # Rounding can leave the sum of the clipped parts just out of bounds.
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
        loads = loads_table(rows, dict.fromkeys(dimensions, len(rows)), labelled.own_names(cases))
        table.variables |= loads.variables
    if with_parts:
        is_outside = np.apply_along_axis(cases.space.is_outside, -1, points)
        about = {"long_name": "true outside the training cases"}
        known.variables["extrapolated"] = LabelledArray(dimensions, is_outside, about)
    return table, known


def load_names(cases: Cases) -> tuple[str, ...]:
    """Return the names that the loads have in a prediction, or none if it has no loads."""
    names = (f"msd_{name}" if name in labelled.own_names(cases) else name for name in LOAD_NAMES)
    return tuple(names) if loads_of(cases) else ()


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

    ranges = cases.ranges
    batches = [[each] for each in tables] if places.has_moving_points else [tables]
    units = places.axes[0].attributes.get("units", "")
    for k, field in enumerate(cases.fields):
        density = places.spread(np.sum([summed(k, each) for each in batches], axis=0))
        about = {"long_name": f"density of the position of the fronts in {field.name}"}
        about |= {"units": f"1/{units}"} if units not in ("", "1") else {}
        found[f"{field.name}_front_density"] = LabelledArray(places.dimensions, density, about)
    return found


def with_error(
    fit: Transport, bars: ErrorModel, table: Table, point: Array, deviations: float
) -> Table:
    """Return a prediction's table with every field and load off by so many standard deviations."""
    cases = fit.cases
    widths = cases.in_units(half_widths(fit, bars, point, DEVIATION_LEVEL), is_difference=True)
    named = dict(zip(cases.names, cases.places.spread(widths), strict=True))
    of_loads = load_half_widths(fit, bars, point, DEVIATION_LEVEL).values()
    named |= dict(zip(load_names(cases), map(np.nan_to_num, of_loads), strict=False))
    changed = table.plus({name: deviations / DEVIATIONS * each for name, each in named.items()})
    for name, bounds in zip(cases.names, fit.bounds, strict=True):
        changed.variables[name].values.clip(*bounds, out=changed.variables[name].values)
    return changed
