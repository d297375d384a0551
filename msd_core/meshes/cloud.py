"""One set of points that stands for the meshes of all cases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import Array
from .grid import Grid
from .sibson import Neighbours
from .transfer import Transfer

MOST_POINTS = 60_000
_MARGIN = 1.0  # chords around the window, so that its edges lie within the cloud


@dataclass(frozen=True, eq=False)
class Cloud:
    points: Array

    @cached_property
    def neighbours(self) -> Neighbours:
        return Neighbours(self.points)

    def sampling(self, grid: Grid) -> Transfer:
        """From a flattened field to the points, bilinearly."""
        if grid not in self._samplings:
            corners, weights = grid.bilinear(*self.points.T)
            starts = 4 * np.arange(len(corners) + 1, dtype=np.int32)
            self._samplings[grid] = Transfer(weights.ravel(), corners.astype("i4").ravel(), starts)
        return self._samplings[grid]

    @cached_property
    def _samplings(self) -> dict[Grid, Transfer]:
        return {}

    def interpolate(self, values: Array, targets: Array) -> Array:
        """Linearly; outside the cloud, the nearest value."""
        return self.neighbours.linear(targets).apply(values.astype(float))


def around_window(points: Array, grid: Grid) -> Array:
    """The indices of the points that matter to a window; of all, if it holds next to none."""
    near = np.flatnonzero(grid.holds(points[:, 0], points[:, 1], _MARGIN))
    return near if len(near) > 50 else np.arange(len(points))


def thinned(points: Array, grid: Grid, wanted: Array | None = None) -> Array:
    """The indices of up to MOST_POINTS around the window, and of those `wanted` in any case.

    One point stays in each cell of a lattice just coarse enough, so only dense regions lose any.
    """
    kept = around_window(points, grid)
    for cell in 2.0 ** np.arange(-13, 3, 0.5):
        if len(kept) <= MOST_POINTS:
            break
        kept = kept[np.unique(np.floor(points[kept] / cell) @ [1, 1j], return_index=True)[1]]
    return np.union1d(kept, kept if wanted is None else wanted)
