"""Where a shock meets the airfoil, read from the pressure along it."""

import numpy as np

from .wall import Wall

GAMMA = 1.4
_REACH = 0.02  # chords to each side over which a rise is measured
WEAKEST_RISE = 0.08  # in Cp


def sonic_cp(mach: float) -> float:
    """Return the pressure coefficient at which isentropic flow reaches Mach 1."""
    ratio = ((2 + (GAMMA - 1) * mach**2) / (GAMMA + 1)) ** (GAMMA / (GAMMA - 1))
    return float(2 * (ratio - 1) / (GAMMA * mach**2))


def wall_shocks(wall: Wall, mach: float) -> dict[str, tuple[float, float]]:
    """Return (x, Cp) of the shock on the "upper" and "lower" surface, where there is one.

    The shock is the steepest pressure rise out of supersonic flow.

    The paper's shock centroid also counts the steep flow around the nose, which pulls it off a
    weak shock; a marker on a Cp curve should sit on the shock itself.
    """
    found = {}
    for name, side in (("upper", wall.is_upper), ("lower", ~wall.is_upper)):
        if not side.any():
            continue
        order = np.argsort(wall.x[side])
        x, values = wall.x[side][order], wall.cp[side][order]
        before, after = np.interp(x - _REACH, x, values), np.interp(x + _REACH, x, values)
        rise = after - before
        candidates = np.where(before < sonic_cp(mach), rise, 0)
        if candidates.max() < WEAKEST_RISE:
            continue
        near = np.abs(x - x[candidates.argmax()]) < 2 * _REACH
        weight = np.maximum(rise[near] - candidates.max() / 2, 0)
        position = float(np.average(x[near], weights=weight))
        found[name] = position, float(np.interp(position, x, values))
    return found
