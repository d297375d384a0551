"""Natural-neighbour (Sibson) interpolation as a sparse matrix, built once per mesh.

A source's weight is the share of the target's Voronoi cell that the source would lose to it.
Points are complex numbers here, measured from their target.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, KDTree, QhullError

from ..support.arrays import Array, compiled
from ..support.errors import MsdError

# Barycentric coordinates this small put a target on a vertex or on the hull.
_ON_EDGE = 1e-9
_BATCH = 20_000  # targets at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class Transfer:
    """Interpolation weights in compressed rows: one row per target, one column per source."""

    weights: Array
    sources: Array
    row_starts: Array
    source_count: int

    @cached_property
    def matrix(self) -> sparse.csr_array:
        shape = len(self.row_starts) - 1, self.source_count
        return sparse.csr_array((self.weights, self.sources, self.row_starts), shape=shape)

    def apply(self, values: Array) -> Array:
        """One variable at the targets, in single precision."""
        return _apply(self.weights, self.sources, self.row_starts, values)

    def apply_four(self, columns: Array) -> Array:
        """Four variables (source, 4) as (4, target), in one pass over the weights."""
        return _apply_four(self.weights, self.sources, self.row_starts, columns.astype(float))


@compiled
def _apply(weights: Array, sources: Array, row_starts: Array, values: Array) -> Array:
    out = np.empty(len(row_starts) - 1, dtype=np.float32)
    for target in range(len(out)):
        total = 0.0
        for n in range(np.uint64(row_starts[target]), np.uint64(row_starts[target + 1])):
            total += weights[n] * values[np.uint64(sources[n])]
        out[target] = total
    return out


@compiled
def _apply_four(weights: Array, sources: Array, row_starts: Array, columns: Array) -> Array:
    out = np.empty((4, len(row_starts) - 1))
    for target in range(out.shape[1]):
        a = b = c = d = 0.0
        for n in range(np.uint64(row_starts[target]), np.uint64(row_starts[target + 1])):
            weight, source = weights[n], np.uint64(sources[n])
            a, b = a + weight * columns[source, 0], b + weight * columns[source, 1]
            c, d = c + weight * columns[source, 2], d + weight * columns[source, 3]
        out[0, target], out[1, target], out[2, target], out[3, target] = a, b, c, d
    return out


def natural_neighbour(points: Array, targets: Array) -> Transfer:
    """Sibson weights inside the hull of `points`, the nearest point outside it."""
    try:
        mesh = Delaunay(np.asarray(points, dtype=float))
    except QhullError as error:
        raise MsdError("The mesh points lie on one line. Give a 2-D flow field.") from error
    tree = KDTree(mesh.points)
    batches = np.split(targets, range(_BATCH, len(targets), _BATCH))
    matrix = sparse.vstack([_weights(mesh, tree, batch) for batch in batches], format="csr")
    return Transfer(matrix.data, matrix.indices, matrix.indptr, len(points))


def _weights(mesh: Delaunay, tree: KDTree, targets: Array) -> sparse.csr_array:
    home, places = mesh.find_simplex(targets), targets @ [1, 1j]
    outside, inside = np.flatnonzero(home < 0), np.flatnonzero(home >= 0)
    corners = _corners(mesh, home[inside], places[inside])
    linear = _cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1))
    linear /= linear.sum(axis=1, keepdims=True)
    # There Sibson's cell is unbounded or empty, and its limit is linear interpolation.
    on_hull = ((linear < _ON_EDGE) & (mesh.neighbors[home[inside]] < 0)).any(axis=1)
    limit = on_hull | (linear.max(axis=1) > 1 - _ON_EDGE)
    entries = [
        (outside, tree.query(targets[outside])[1], np.ones(len(outside))),
        (inside[limit].repeat(3), mesh.simplices[home[inside[limit]]], linear[limit]),
        *_lost_areas(mesh, places, inside[~limit], home[inside[~limit]]),
    ]
    rows, columns, areas = (np.concatenate(part, axis=None) for part in zip(*entries, strict=True))
    areas /= np.bincount(rows, areas)[rows]
    indices = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((areas, indices), shape=(len(targets), mesh.npoints))


def _lost_areas(
    mesh: Delaunay, places: Array, target: Array, triangle: Array
) -> list[tuple[Array, Array, Array]]:
    """(target, source, piece of area), from the triangles whose circumcircle holds the target.

    Those triangles form a tree, so all targets walk outward from their own, never turning back.
    Every side of a lost polygon lies on a bisector and can be cut at the midpoint of the two
    points bisected. The shoelace terms then add up edge by edge, in any order.
    """
    pieces = []
    previous = np.full(len(target), -2)
    while len(target):
        corners = _corners(mesh, triangle, places[target])
        centre = _circumcentre(*corners.T)
        onward = []
        for opposite, (i, j) in enumerate([(1, 2), (2, 0), (0, 1)]):
            a, b, beyond = corners[:, i], corners[:, j], mesh.neighbors[triangle, opposite]
            others = _corners(mesh, beyond, places[target])
            their_centre = _circumcentre(*others.T)
            holds = (beyond >= 0) & (abs(their_centre) < abs(their_centre - others[:, 0]))
            advances = holds & (beyond != previous)
            onward.append((target[advances], beyond[advances], triangle[advances]))
            is_rim = ~holds & (beyond != previous)
            new_corner = np.zeros(len(target), dtype=complex)
            new_corner[is_rim] = _circumcentre(0, a[is_rim], b[is_rim])
            shared = _cross((a + b) / 2, centre)
            pieces += [
                (target, mesh.simplices[triangle, i], shared + _cross(new_corner, b / 2)),
                (target, mesh.simplices[triangle, j], -shared - _cross(new_corner, a / 2)),
            ]
        target, triangle, previous = (np.concatenate(part) for part in zip(*onward, strict=True))
    return pieces


def _corners(mesh: Delaunay, triangles: Array, origins: Array) -> Array:
    return mesh.points.view(complex)[mesh.simplices[triangles], 0] - origins[:, None]


def _cross(a: Array, b: Array) -> Array:
    return a.real * b.imag - a.imag * b.real


def _circumcentre(origin: Array | float, a: Array, b: Array) -> Array:
    a, b = a - origin, b - origin
    # A flat triangle has its centre at infinity, and then holds no target.
    with np.errstate(divide="ignore", invalid="ignore"):
        return origin + 1j * (abs(b) ** 2 * a - abs(a) ** 2 * b) / (2 * _cross(a, b))
