"""Where the shocks lie in a gridded field and along the wall, and the density of their position."""

from dataclasses import replace

import numpy as np

from ...meshes.grid import Grid
from ...numerics.front_finder import Crossings, crossings_along
from ...support.arrays import Array
from .wall import Wall
from .wall_shocks import WEAKEST_RISE, sonic_cp


def shock_crossings(
    cp: Array, solid: Array, mach: float | None, least_jump: float = WEAKEST_RISE
) -> Crossings:
    """Return where each row of a field (y, x) crosses a shock: a rise out of supersonic flow.

    If the field is no pressure, `mach` is None, and any front counts.
    """
    # Most rows have no supersonic flow, and need no search.
    rows = np.flatnonzero(cp.min(axis=1) < (np.inf if mach is None else sonic_cp(mach)))
    start, stop = (rows[0], rows[-1] + 1) if len(rows) else (0, 0)
    found, skipped = crossings_along(cp[start:stop], 1, least_jump), start * cp.shape[1]
    found = replace(found, first=found.first + skipped, second=found.second + skipped)
    is_kept = ~(solid.flat[found.first] | solid.flat[found.second])
    if mach is not None:
        is_kept &= (found.jump > 0) & (found.before < sonic_cp(mach))
    return found.where(is_kept)


def field_density(found: Crossings, grid: Grid) -> Array:
    """Return the density (y, x) of the crossings, per chord along x."""
    weights = np.full(len(found.jump), 1 / (grid.x[1] - grid.x[0]))
    return found.spread(weights, grid.size).reshape(grid.shape)


def wall_density(wall: Wall, positions: dict[str, float]) -> Array:
    """Return the density (point) of the x at which each side has its shock, per chord."""
    density = np.zeros(len(wall.x))
    for side, position in positions.items():
        points = np.flatnonzero(wall.is_upper if side == "upper" else ~wall.is_upper)
        points = points[wall.x[points].argsort()]
        x = wall.x[points]
        after = min(max(int(np.searchsorted(x, position)), 1), len(x) - 1)
        gap = max(x[after] - x[after - 1], 1e-9)
        share = (position - x[after - 1]) / gap
        density[points[after - 1 : after + 1]] = (1 - share) / gap, share / gap
    return density
