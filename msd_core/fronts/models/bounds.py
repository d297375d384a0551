"""The range that a field keeps in every case, such as a volume fraction's or a density's."""

import numpy as np

from ...support.arrays import Array
from ..data.cases import Cases

_OVERSHOOT = 1e-3  # a solver may overshoot a bound by this fraction of the field's range
_ROUNDING = 1e-6  # the rounding error of single precision, relative to that range or to 1
_FLOOR = 0.01  # a positive field is never predicted below this fraction of its minimum


def bounds_of(cases: Cases) -> Array:
    """Return (field, [lowest, highest]) in the user's units, infinite where there is no bound.

    A field that is never negative stays so, and one within 0 and 1 stays within both.
    """
    extremes = np.column_stack([cases.values.min(axis=(0, 2)), cases.values.max(axis=(0, 2))])
    return np.array([_bounds(*each) for each in cases.in_units(extremes).tolist()])


def _bounds(least: float, most: float) -> tuple[float, float]:
    """Return the (lower, upper) bound of a field with this minimum and maximum."""
    span = most - least
    if least < -_OVERSHOOT * span or not span:
        return -np.inf, np.inf
    # If the solver overshoots a bound, widen it, so that the training cases are still reproduced.
    low = 0.0 if abs(least) < _ROUNDING * span else min(least, _FLOOR * least)
    if most > 1 + _OVERSHOOT * span:
        return low, np.inf
    return low, most if most > 1 + _ROUNDING else 1.0
