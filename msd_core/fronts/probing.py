"""A front model's values, and its errors, at the places of some readings."""

from typing import Any

import numpy as np

from ..meshes.readings import column_named, live_rows, named_columns
from ..numerics.error_model import DEVIATION_LEVEL, DEVIATIONS, ErrorModel
from ..numerics.surrogate import Probe
from ..support.arrays import Array
from ..support.errors import MsdError
from .evaluation.bands import half_widths
from .models.transport import Transport


def probe_of(fit: Transport, bars: ErrorModel | None, readings: Any, name: str | None) -> Probe:
    """Return the probe of a table with the data's coordinates and one of its fields."""
    cases, places, columns = fit.cases, fit.cases.places, named_columns(readings)
    measured = [each for each in cases.names if column_named(columns, each)]
    field = cases.field_named(name or next(iter(measured), None))
    own = cases.fields[field]
    units = {each.name: each.attributes.get("units", "") for each in places.axes}
    units[own.name] = own.attributes.get("units", "")
    rows, given, remarks = live_rows(columns, units, cases.space)
    if len(measured) > 1 and not name:
        remarks += (f"Only {own.name} was matched. Name another field to match that.",)
    taps = rows[:, :-1]
    fixed_weights = places.weights_at(taps)[0]
    used = np.unique(fixed_weights.nonzero()[1])
    if not places.has_moving_points and (count := (~places.holds(taps)).sum()):
        raise MsdError(
            f"{count} of the readings lie beyond the model's data, or within a solid. "
            "Give their coordinates in its units, or leave them out."
        )

    def at_taps(values: Array, condition: Array) -> Array:
        if not places.has_moving_points:
            return fixed_weights @ values
        return places.weights_at(taps, fit.shape_at(condition).offsets)[0] @ values

    def predicted(points: Array) -> Array:
        def one(condition: Array) -> Array:
            values = fit.at(condition) if cases.shapes else fit.at_places(condition, used)
            return own.centre + own.spread * at_taps(values[field], condition)

        return np.array(cases.map(one, cases.space.scaled(points), "Predicting"))

    def model_errors(point: Array) -> Array:
        assert bars
        widths = half_widths(fit, bars, point, DEVIATION_LEVEL)[field]
        return own.spread / DEVIATIONS * np.abs(at_taps(widths, cases.space.scaled(point)))

    def is_misplaced(point: Array) -> Array:
        shape = fit.shape_at(condition := cases.space.scaled(point))
        is_outside = ~places.holds(taps, shape.offsets)
        if shape.distances is None:
            return is_outside
        return is_outside | (
            at_taps(shape.distances, condition) < -2 * max(places.tracking.spacings)
        )

    return Probe(
        measured=rows[:, -1],
        predicted=predicted,
        spread=own.spread,
        remarks=remarks,
        places=taps,
        given=given,
        model_errors=model_errors if bars else None,
        is_misplaced=is_misplaced if cases.shapes else None,
    )
