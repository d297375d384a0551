"""Relations for checking a supersonic freestream, where isentropic ones do not apply.

The flow is then uniform up to a shock. Behind it, the temperature tells the shock's strength.
"""

import numpy as np

from ...support.arrays import Array
from ..body.wall_shocks import GAMMA

_REACH, _CELL = 0.5, 0.025  # chords


def shock_cp(temperature_ratio: Array, mach: float) -> Array:
    """Return Cp behind the shock that produces the temperature ratio T / T∞.

    Beyond the ratio of a normal shock, the remaining compression is isentropic.
    """
    k = (GAMMA + 1) / (GAMMA - 1)
    strongest = max(1 + 2 * GAMMA / (GAMMA + 1) * (mach**2 - 1), 1)
    shocked = np.clip(temperature_ratio, 1, strongest * (k + strongest) / (k * strongest + 1))
    # Rankine and Hugoniot's T = p (k + p) / (k p + 1), solved for p.
    half = k * (shocked - 1) / 2
    pressure = (half + np.sqrt(half**2 + shocked)) * (temperature_ratio / shocked) ** (
        GAMMA / (GAMMA - 1)
    )
    return (pressure - 1) / (GAMMA / 2 * mach**2)


def compressed(points: Array, temperature_ratio: Array, rise: Array) -> Array:
    """Return the indices of points near the nose where the flow has slowed and `rise` is large.

    `rise` is the change in pressure at each point. Only one point is kept per cell of a lattice, so
    that a boundary layer counts for little.
    """
    near = np.flatnonzero((np.hypot(*points.T) < _REACH) & (temperature_ratio > 1.001))
    near = near[np.argsort(temperature_ratio[near])]
    near = near[np.unique(np.floor(points[near] / _CELL) @ [1, 1j], return_index=True)[1]]
    if not len(near):
        return near
    return near[np.abs(rise[near]) >= 0.5 * np.quantile(np.abs(rise[near]), 0.8)]


def nose_of(points: Array, pressure: Array) -> Array:
    """Return the most upstream point of the high-pressure region.

    Behind an attached shock, the pressure has no peak that would mark the nose.
    """
    ahead = np.median(pressure[points[:, 0] <= np.quantile(points[:, 0], 0.02)])
    high = points[pressure >= ahead + 0.5 * (np.quantile(pressure, 0.995) - ahead)]
    return high[high[:, 0].argmin()] if len(high) else points[pressure.argmax()]
