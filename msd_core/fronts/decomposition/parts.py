"""The parts p, p̃ and p* of a case, in the user's units and under the user's names."""

from typing import Any

import numpy as np

from ...support.common import Array
from ..data.cases import Cases
from ..data.labelled import conditions_table, dataset_of, table_of
from .split import Splitter


def split_of(cases: Cases, splitter: Splitter, values: Array) -> dict[str, Array]:
    """Split values (..., field, place) that are in the user's units.

    Return p, p̃, p* and the indicator, each of that shape, under the suffixes "", "_mollified",
    "_sharp" and "_indicator". p̃ + p* equals p up to rounding.
    """
    resampling, rows = cases.places.tracking, values.reshape(-1, *values.shape[-2:])
    sharp, indicator = np.empty((2, *rows.shape))
    for k, each in enumerate(rows):
        fields = resampling.to_lattice(cases.standardized(each))
        sharp[k] = cases.in_units(resampling.to_points(splitter.sharp(fields)), is_difference=True)
        indicator[k] = resampling.to_points(splitter.indicator(fields)).clip(0, 1)
    sharp, indicator = sharp.reshape(values.shape), indicator.reshape(values.shape)
    return {"": values, "_mollified": values - sharp, "_sharp": sharp, "_indicator": indicator}


def split_case(cases: Cases, splitter: Splitter, case: int) -> Any:
    """Return the split of one of `cases` as a Dataset."""
    parts = split_of(cases, splitter, cases.in_units(cases.values[case]))
    return dataset_of(
        cases, table_of(cases, parts), conditions_table(cases, cases.space.points[case])
    )
