"""The range that a field keeps in every case, such as a volume fraction's or a density's."""

import numpy as np

from ...support.arrays import Array
from ..data.cases import Cases

_OVERSHOOT = 1e-3  # of a field's range, by which a solver may miss a bound
_ROUNDING = 1e-6  # of that range, or of 1: what single precision may have added
_FLOOR = 0.01  # of a positive field's least value, below which no prediction goes


def bounds_of(cases: Cases) -> Array:
    """Return (field, [lowest, highest]) in the user's units, infinite where there is no bound.

    A field that is never negative stays so, and one within 0 and 1 stays within both.
    """
    extremes = np.column_stack([cases.values.min(axis=(0, 2)), cases.values.max(axis=(0, 2))])
    return np.array([_bounds(*each) for each in cases.in_units(extremes).tolist()])


def _bounds(least: float, most: float) -> tuple[float, float]:
    span = most - least
    if least < -_OVERSHOOT * span or not span:
        return -np.inf, np.inf
    # Where the solver itself overshoots, its own cases must still come back.
    low = 0.0 if abs(least) < _ROUNDING * span else min(least, _FLOOR * least)
    if most > 1 + _OVERSHOOT * span:
        return low, np.inf
    return low, most if most > 1 + _ROUNDING else 1.0
