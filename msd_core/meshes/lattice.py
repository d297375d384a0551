"""An evenly spaced lattice for any points in one or two dimensions, and the way there and back."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support.common import Array, MsdError
from .sibson import Neighbours

MOST_NODES = 400_000  # of a lattice that is finer than its data
_EVEN = 0.02  # of a step: coordinates that stray less are evenly spaced, but for rounding
_REFINEMENT = {1: 8, 2: 2}  # at most, along each stretched axis


@dataclass(frozen=True, eq=False)
class Lattice:
    """Nodes (y, x), ascending. A line is a lattice with one row."""

    x: Array
    y: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    @property
    def is_line(self) -> bool:
        return len(self.y) == 1

    @property
    def dx(self) -> float:
        return float(np.ptp(self.x)) / (len(self.x) - 1)

    @property
    def dy(self) -> float:
        return self.dx if self.is_line else float(np.ptp(self.y)) / (len(self.y) - 1)

    @property
    def length(self) -> float:
        return float(max(np.ptp(self.x), np.ptp(self.y)))

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top of the cells around the nodes."""
        across, up = self.dx / 2, self.dy / 2
        return (
            self.x.item(0) - across,
            self.x.item(-1) + across,
            self.y.item(0) - up,
            self.y.item(-1) + up,
        )

    @property
    def nodes(self) -> Array:
        """(node, [x, y])."""
        return np.stack(np.meshgrid(self.x, self.y), axis=-1).reshape(-1, 2)

    def has_lines(self, x: Array, y: Array) -> bool:
        """Whether these are its own lines, but for rounding."""
        return self.shape == (len(y), len(x)) and all(
            np.abs(own - given).max() <= _EVEN * step
            for own, given, step in ((self.x, x, self.dx), (self.y, y, self.dy))
        )

    def holds(self, points: Array, cells: float = 1.0) -> Array:
        low, high = np.array([[self.x[0], self.y[0]], [self.x[-1], self.y[-1]]])
        margin = cells * np.array([self.dx, self.dy])
        return ((points >= low - margin) & (points <= high + margin)).all(axis=1)

    def sampling(self, points: Array) -> Any:
        """A sparse matrix (point, node), bilinear. Its rows are empty for points outside."""
        return _bilinear(self.x, self.y, points, self.holds(points))


@dataclass(frozen=True, eq=False)
class Resampling:
    """Sparse matrices between the points that hold values and a lattice, which has no gaps."""

    lattice: Lattice
    onto: Any  # (node, point)
    back: Any  # (point, node)
    is_solid: Array  # (y, x): nodes whose values are only filled in

    def to_lattice(self, values: Array) -> Array:
        """(field, point) as (field, y, x)."""
        return np.array([self.onto @ each for each in values]).reshape(-1, *self.lattice.shape)

    def to_points(self, fields: Array) -> Array:
        return np.array([self.back @ each.ravel() for each in fields])


def resampling(points: Array, has_value: Array) -> Resampling:
    """For points (point, [x, y]). Those of an even grid stay the nodes, in whatever order."""
    if lines := grid_lines(points):
        return of_grid(*lines, points[has_value])
    return _of_cloud(points[has_value])


def grid_lines(points: Array) -> tuple[Array, Array] | None:
    """The x and y of a rectilinear grid, if the points fill much of one."""
    x, y = map(_distinct, points.T)
    return (x, y) if len(x) * len(y) <= 3 * len(points) else None


def nearest_line(lines: Array, values: Array) -> Array:
    return np.searchsorted((lines[1:] + lines[:-1]) / 2, values)


def cloud_lattice(points: Array, side: int | None = None) -> Lattice:
    """Cells about as fine as the points, over where nearly all of them lie.

    With `side`, that many cells along the longer axis.
    """
    from scipy.spatial import KDTree  # slow to import

    low, high, bulk = points.min(axis=0), points.max(axis=0), np.quantile(points, [0.15, 0.85], 0)
    reach = np.ptp(bulk, axis=0).max()
    if (high - low).max() > 8 * reach > 0:  # a far field, which would take all the nodes
        low, high = np.maximum(low, bulk[0] - reach), np.minimum(high, bulk[1] + reach)
    gap = np.median(KDTree(points).query(points, 4)[0][:, -1])
    finest = np.sqrt(np.prod(high - low) / min(4 * len(points), MOST_NODES))
    step = (high - low).max() / side if side else max(0.6 * gap, finest)
    counts = np.maximum(np.round((high - low) / step), 4).astype(int)
    return Lattice(
        *(a + (np.arange(n) + 0.5) * (b - a) / n for a, b, n in zip(low, high, counts, strict=True))
    )


def linear_weights(points: Array, targets: Array) -> Any:
    """A sparse matrix (target, point): linear in triangles, and the nearest point beyond them."""
    from scipy.sparse import csr_array

    low, size = points.min(axis=0), np.ptp(points, axis=0).max()
    try:
        found = Neighbours((points - low) / size).linear((targets - low) / size)
    except MsdError as error:
        raise MsdError("The points lie on one line. Give one coordinate along it.") from error
    rows = found.weights.astype(np.float32), found.sources, found.row_starts
    return csr_array(rows, shape=(len(targets), len(points)))


def is_remote(points: Array, targets: Array) -> Array:
    """Whether each target lies in a gap: further from the points than they are from each other."""
    from scipy.spatial import KDTree

    tree = KDTree(points)
    distance, nearest = tree.query(targets)
    return distance > 0.75 * tree.query(points, min(7, len(points)))[0][nearest, -1]


def _of_cloud(points: Array) -> Resampling:
    lattice = cloud_lattice(points)
    return Resampling(
        lattice=lattice,
        onto=linear_weights(points, lattice.nodes),
        back=lattice.sampling(points),
        is_solid=is_remote(points, lattice.nodes).reshape(lattice.shape),
    )


def of_grid(x: Array, y: Array, points: Array) -> Resampling:
    """Return the resampling of points on the lines x and y. Uneven lines get a finer lattice."""
    from scipy.sparse import csr_array

    own = nearest_line(y, points[:, 1]) * len(x) + nearest_line(x, points[:, 0])
    counts = np.bincount(own, minlength=len(x) * len(y))
    shares = (1 / counts[own]).astype(np.float32), (own, np.arange(len(own)))
    onto = _filling(Lattice(x, y).nodes, counts > 0) @ csr_array(shares, (len(counts), len(own)))
    refinement = _REFINEMENT[1 + (len(y) > 1)]
    lattice = Lattice(_evened(x, refinement), _evened(y, refinement))
    spread = _bilinear(x, y, lattice.nodes)
    return Resampling(
        lattice=lattice,
        onto=spread @ onto,
        back=lattice.sampling(points),
        is_solid=(spread @ (counts == 0) > 0.5).reshape(lattice.shape),
    )


def _distinct(values: Array) -> Array:
    ordered = np.unique(values)
    return ordered[np.diff(ordered, prepend=-np.inf) > 1e-6 * np.ptp(ordered)]


def _evened(lines: Array, refinement: int) -> Array:
    even, steps = np.linspace(lines[0], lines[-1], len(lines)), np.diff(lines)
    if len(lines) < 3 or np.abs(lines - even).max() < _EVEN * steps.mean():
        return even
    finer = np.clip(steps.mean() / np.quantile(steps, 0.1), 1, refinement)
    return np.linspace(lines[0], lines[-1], round(len(steps) * finer) + 1)


def _filling(nodes: Array, is_known: Array) -> Any:
    """(node, node): an unknown node takes the mean of the nearest known ones."""
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree

    known, unknown = np.flatnonzero(is_known), np.flatnonzero(~is_known)
    distances, near = KDTree(nodes[known]).query(nodes[unknown], min(6, len(known)))
    is_tied = distances <= distances[:, :1] * (1 + 1e-4)  # or a mirror image would differ
    weights = (is_tied / is_tied.sum(axis=1, keepdims=True))[is_tied]
    rows, columns = np.r_[known, unknown[is_tied.nonzero()[0]]], np.r_[known, known[near[is_tied]]]
    values = np.r_[np.ones(len(known)), weights].astype(np.float32)
    return csr_array((values, (rows, columns)), (len(nodes), len(nodes)))


def _bilinear(x: Array, y: Array, points: Array, is_used: Array | bool = True) -> Any:
    from scipy.sparse import csr_array

    (columns, across), (rows, up) = _between(x, points[:, 0]), _between(y, points[:, 1])
    weights = (up[:, None] * across * is_used).astype(np.float32).ravel()
    places = np.tile(np.arange(len(points)), 4), (rows[:, None] * len(x) + columns).ravel()
    matrix = csr_array((weights, places), (len(points), len(x) * len(y)))
    matrix.eliminate_zeros()
    return matrix


def _between(lines: Array, values: Array) -> tuple[Array, Array]:
    """The lines to either side of each value, and their weights, each (2, value)."""
    place = np.interp(values, lines, np.arange(len(lines)))
    place = np.where(np.abs(place - place.round()) < _EVEN, place.round(), place)
    below = place.astype(int)
    sides = np.array([below, np.minimum(below + 1, len(lines) - 1)])
    return sides, np.array([1 - (place - below), place - below])
