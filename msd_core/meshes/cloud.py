"""One shared set of points that represents the meshes of all cases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import Array
from .grid import Grid
from .sibson import Neighbours
from .transfer import Transfer

MAX_CLOUD_POINTS = 60_000
_MARGIN = 1.0  # chords kept around the window, so that its edges lie within the cloud


@dataclass(frozen=True, eq=False)
class Cloud:
    """Scattered points (point, 2), with a cached triangulation and cached grid weights."""

    points: Array

    @cached_property
    def neighbours(self) -> Neighbours:
        return Neighbours(self.points)

    def sampling(self, grid: Grid) -> Transfer:
        """Return the bilinear weights that take a flattened field on `grid` to these points."""
        if grid not in self._samplings:
            corners, weights = grid.bilinear(*self.points.T)
            starts = 4 * np.arange(len(corners) + 1, dtype=np.int32)
            self._samplings[grid] = Transfer(weights.ravel(), corners.astype("i4").ravel(), starts)
        return self._samplings[grid]

    @cached_property
    def _samplings(self) -> dict[Grid, Transfer]:
        return {}

    def interpolate(self, values: Array, targets: Array) -> Array:
        """Interpolate `values` linearly to `targets`. Outside the cloud, use the nearest one."""
        return self.neighbours.linear(targets).apply(values.astype(float))


def around_window(points: Array, grid: Grid) -> Array:
    """Return the indices of the points in or near the grid's window.

    If there are hardly any, return the indices of all points.
    """
    near = np.flatnonzero(grid.holds(points[:, 0], points[:, 1], _MARGIN))
    return near if len(near) > 50 else np.arange(len(points))


def thinned(points: Array, grid: Grid, wanted: Array | None = None) -> Array:
    """Return the indices of at most MAX_CLOUD_POINTS points near the window, plus `wanted`.

    One point is kept per cell of a lattice that is just coarse enough, so only dense regions lose
    points.
    """
    kept = around_window(points, grid)
    for cell in 2.0 ** np.arange(-13, 3, 0.5):
        if len(kept) <= MAX_CLOUD_POINTS:
            break
        kept = kept[np.unique(np.floor(points[kept] / cell) @ [1, 1j], return_index=True)[1]]
    return np.union1d(kept, kept if wanted is None else wanted)
