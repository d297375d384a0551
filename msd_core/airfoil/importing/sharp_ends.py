"""The tips of a sharp-nosed airfoil, which slip between the points of a cloud.

Where the body is thinner than its wall nodes are apart, no hole shows. Its surfaces run on
smoothly, though, and a node stands where they meet.
"""

import numpy as np
import shapely
from numpy.polynomial import Polynomial

from ...support.arrays import Array

# These distances are fractions of the hole's length.
_FIT_RANGE = 0.02, 0.25  # the stretch behind an end to which each surface is fitted
_ON_WALL, _AT_TIP, _FARTHEST = 1e-4, 3e-3, 0.4
_MIN_POINTS = 5  # the fewest points to which a surface is fitted
_MIRROR = np.array([-1, 1])


def with_sharp_ends(loop: Array, points: Array) -> Array | None:
    """Return the loop extended to its sharp nose, and to its tail if that is sharp too.

    Return None unless the nose is sharp. `loop` runs from the tail over the upper surface.
    """
    if (pointed := _with_tip_in_front(loop, points)) is None:
        return None
    from_nose = np.roll(pointed, -int(pointed[:, 0].argmin()), axis=0)[::-1]
    both = _with_tip_in_front(from_nose * _MIRROR, points * _MIRROR)
    if both is None:
        return pointed
    return np.roll(both, -int(both[:, 0].argmin()), axis=0)[::-1] * _MIRROR


def _with_tip_in_front(loop: Array, points: Array) -> Array | None:
    """Extend both surfaces upstream until they meet, and return the loop with that tip.

    Return None unless a point of the cloud lies there, and none inside the wedge.
    """
    front, length = int(loop[:, 0].argmin()), np.ptp(loop[:, 0])
    start, end = loop[front, 0] + length * np.array(_FIT_RANGE)
    sides = [side[side[:, 0] > start] for side in (loop[:front], loop[front:])]
    upper, lower = (_fit_surface(side[side[:, 0] < end], _ON_WALL * length) for side in sides)
    if upper is None or lower is None:
        return None
    ahead = start - length * np.linspace(0, _FARTHEST, 4000)
    if not len(met := ahead[upper(ahead) <= lower(ahead)]):
        return None
    x = met[0]
    distances = np.hypot(points[:, 0] - x, points[:, 1] - upper(x))
    tip, base = points[distances.argmin()], np.array([[start, upper(start)], [start, lower(start)]])
    # Behind a blunt end, the wedge would hold points of the flow.
    core = shapely.Polygon([tip, *(base + base.mean(axis=0)) / 2])
    if distances.min() > _AT_TIP * length or shapely.contains_xy(core, points).any():
        return None
    return np.vstack([sides[0], tip, sides[1]])


def _fit_surface(nodes: Array, tolerance: float) -> Polynomial | None:
    """Fit y as a parabola in x, or return None if the nodes do not lie on one.

    A few outliers are dropped, since they may be points of the flow beside the wall.
    """
    x, y = nodes[np.unique(nodes[:, 0], return_index=True)[1]].T
    while len(x) >= max(_MIN_POINTS, 0.7 * len(nodes)):
        fitted = Polynomial.fit(x, y, 2)
        distances = np.abs(fitted(x) - y)
        if distances.max() < tolerance:
            return fitted
        x, y = x[distances < 0.7 * distances.max()], y[distances < 0.7 * distances.max()]
    return None
