"""What takes the place of isentropic flow ahead of the airfoil when the freestream is supersonic.

The flow is then uniform up to a shock. Behind it, the temperature tells the shock's strength.
"""

import numpy as np

from ...support.arrays import Array
from ..body.wall_shocks import GAMMA

_REACH, _CELL = 0.5, 0.025  # chords


def shock_cp(warmth: Array, mach: float) -> Array:
    """Cp behind the shock that gives this temperature; beyond a normal shock, isentropically."""
    k = (GAMMA + 1) / (GAMMA - 1)
    strongest = max(1 + 2 * GAMMA / (GAMMA + 1) * (mach**2 - 1), 1)
    shocked = np.clip(warmth, 1, strongest * (k + strongest) / (k * strongest + 1))
    # Rankine and Hugoniot's T = p (k + p) / (k p + 1), solved for p.
    half = k * (shocked - 1) / 2
    pressure = (half + np.sqrt(half**2 + shocked)) * (warmth / shocked) ** (GAMMA / (GAMMA - 1))
    return (pressure - 1) / (GAMMA / 2 * mach**2)


def compressed(points: Array, warmth: Array, rise: Array) -> Array:
    """The points around the nose where the flow has slowed, and the pressure changed by `rise`.

    One stands for each cell of a lattice, so that a boundary layer counts for little.
    """
    near = np.flatnonzero((np.hypot(*points.T) < _REACH) & (warmth > 1.001))
    near = near[np.argsort(warmth[near])]
    near = near[np.unique(np.floor(points[near] / _CELL) @ [1, 1j], return_index=True)[1]]
    if not len(near):
        return near
    return near[np.abs(rise[near]) >= 0.5 * np.quantile(np.abs(rise[near]), 0.8)]


def nose_of(points: Array, pressure: Array) -> Array:
    """The front of the high pressure, which behind an attached shock has no peak of its own."""
    ahead = np.median(pressure[points[:, 0] <= np.quantile(points[:, 0], 0.02)])
    high = points[pressure >= ahead + 0.5 * (np.quantile(pressure, 0.995) - ahead)]
    return high[high[:, 0].argmin()] if len(high) else points[pressure.argmax()]
