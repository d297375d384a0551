"""The parts p, p̃ and p* of a case, in the user's units and under the user's names."""

from typing import Any

import numpy as np

from ...support.arrays import Array
from ..data.cases import Cases
from ..data.labelled import dataset_of, situation_table, table_of
from ..data.shapes import filled
from .split import Splitter


def split_of(cases: Cases, splitter: Splitter, values: Array) -> dict[str, Array]:
    """Split values (..., field, place) that are in the user's units.

    Return p, p̃, p* and the indicator, each of that shape, under the suffixes "", "_mollified",
    "_sharp" and "_indicator". p̃ + p* equals p up to rounding.
    """
    tracking, rows = cases.places.tracking, values.reshape(-1, *values.shape[-2:])
    sharp, indicator = np.empty((2, *rows.shape))
    for k, each in enumerate(rows):
        whole = filled(cases.places.fluid_points, each) if cases.places.has_moving_solid else each
        fields = tracking.to_lattice(cases.standardized(whole))
        at_fronts = splitter.indicator(fields)
        found = tracking.to_points(splitter.sharp(fields, at_fronts))
        sharp[k] = cases.in_units(found, is_difference=True)
        indicator[k] = tracking.to_points(at_fronts).clip(0, 1)
    if cases.places.has_moving_solid:
        sharp[np.isnan(rows)] = indicator[np.isnan(rows)] = np.nan
    sharp, indicator = sharp.reshape(values.shape), indicator.reshape(values.shape)
    return {"": values, "_mollified": values - sharp, "_sharp": sharp, "_indicator": indicator}


def split_case(cases: Cases, splitter: Splitter, case: int) -> Any:
    """Return the split of one of `cases` as a Dataset."""
    parts = split_of(cases, splitter, cases.in_units(cases.solved(case)))
    situation = situation_table(cases, cases.space.points[case], cases.shapes.select(case))
    return dataset_of(cases, table_of(cases, parts), situation)
