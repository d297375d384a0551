"""The range that a field keeps in every case, such as a volume fraction's or a density's."""

import numpy as np

from ...support.arrays import Array
from ..data.cases import Cases

_OVERSHOOT = 1e-3  # a solver may overshoot a bound by this fraction of the field's range
_ROUNDING = 1e-6  # the rounding error of single precision, relative to that range or to 1
_NEARLY_ALL = 0.8  # of the cases
_FLOOR = 0.01  # a positive field is never predicted below this fraction of its minimum


def bounds_of(cases: Cases) -> Array:
    """Return (field, [lowest, highest]) in the user's units, infinite where there is no bound.

    A field that is never negative stays so, and one within 0 and 1 stays within both. An extreme
    that nearly all cases share is a state at rest, and is a bound too.
    """
    lows, highs = (cases.in_units(each.T) for each in cases.statistics[:2])
    least, most = lows.min(axis=1), highs.max(axis=1)
    found = np.array(list(map(_bounds, least.tolist(), most.tolist())))
    rounding = _ROUNDING * (most - least)
    for end, (own, extreme) in enumerate(((lows, least), (highs, most))):
        is_reached = np.abs(own - extreme[:, None]) < rounding[:, None]
        is_known = np.abs(found[:, end] - extreme) < rounding  # such as 0, without its rounding
        is_shared = (is_reached.mean(axis=1) >= _NEARLY_ALL) & ~is_known
        found[is_shared, end] = extreme[is_shared]
    return found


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
