"""A Delaunay triangulation that keeps every distinct point, however stretched the mesh.

Qhull's tolerance grows with the far field, so it drops the wall layer of a RANS mesh, and it
is very slow on cocircular points. Here coordinates are integers, which makes the orientation test
exact. Round-off in the in-circle test can then pick the other diagonal of a near tie, but can
never fold the triangulation.

Half-edge e belongs to triangle e // 3, runs anticlockwise from node `origins[e]`, and is opposite
to `twins[e]`. Nodes 0 to 2 form the frame, a large triangle around all the others.
"""

from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Array
from ..support.compiler import compiled

REACH = 2**51  # coordinates must be smaller than this
FRAME = 3  # the number of frame nodes, and so the index of the first real node
ZERO: Any = np.int64(0)  # passing a literal 0 would make Numba compile the callee a second time
_FRAME_NODES = 4 * REACH * np.array([[-1, -1], [2, -1], [-1, 2]])


class Triangulation(NamedTuple):
    """A triangulation stored as half-edges, as the module's docstring describes."""

    nodes: Array  # (node, 2) integer coordinates
    origins: Array
    twins: Array  # -1 along the frame


def triangulate(points: Array) -> tuple[Triangulation, Any]:
    """Return the triangulation of `points`, which have integer coordinates, and their KD-tree.

    Point k becomes node FRAME + k. Points are inserted in random rounds that grow fourfold, which
    keeps the expected work per point constant on any input. Within a round they follow the tree's
    order, so that the walk from one to the next is short.
    """
    from scipy.spatial import KDTree  # slow to import

    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    rounds = np.random.default_rng(0).geometric(0.75, len(points))
    order = tree.indices[np.argsort(-rounds[tree.indices], kind="stable")]
    nodes = np.vstack([_FRAME_NODES, points.astype(np.int64)])
    return Triangulation(nodes, *_insert_all(nodes, order + FRAME)), tree


def distinct_points(points: Array, steps: float) -> tuple[Array, Array]:
    """Round points to multiples of 1 / `steps`, and drop duplicates and those beyond REACH.

    Return the rounded points, in those units, and their indices in `points`.
    """
    kept = np.flatnonzero((np.abs(points) < REACH / steps).all(axis=1))
    nodes, first = np.unique(np.rint(points[kept] * steps) @ [1, 1j], return_index=True)
    return nodes.view(float).reshape(-1, 2), kept[first]


@compiled
def following(edge: int) -> int:
    """Return the next half-edge, anticlockwise, in the same triangle."""
    return edge - 2 if edge % 3 == 2 else edge + 1


@compiled
def turn(nodes: Array, a: int, b: int, x: int, y: int) -> float:
    """Return twice the signed area of the triangle a, b, (x, y). Its sign is exact."""
    ax, ay, bx, by = nodes[a, 0] - x, nodes[a, 1] - y, nodes[b, 0] - x, nodes[b, 1] - y
    approximate = float(ax) * float(by) - float(ay) * float(bx)
    # Products wrap around at 64 bits, but a difference that is known to fit comes out right.
    exact = np.uint64(ax) * np.uint64(by) - np.uint64(ay) * np.uint64(bx)
    return approximate if abs(approximate) > 2.0**62 else float(np.int64(exact))


@compiled
def locate(mesh: Triangulation, triangle: int, x: int, y: int) -> int:
    """Return the triangle that contains (x, y), by walking from `triangle` towards it.

    If the walk does not end, every triangle is tried.
    """
    count = len(mesh.origins) // 3
    for step in range(2 * count):
        if step >= count:
            triangle = step - count
        beyond = -1
        for edge in range(3 * triangle, 3 * triangle + 3):
            if turn(mesh.nodes, mesh.origins[edge], mesh.origins[following(edge)], x, y) < 0:
                beyond = mesh.twins[edge]
                break
        if beyond < 0:
            break
        triangle = beyond // 3
    return triangle


@compiled
def corner_at(mesh: Triangulation, triangle: int, x: int, y: int) -> int:
    """Return the triangle's node that lies exactly at (x, y), or -1."""
    for edge in range(3 * triangle, 3 * triangle + 3):
        node = mesh.origins[edge]
        if mesh.nodes[node, 0] == x and mesh.nodes[node, 1] == y:
            return node
    return -1


@compiled
def cavity(mesh: Triangulation, home: int, x: int, y: int, lowest: int, work: Array) -> int:
    """Collect the cavity of (x, y): the triangles whose circumcircle contains that point.

    The search starts in the triangle `home`, and skips triangles with a node below `lowest`. Return
    the number n of edges around the cavity, or 0 if `work` (3, room) is too small. The first row of
    `work` receives those edges, anticlockwise, and the second the n − 2 triangles. Each step splits
    a wedge seen from the point, so no triangle is visited twice.
    """
    nodes, origins, twins = mesh
    for k in range(3):
        work[2, k] = 3 * home + 2 - k
    work[1, 0], edges, triangles, waiting = home, 0, 1, 3
    while waiting:
        waiting -= 1
        edge = work[2, waiting]
        twin = twins[edge]
        if twin >= 0:
            first = following(twin)
            second = following(first)
            a, b, c = origins[first], origins[twin], origins[second]
            if c >= lowest and _joins_cavity(nodes, a, c, b, x, y):
                if triangles + 3 > work.shape[1]:
                    return 0
                work[1, triangles], work[2, waiting], work[2, waiting + 1] = (
                    twin // 3,
                    second,
                    first,
                )
                triangles, waiting = triangles + 1, waiting + 2
                continue
        work[0, edges] = edge
        edges += 1
    return edges


@compiled
def _joins_cavity(nodes: Array, a: int, c: int, b: int, x: int, y: int) -> bool:
    """Return whether triangle a, c, b, across the edge a–b, is in the cavity of (x, y)."""
    ac, cb, ab = turn(nodes, a, c, x, y), turn(nodes, c, b, x, y), turn(nodes, a, b, x, y)
    if ac <= 0 or cb <= 0:
        return False
    lifted = _squared_distance(nodes, a, x, y) * cb + _squared_distance(nodes, b, x, y) * ac
    return lifted > _squared_distance(nodes, c, x, y) * ab


@compiled
def _squared_distance(nodes: Array, node: int, x: int, y: int) -> float:
    return float(nodes[node, 0] - x) ** 2 + float(nodes[node, 1] - y) ** 2


@compiled
def _insert_all(nodes: Array, order: Array) -> tuple[Array, Array]:
    """Insert the nodes in `order`, and return the half-edges' origins and twins.

    This is the Bowyer–Watson algorithm: a fan around each new node replaces its cavity.
    """
    origins = np.zeros(3 * (2 * len(order) + 1), dtype=np.int64)
    twins = np.full(len(origins), -1, dtype=np.int64)
    origins[1], origins[2] = 1, 2
    work, count = np.empty((3, len(nodes) + 3), dtype=np.int64), 1
    home = lowest = ZERO
    for node in order:
        mesh = Triangulation(nodes, origins[: 3 * count], twins[: 3 * count])
        x, y = nodes[node, 0], nodes[node, 1]
        home = locate(mesh, home, x, y)
        if corner_at(mesh, home, x, y) >= 0:
            continue
        size = cavity(mesh, home, x, y, lowest, work)
        work[1, size - 2], work[1, size - 1], count = count, count + 1, count + 2
        for k in range(size):  # save the cavity's boundary before the fan overwrites it
            work[0, k], work[2, k] = origins[work[0, k]], twins[work[0, k]]
        for k in range(size):
            after = (k + 1) % size
            edge, next_spoke = 3 * work[1, k], 3 * work[1, after] + 2
            origins[edge], origins[edge + 1], origins[edge + 2] = work[0, k], work[0, after], node
            twins[edge], twins[edge + 1], twins[next_spoke] = work[2, k], next_spoke, edge + 1
            if work[2, k] >= 0:
                twins[work[2, k]] = edge
    return origins[: 3 * count], twins[: 3 * count]
