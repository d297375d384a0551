"""The airfoil in the grid: which nodes are solid, their fill, and sampling along the wall."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from ..support.arrays import Array, read_only
from .grid import Grid

MIN_SURFACE_POINTS = 400


@dataclass(frozen=True, eq=False)
class Surface:
    """Points along the outline, and how to read a gridded field at them."""

    x: Array
    y: Array
    is_upper: Array
    nodes: Array
    weights: Array

    def sample(self, field: Array) -> Array:
        return (field.reshape(-1)[self.nodes] * self.weights).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Domain:
    """A grid and the closed outline (wall, 2) of the airfoil in it."""

    grid: Grid
    airfoil: Array

    @cached_property
    def solid(self) -> Array:
        """True at nodes inside the airfoil."""
        inside = shapely.contains_xy(shapely.Polygon(self.airfoil), self.grid.nodes())
        return read_only(inside.reshape(self.grid.shape))

    @cached_property
    def nearest_exterior(self) -> Array:
        """For every node, the flat index of the nearest one outside the airfoil."""
        return self._nearest(~self.solid)

    def fill(self, field: Array) -> Array:
        """Overwrite the inside of the airfoil from the nearest exterior nodes, in place."""
        inside, source = self._fill_pairs
        field.put(inside, field.take(source))
        return field

    @cached_property
    def metric_surface(self) -> Surface:
        """The paper's sampling: bilinear in the filled field, uniform in arc length."""
        x, y, is_upper = self._contour
        nodes, weights = self.grid.bilinear(x, y)
        return Surface(x, y, is_upper, self.nearest_exterior[nodes], weights)

    @cached_property
    def surface(self) -> Surface:
        """Each side read from its own nodes, for plots and loads.

        Where the airfoil is thinner than a cell, the paper's sampling mixes the two sides.
        """
        x, y, is_upper = self._contour
        nodes, weights = self.grid.bilinear(x, y)
        camber = sum(
            np.interp(self.grid.x, np.sort(x[side]), y[side][np.argsort(x[side])]) / 2
            for side in (is_upper, ~is_upper)
        )
        above = self.grid.y[:, None] >= camber
        ahead = self.grid.x < x.min()
        upper = self._nearest(~self.solid & (above | ahead))
        lower = self._nearest(~self.solid & (~above | ahead))
        own = np.where(is_upper[:, None], upper[nodes], lower[nodes])
        return Surface(x, y, is_upper, own, weights)

    @cached_property
    def wall_nodes(self) -> Array:
        """The flat indices that either sampling reads, ascending."""
        return np.union1d(self.metric_surface.nodes, self.surface.nodes)

    @cached_property
    def _fill_pairs(self) -> tuple[Array, Array]:
        inside = np.flatnonzero(self.solid)
        return inside, self.nearest_exterior[inside]

    @cached_property
    def _contour(self) -> tuple[Array, Array, Array]:
        """The outline resampled evenly, from the trailing edge over the upper surface."""
        ring = shapely.LinearRing(self.airfoil)
        ring = ring if ring.is_ccw else ring.reverse()
        start = ring.project(shapely.Point(self.airfoil[self.airfoil[:, 0].argmax()]))
        count = max(MIN_SURFACE_POINTS, 2 * len(self.airfoil))
        along = (start + (np.arange(count) + 0.5) * ring.length / count) % ring.length
        x, y = shapely.get_coordinates(shapely.line_interpolate_point(ring, along)).T
        return x, y, np.arange(count) <= x.argmin()

    def _nearest(self, allowed: Array) -> Array:
        rows, columns = distance_transform_edt(
            ~allowed, (self.grid.dy, self.grid.dx), return_distances=False, return_indices=True
        )
        return (rows.astype(np.intp) * self.grid.nx + columns).ravel()
