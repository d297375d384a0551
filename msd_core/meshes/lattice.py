"""An evenly spaced lattice for any points in 1-D or 2-D, and resampling to it and back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from .sibson import Neighbours

MOST_NODES = 400_000  # limit for a lattice that is finer than its data
_EVEN_TOLERANCE = 0.02  # coordinates within this fraction of a step of even spacing count as even
_MAX_REFINEMENT = {1: 8, 2: 2}  # the most that a stretched axis is refined, in 1-D and in 2-D


@dataclass(frozen=True, eq=False)
class Lattice:
    """A rectilinear lattice with ascending `x` and `y`. Fields on it are indexed [y, x].

    One-dimensional data has a lattice with one row.
    """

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
        """The left, right, bottom and top edges of the cells centred on the nodes."""
        across, up = self.dx / 2, self.dy / 2
        return (
            self.x.item(0) - across,
            self.x.item(-1) + across,
            self.y.item(0) - up,
            self.y.item(-1) + up,
        )

    @property
    def nodes(self) -> Array:
        """The (x, y) of every node as (node, 2), in the order of a flattened field."""
        return np.stack(np.meshgrid(self.x, self.y), axis=-1).reshape(-1, 2)

    def has_lines(self, x: Array, y: Array) -> bool:
        """Return whether `x` and `y` equal this lattice's coordinates, apart from rounding."""
        return self.shape == (len(y), len(x)) and all(
            np.abs(own - given).max() <= _EVEN_TOLERANCE * step
            for own, given, step in ((self.x, x, self.dx), (self.y, y, self.dy))
        )

    def holds(self, points: Array, cells: float = 1.0) -> Array:
        """Return a mask of the points that are at most `cells` cells outside the lattice."""
        low, high = np.array([[self.x[0], self.y[0]], [self.x[-1], self.y[-1]]])
        margin = cells * np.array([self.dx, self.dy])
        return ((points >= low - margin) & (points <= high + margin)).all(axis=1)

    def sampling(self, points: Array) -> Any:
        """Return the sparse bilinear weights (point, node). Points outside get empty rows."""
        return _bilinear(self.x, self.y, points, self.holds(points))


@dataclass(frozen=True, eq=False)
class Resampling:
    """Sparse matrices that take values from the data's points to a lattice, and back.

    Every node of the lattice gets a value, even where the data has a gap.
    """

    lattice: Lattice
    onto: Any  # (node, point)
    back: Any  # (point, node)
    is_solid: Array  # (y, x): the nodes in gaps of the data, whose values are only filled in

    def to_lattice(self, values: Array) -> Array:
        """Resample values (field, point) to the lattice, giving (field, y, x)."""
        return np.array([self.onto @ each for each in values]).reshape(-1, *self.lattice.shape)

    def to_points(self, fields: Array) -> Array:
        """Resample fields (field, y, x) to the data's points, giving (field, point)."""
        return np.array([self.back @ each.ravel() for each in fields])


def resampling(points: Array, has_value: Array) -> Resampling:
    """Return the resampling of those `points` (point, 2) that have a value.

    If the points form an even grid, in any order, that grid becomes the lattice.
    """
    if lines := grid_lines(points):
        return of_grid(*lines, points[has_value])
    return _of_cloud(points[has_value])


def grid_lines(points: Array) -> tuple[Array, Array] | None:
    """Return the distinct x and y if the points fill a third of that grid, or else None."""
    x, y = map(distinct_values, points.T)
    return (x, y) if len(x) * len(y) <= 3 * len(points) else None


def nearest_line(lines: Array, values: Array) -> Array:
    """Return the index of the nearest of the ascending `lines` for each value."""
    return np.searchsorted((lines[1:] + lines[:-1]) / 2, values)


def cloud_lattice(points: Array, side: int | None = None) -> Lattice:
    """Return a lattice about as fine as the scattered points, leaving out any far field.

    `side`, if given, is the number of cells along the longer axis.
    """
    from scipy.spatial import KDTree  # slow to import

    low, high, bulk = points.min(axis=0), points.max(axis=0), np.quantile(points, [0.15, 0.85], 0)
    reach = np.ptp(bulk, axis=0).max()
    if (high - low).max() > 8 * reach > 0:  # crop a far field, which would use up the nodes
        low, high = np.maximum(low, bulk[0] - reach), np.minimum(high, bulk[1] + reach)
    gap = np.median(KDTree(points).query(points, 4)[0][:, -1])
    finest = np.sqrt(np.prod(high - low) / min(4 * len(points), MOST_NODES))
    step = (high - low).max() / side if side else max(0.6 * gap, finest)
    counts = np.maximum(np.round((high - low) / step), 4).astype(int)
    return Lattice(
        *(a + (np.arange(n) + 0.5) * (b - a) / n for a, b, n in zip(low, high, counts, strict=True))
    )


def linear_weights(points: Array, targets: Array) -> Any:
    """Return sparse weights (target, point) that interpolate linearly in Delaunay triangles.

    A target outside the triangles takes the value of the nearest point.
    """
    from scipy.sparse import csr_array

    low, size = points.min(axis=0), np.ptp(points, axis=0).max()
    try:
        found = Neighbours((points - low) / size).linear((targets - low) / size)
    except MsdError as error:
        raise MsdError("The points lie on one line. Give one coordinate along it.") from error
    rows = found.weights.astype(np.float32), found.sources, found.row_starts
    return csr_array(rows, shape=(len(targets), len(points)))


def is_remote(points: Array, targets: Array, slack: float = 0.75) -> Array:
    """Return a mask of the targets in gaps: further from the points than their local spacing."""
    from scipy.spatial import KDTree

    tree = KDTree(points)
    distance, nearest = tree.query(targets)
    around = 7 if points.shape[1] < 3 else 15  # the point itself, and one shell of neighbours
    reach, neighbours = tree.query(points, min(around, len(points)))
    is_far = distance > slack * reach[nearest, -1]
    if points.shape[1] == 2 and is_far.any():
        # Among long, thin cells all of a point's nearest neighbours lie in one row, and so say
        # nothing of the distance to the next row.
        offsets = points[neighbours[nearest[is_far]]] - points[nearest[is_far], None]
        widths = np.linalg.svd(offsets, compute_uv=False)
        doubtful = np.flatnonzero(is_far)[widths[:, -1] < 0.2 * widths[:, 0]]
        is_far[doubtful] = ~_is_in_a_cell(points, targets[doubtful])
    return is_far


def _is_in_a_cell(points: Array, targets: Array) -> Array:
    """Return a mask of the targets whose Delaunay triangle is no larger than those beside it."""
    from scipy.spatial import Delaunay, QhullError

    try:
        mesh = Delaunay(points) if len(targets) else None
    except QhullError:  # all points lie on one line
        mesh = None
    if mesh is None:
        return np.zeros(len(targets), dtype=bool)
    areas = np.abs(np.linalg.det(points[mesh.simplices[:, 1:]] - points[mesh.simplices[:, :1]]))
    least = np.full(len(points), np.inf)
    np.minimum.at(least, mesh.simplices, areas[:, None])
    found = mesh.find_simplex(targets)
    return (found >= 0) & (areas[found] < 3 * least[mesh.simplices[found]].max(axis=1))


def _of_cloud(points: Array) -> Resampling:
    lattice = cloud_lattice(points)
    return Resampling(
        lattice=lattice,
        onto=linear_weights(points, lattice.nodes),
        back=lattice.sampling(points),
        is_solid=is_remote(points, lattice.nodes).reshape(lattice.shape),
    )


def of_grid(x: Array, y: Array, points: Array) -> Resampling:
    """Return the resampling of points on the grid lines `x` and `y`.

    Unevenly spaced lines get a finer lattice.
    """
    node_of_point = nearest_line(y, points[:, 1]) * len(x) + nearest_line(x, points[:, 0])
    onto, is_empty = onto_own_nodes(node_of_point, Lattice(x, y).nodes)
    refinement = _MAX_REFINEMENT[1 + (len(y) > 1)]
    lattice = Lattice(even_lines(x, refinement), even_lines(y, refinement))
    spread = _bilinear(x, y, lattice.nodes)
    return Resampling(
        lattice=lattice,
        onto=spread @ onto,
        back=lattice.sampling(points),
        is_solid=(spread @ is_empty > 0.5).reshape(lattice.shape),
    )


def onto_own_nodes(node_of_point: Array, nodes: Array) -> tuple[Any, Array]:
    """Return sparse weights (node, point) for points that each lie on a node, and the empty nodes.

    Points that share a node are averaged. An empty node takes the value of the nearest other one,
    by the positions `nodes` (node, axis).
    """
    from scipy.sparse import csr_array

    counts, points = np.bincount(node_of_point, minlength=len(nodes)), np.arange(len(node_of_point))
    shares = (1 / counts[node_of_point]).astype(np.float32)
    averages = csr_array((shares, (node_of_point, points)), (len(nodes), len(points)))
    return _fill_matrix(nodes, counts > 0) @ averages, counts == 0


def distinct_values(values: Array) -> Array:
    """Return the values in ascending order, once each. Those that differ by rounding are one."""
    ordered = np.unique(values)
    return ordered[np.diff(ordered, prepend=-np.inf) > 1e-6 * np.ptp(ordered)]


def even_lines(lines: Array, refinement: int) -> Array:
    """Return evenly spaced lines over the same range, up to `refinement` times as many."""
    even, steps = np.linspace(lines[0], lines[-1], len(lines)), np.diff(lines)
    if len(lines) < 3 or np.abs(lines - even).max() < _EVEN_TOLERANCE * steps.mean():
        return even
    finer = np.clip(steps.mean() / np.quantile(steps, 0.1), 1, refinement)
    return np.linspace(lines[0], lines[-1], round(len(steps) * finer) + 1)


def _fill_matrix(nodes: Array, is_known: Array) -> Any:
    """Return a sparse matrix (node, node) that fills each unknown node from the nearest known.

    Equally near known nodes are averaged, and known nodes keep their values.
    """
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree

    known, unknown = np.flatnonzero(is_known), np.flatnonzero(~is_known)
    distances, near = KDTree(nodes[known]).query(nodes[unknown], min(6, len(known)))
    # Average the ties, so that mirrored data gives a mirrored result.
    is_tied = distances <= distances[:, :1] * (1 + 1e-4)
    weights = (is_tied / is_tied.sum(axis=1, keepdims=True))[is_tied]
    rows, columns = np.r_[known, unknown[is_tied.nonzero()[0]]], np.r_[known, known[near[is_tied]]]
    values = np.r_[np.ones(len(known)), weights].astype(np.float32)
    return csr_array((values, (rows, columns)), (len(nodes), len(nodes)))


def _bilinear(x: Array, y: Array, points: Array, is_used: Array | bool = True) -> Any:
    return interpolation_weights([y, x], points[:, ::-1], is_used)


def interpolation_weights(
    lines: Sequence[Array], points: Array, is_used: Array | bool = True
) -> Any:
    """Return sparse weights (point, node) that interpolate linearly along each axis of a lattice.

    `points` (point, axis) has its columns in the order of `lines`. Points beyond the lattice take
    the value at its edge, and those that are not `is_used` get an empty row.
    """
    from scipy.sparse import csr_array

    count = len(points)
    nodes, weights = np.zeros((1, count), dtype=int), np.ones((1, count)) * is_used
    for along, values in zip(lines, points.T, strict=True):
        sides, shares = _bracketing_lines(along, values)
        nodes = (nodes[:, None] * len(along) + sides).reshape(-1, count)
        weights = (weights[:, None] * shares).reshape(-1, count)
    places = np.tile(np.arange(count), len(nodes)), nodes.ravel()
    shape = count, math.prod(map(len, lines))
    matrix = csr_array((weights.astype(np.float32).ravel(), places), shape)
    matrix.eliminate_zeros()
    return matrix


def _bracketing_lines(lines: Array, values: Array) -> tuple[Array, Array]:
    """Return the indices of the lines around each value and their weights, both (2, value)."""
    place = np.interp(values, lines, np.arange(len(lines)))
    place = np.where(np.abs(place - place.round()) < _EVEN_TOLERANCE, place.round(), place)
    below = place.astype(int)
    sides = np.array([below, np.minimum(below + 1, len(lines) - 1)])
    return sides, np.array([1 - (place - below), place - below])
