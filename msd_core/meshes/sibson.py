"""Natural-neighbour (Sibson) weights, in bounded time and memory on any points.

A source's weight is the share of the target's Voronoi cell that the source would lose to it.
"""

import numpy as np

from ..support.arrays import Array
from ..support.compiler import compiled
from ..support.errors import MsdError
from .delaunay import (
    FRAME,
    REACH,
    ZERO,
    Triangulation,
    cavity,
    corner_at,
    distinct_points,
    following,
    locate,
    triangulate,
    turn,
)
from .transfer import Transfer

_STEPS = 2**36  # integer steps per chord; points closer than one step coincide
_BATCH = 8192  # targets at a time
# Limits on the neighbours of one target, and on their mean over a batch. A target that exceeds them
# is interpolated linearly in its triangle.
_MAX_NEIGHBOURS, _MEAN_NEIGHBOURS = 1024, 64
_TOLERANCE = 1e-9  # round-off allowed in the weights


def natural_neighbour(points: Array, targets: Array) -> Transfer:
    """Return Sibson weights from `points` to `targets`. Outside the hull, use the nearest point."""
    return Neighbours(points, np.abs(targets).max()).weights(targets, is_linear=False)


class Neighbours:
    """Points, triangulated once for any number of targets within `extent` of the origin.

    Where points coincide, the first is used. Points over 30,000 chords away are left out.
    """

    def __init__(self, points: Array, extent: float = 1.0) -> None:
        self._steps = _STEPS / max(extent / 1024, 1)
        nodes, kept = distinct_points(np.asarray(points, dtype=float), self._steps)
        (self._mesh, self._tree), self._kept = triangulate(nodes), kept.astype(np.int32)
        if not (self._mesh.origins.reshape(-1, 3) >= FRAME).all(axis=1).any():
            raise MsdError("The mesh points lie on one line. Give a 2-D flow field, in chords.")

    def linear(self, targets: Array) -> Transfer:
        return self.weights(targets, is_linear=True)

    def weights(self, targets: Array, is_linear: bool) -> Transfer:
        """Return barycentric weights if `is_linear`, or else Sibson's, for the `targets`."""
        places = np.rint(np.asarray(targets, dtype=float) * self._steps)
        places = np.ascontiguousarray(places.clip(-REACH, REACH), dtype=np.int64)
        batches = [
            [part.copy() for part in _weights(self._mesh, places[k : k + _BATCH], is_linear)]
            for k in range(0, max(len(places), 1), _BATCH)
        ]
        weights, sources, counts = (np.concatenate(part) for part in zip(*batches, strict=True))
        starts = np.r_[0, np.cumsum(counts)].astype(np.int32)
        outside = np.flatnonzero(sources[starts[:-1]] < FRAME)
        sources[starts[outside]] = FRAME + self._tree.query(places[outside])[1]
        return Transfer(weights, self._kept[sources - FRAME], starts)


@compiled
def _weights(mesh: Triangulation, places: Array, is_linear: bool) -> tuple[Array, Array, Array]:
    """Return the weights, their source nodes, and the number of weights of each place.

    A place outside the hull gets a single frame node, which the caller replaces.
    """
    room = _MEAN_NEIGHBOURS * len(places) + _MAX_NEIGHBOURS
    weights, sources = np.empty(room), np.empty(room, dtype=np.int64)
    counts = np.empty(len(places), dtype=np.int64)
    work, areas = np.empty((3, _MAX_NEIGHBOURS), dtype=np.int64), np.empty(len(mesh.nodes))
    used = home = ZERO
    for n in range(len(places)):
        x, y = places[n, 0], places[n, 1]
        home = _inward(mesh, locate(mesh, home, x, y), x, y)
        corner, row, nodes = corner_at(mesh, home, x, y), weights[used:], sources[used:]
        if corner >= 0 or _touches_frame(mesh, home):
            row[0], nodes[0], size = 1.0, max(corner, 0), 1
        else:
            has_room = not is_linear and used + _MAX_NEIGHBOURS + 3 * (len(places) - n - 1) <= room
            size = cavity(mesh, home, x, y, ZERO + FRAME, work) if has_room else 0
            if not (size and _lost_areas(mesh, x, y, work, size, areas, row, nodes)):
                size = _linear(mesh, home, x, y, row, nodes)
        counts[n], used = size, used + size
    return weights[:used], sources[:used], counts


@compiled
def _touches_frame(mesh: Triangulation, triangle: int) -> bool:
    origins, edge = mesh.origins, 3 * triangle
    return min(origins[edge], origins[edge + 1], origins[edge + 2]) < FRAME


@compiled
def _inward(mesh: Triangulation, triangle: int, x: int, y: int) -> int:
    """Return `triangle` or, for a point exactly on the hull, its neighbour inside the hull."""
    if _touches_frame(mesh, triangle):
        for edge in range(3 * triangle, 3 * triangle + 3):
            if turn(mesh.nodes, mesh.origins[edge], mesh.origins[following(edge)], x, y) == 0:
                return mesh.twins[edge] // 3
    return triangle


@compiled
def _linear(mesh: Triangulation, home: int, x: int, y: int, row: Array, nodes: Array) -> int:
    """Write barycentric weights to `row` and their nodes to `nodes`, and return their number.

    They are also the limit of Sibson's weights on the hull.
    """
    for k in range(3):
        nodes[k] = mesh.origins[3 * home + k]
    for k in range(3):
        row[k] = turn(mesh.nodes, nodes[(k + 1) % 3], nodes[(k + 2) % 3], x, y)
    total = row[0] + row[1] + row[2]
    for k in range(3):
        row[k] /= total
    return 3


@compiled
def _lost_areas(
    mesh: Triangulation,
    x: int,
    y: int,
    work: Array,
    size: int,
    areas: Array,
    row: Array,
    nodes: Array,
) -> bool:
    """Write a cavity's Sibson weights to `row` and its nodes to `nodes`.

    Return whether the weights are valid: not negative, and exact for a linear field.

    Every side of the polygon that a node loses lies on a bisector, and can be cut at the midpoint
    of the two points bisected. The shoelace terms then add up edge by edge, in any order.
    """
    origins = mesh.origins
    for k in range(size):
        nodes[k] = origins[work[0, k]]
        areas[nodes[k]] = 0.0
    for k in range(size):
        i, j = nodes[k], nodes[k + 1 if k + 1 < size else 0]
        doubled = turn(mesh.nodes, i, j, x, y)
        if doubled <= 0:
            return False
        a, b = _offset(mesh, i, x, y), _offset(mesh, j, x, y)
        corner = _circumcentre(a, b, doubled)
        areas[i] += _cross(corner, b)
        areas[j] -= _cross(corner, a)
    for k in range(size - 2):
        edge = 3 * work[1, k]
        i, j, m = origins[edge], origins[edge + 1], origins[edge + 2]
        a, b, c = _offset(mesh, i, x, y), _offset(mesh, j, x, y), _offset(mesh, m, x, y)
        doubled = turn(mesh.nodes, j, m, mesh.nodes[i, 0], mesh.nodes[i, 1])
        centre = a + _circumcentre(b - a, c - a, doubled)
        areas[i] += _cross(b - c, centre)
        areas[j] += _cross(c - a, centre)
        areas[m] += _cross(a - b, centre)
    total = 0.0
    for k in range(size):
        total += areas[nodes[k]]
    if total == 0:
        return False
    drift, extent, least = 0j, 0.0, 0.0
    for k in range(size):
        row[k], a = areas[nodes[k]] / total, _offset(mesh, nodes[k], x, y)
        drift, least = drift + row[k] * a, min(least, row[k])
        extent += row[k] * (abs(a.real) + abs(a.imag))
    return least > -_TOLERANCE and abs(drift.real) + abs(drift.imag) < _TOLERANCE * extent


@compiled
def _offset(mesh: Triangulation, node: int, x: int, y: int) -> complex:
    return complex(mesh.nodes[node, 0] - x, mesh.nodes[node, 1] - y)


@compiled
def _cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@compiled
def _circumcentre(a: complex, b: complex, doubled_area: float) -> complex:
    """Return the circumcentre of the triangle with the corners 0, a and b."""
    return ((b.real**2 + b.imag**2) * a - (a.real**2 + a.imag**2) * b) * (0.5j / doubled_area)
