"""A Delaunay triangulation that keeps every distinct point, however stretched the mesh.

Qhull's tolerance grows with the far field, so it drops the wall layer of a RANS mesh, and it
crawls on cocircular points. Here coordinates are whole numbers, which makes the test for a left
turn exact. Round-off in the test for a circle can then pick the other diagonal of a near tie, but
never fold the triangulation.

Half-edge e belongs to triangle e // 3, runs anticlockwise from node `origins[e]`, and lies against
`twins[e]`. Nodes 0 to 2 are a frame around all the others.
"""

from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Array
from ..support.compiler import compiled

REACH = 2**51  # coordinates must be smaller than this
FRAME = 3
ZERO: Any = np.int64(0)  # a plain 0 as an argument has the callee compiled once more
_FRAME_NODES = 4 * REACH * np.array([[-1, -1], [2, -1], [-1, 2]])


class Triangulation(NamedTuple):
    nodes: Array  # (node, 2) whole numbers
    origins: Array
    twins: Array  # -1 along the frame


def triangulate(points: Array) -> tuple[Triangulation, Any]:
    """Insert whole-numbered `points`, as nodes from FRAME on, in rounds that grow fourfold.

    Random rounds keep the expected work per point constant on any input. Within a round, the
    tree's order keeps neighbours together, so that the walk from one to the next is short.
    """
    from scipy.spatial import KDTree  # slow to import

    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    rounds = np.random.default_rng(0).geometric(0.75, len(points))
    order = tree.indices[np.argsort(-rounds[tree.indices], kind="stable")]
    nodes = np.vstack([_FRAME_NODES, points.astype(np.int64)])
    return Triangulation(nodes, *_insert_all(nodes, order + FRAME)), tree


def distinct_points(points: Array, steps: float) -> tuple[Array, Array]:
    """Points as whole numbers of 1 / `steps`, each once and within REACH, and their indices."""
    kept = np.flatnonzero((np.abs(points) < REACH / steps).all(axis=1))
    nodes, first = np.unique(np.rint(points[kept] * steps) @ [1, 1j], return_index=True)
    return nodes.view(float).reshape(-1, 2), kept[first]


@compiled
def following(edge: int) -> int:
    return edge - 2 if edge % 3 == 2 else edge + 1


@compiled
def turn(nodes: Array, a: int, b: int, x: int, y: int) -> float:
    """Twice the signed area of a, b and (x, y), with the exact sign."""
    ax, ay, bx, by = nodes[a, 0] - x, nodes[a, 1] - y, nodes[b, 0] - x, nodes[b, 1] - y
    rough = float(ax) * float(by) - float(ay) * float(bx)
    # Products wrap around at 64 bits, but a difference that is known to fit comes out right.
    whole = np.uint64(ax) * np.uint64(by) - np.uint64(ay) * np.uint64(bx)
    return rough if abs(rough) > 2.0**62 else float(np.int64(whole))


@compiled
def locate(mesh: Triangulation, triangle: int, x: int, y: int) -> int:
    """The triangle that holds (x, y), by walking from another or, failing that, by trying all."""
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
    """The triangle's node at exactly (x, y), or -1."""
    for edge in range(3 * triangle, 3 * triangle + 3):
        node = mesh.origins[edge]
        if mesh.nodes[node, 0] == x and mesh.nodes[node, 1] == y:
            return node
    return -1


@compiled
def cavity(mesh: Triangulation, home: int, x: int, y: int, lowest: int, work: Array) -> int:
    """Gather the triangles whose circumcircle holds (x, y) and whose nodes are from `lowest` on.

    Returns the number n of edges around them, or 0 if `work` (3, room) is too small. Its first row
    receives those edges anticlockwise, and its second the n − 2 triangles. Each step splits a
    wedge seen from the point, so no triangle is met twice.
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
            if c >= lowest and _joins(nodes, a, c, b, x, y):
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
def _joins(nodes: Array, a: int, c: int, b: int, x: int, y: int) -> bool:
    """Whether the triangle a, c, b beyond the edge from a to b joins the cavity of (x, y)."""
    ac, cb, ab = turn(nodes, a, c, x, y), turn(nodes, c, b, x, y), turn(nodes, a, b, x, y)
    if ac <= 0 or cb <= 0:
        return False
    lifted = _squared(nodes, a, x, y) * cb + _squared(nodes, b, x, y) * ac
    return lifted > _squared(nodes, c, x, y) * ab


@compiled
def _squared(nodes: Array, node: int, x: int, y: int) -> float:
    return float(nodes[node, 0] - x) ** 2 + float(nodes[node, 1] - y) ** 2


@compiled
def _insert_all(nodes: Array, order: Array) -> tuple[Array, Array]:
    """Bowyer and Watson's insertion: a fan around the new node replaces its cavity."""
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
        for k in range(size):  # read the rim before the fan overwrites it
            work[0, k], work[2, k] = origins[work[0, k]], twins[work[0, k]]
        for k in range(size):
            after = (k + 1) % size
            edge, next_spoke = 3 * work[1, k], 3 * work[1, after] + 2
            origins[edge], origins[edge + 1], origins[edge + 2] = work[0, k], work[0, after], node
            twins[edge], twins[edge + 1], twins[next_spoke] = work[2, k], next_spoke, edge + 1
            if work[2, k] >= 0:
                twins[work[2, k]] = edge
    return origins[: 3 * count], twins[: 3 * count]
