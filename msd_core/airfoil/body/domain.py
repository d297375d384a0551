"""The airfoil in the grid: which nodes are solid, their fill, and sampling along the wall."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...meshes.grid import Grid
from ...support.arrays import Array, read_only
from ...support.errors import MsdError
from .outline import arc_lengths, at_vertex, in_order

MIN_SURFACE_POINTS = 400
_MARGIN = 4  # nodes around the airfoil's box


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """Points along the outline, with the nodes and weights that interpolate a field to them."""

    x: Array
    y: Array
    is_upper: Array
    nodes: Array
    weights: Array

    def __repr__(self) -> str:
        return f"<Surface of {len(self.x)} points>"

    def sample(self, field: Array) -> Array:
        """Interpolate a field (y, x) to the points."""
        return (field.reshape(-1)[self.nodes] * self.weights).sum(axis=1)


@dataclass(frozen=True, eq=False)
class NearestFluid:
    """The nearest fluid node for each node in a box around the airfoil.

    All arrays hold flat grid indices. `upper` and `lower` search only that side of the airfoil.
    """

    nodes: Array  # ascending
    either_side: Array
    upper: Array
    lower: Array

    def lookup(self, table: Array, nodes: Array) -> Array:
        """Return the entries of `table` (`either_side`, `upper` or `lower`) for these nodes."""
        return table[np.searchsorted(self.nodes, nodes)]


@dataclass(frozen=True, eq=False, repr=False)
class Domain:
    """A grid and the airfoil in it: the `domain` of snapshots and predictions.

    Attributes
    ----------
    grid : Grid
        The nodes.
    airfoil : ndarray, shape (vertex, 2)
        The closed outline, in chords.
    solid : ndarray of bool, shape (y, x)
        True inside the airfoil.
    surface : object
        Points along the outline: `x`, `y`, `is_upper`, and `sample(field)` for the values there.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> snapshots.domain.surface.sample(snapshots[0].cp).shape == snapshots.domain.surface.x.shape
    True
    """

    grid: Grid
    airfoil: Array
    stored: NearestFluid | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"<Domain: an airfoil of {len(self.airfoil)} points in {self.grid}>"

    @cached_property
    def outline(self) -> Array:
        """The closed outline in the dataset's order, whichever order `airfoil` has."""
        return in_order(self.airfoil)

    @cached_property
    def nearest_fluid(self) -> NearestFluid:
        return self.stored or self._find_nearest_fluid()

    @cached_property
    def solid(self) -> Array:
        """A mask (y, x) that is true at the nodes inside the airfoil."""
        inside = np.zeros(self.grid.shape, dtype=bool)
        inside.put(self._fill_pairs[0], True)
        return read_only(inside)

    def fill(self, field: Array) -> Array:
        """Overwrite the inside of the airfoil from the nearest exterior nodes, in place."""
        inside, source = self._fill_pairs
        field.put(inside, field.take(source))
        return field

    @cached_property
    def metric_surface(self) -> Surface:
        """The paper's wall sampling: bilinear in the filled field, uniform in arc length."""
        x, y, is_upper = self._contour
        (nodes, weights), near = self.grid.bilinear(x, y), self.nearest_fluid
        return Surface(x, y, is_upper, near.lookup(near.either_side, nodes), weights)

    @cached_property
    def surface(self) -> Surface:
        """The points of `metric_surface`, with each side interpolated from its own nodes."""
        return self.sampling(*self._contour)

    def sampling(self, x: Array, y: Array, is_upper: Array) -> Surface:
        """Return a sampling of these outline points, each from the nodes of its own side.

        Where the airfoil is thinner than a cell, the paper's sampling mixes the two sides.
        """
        (nodes, weights), near = self.grid.bilinear(x, y), self.nearest_fluid
        upper, lower = (near.lookup(side, nodes) for side in (near.upper, near.lower))
        return Surface(x, y, is_upper, np.where(is_upper[:, None], upper, lower), weights)

    @cached_property
    def wall_nodes(self) -> Array:
        """The flat indices of the nodes that `metric_surface` or `surface` reads, ascending."""
        return np.union1d(self.metric_surface.nodes, self.surface.nodes)

    @cached_property
    def _fill_pairs(self) -> tuple[Array, Array]:
        """The flat indices of the solid nodes, and of the fluid node that each one copies."""
        near = self.nearest_fluid
        inside = near.either_side != near.nodes
        return near.nodes[inside], near.either_side[inside]

    @cached_property
    def _contour(self) -> tuple[Array, Array, Array]:
        """The x, y and `is_upper` of evenly spaced points along the outline.

        They start at the trailing edge and run over the upper surface first.
        """
        arc, count = arc_lengths(self.outline), max(MIN_SURFACE_POINTS, 2 * len(self.airfoil))
        along = (np.arange(count) + 0.5) * arc[-1] / count
        x, y = at_vertex(self.outline, np.interp(along, arc, np.arange(len(arc)))).T
        return x, y, np.arange(count) <= x.argmin()

    def _find_nearest_fluid(self) -> NearestFluid:
        import shapely  # slow to import, and a stored model does not need it
        from scipy.ndimage import distance_transform_edt

        grid = self.grid
        rows, columns = (
            np.arange(max(each.min() - _MARGIN, 0), min(each.max() + _MARGIN + 1, side))
            for each, side in zip(
                np.divmod(grid.bilinear(*self.outline.T)[0], grid.nx), grid.shape, strict=True
            )
        )
        nodes, x, y = rows[:, None] * grid.nx + columns, grid.x[columns], grid.y[rows, None]
        outside = ~shapely.contains_xy(shapely.Polygon(self.outline), x, y)
        wall_x, wall_y, is_upper = self._contour
        camber = sum(
            np.interp(x, np.sort(wall_x[side]), wall_y[side][np.argsort(wall_x[side])]) / 2
            for side in (is_upper, ~is_upper)
        )

        def nearest(allowed: Array) -> Array:
            if not allowed.any():  # the window shows only the other side
                allowed = outside
            found = distance_transform_edt(
                ~allowed, (grid.dy, grid.dx), return_distances=False, return_indices=True
            )
            return nodes[tuple(found)].ravel()

        if not outside.any():
            raise MsdError("The airfoil covers the whole grid. Give coordinates in chords.")
        above, ahead = y >= camber, x < wall_x.min()
        sides = outside, outside & (above | ahead), outside & (~above | ahead)
        return NearestFluid(nodes.ravel(), *map(nearest, sides))
