"""Structured blocks: finding their indices in a list of cells, and using those as a lattice."""

from typing import Any

import numpy as np

from ...support.arrays import Array
from .chart import Chart, mean_lines

# The edges of a quadrilateral and of a hexahedron, by their corners in VTK's order.
_QUAD_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0)]
_EDGES = {
    4: _QUAD_EDGES,
    8: [*_QUAD_EDGES, *((a + 4, b + 4) for a, b in _QUAD_EDGES), *((k, k + 4) for k in range(4))],
}
_MIN_SIDE = 4  # nodes
_SAME_NODE = 0.01  # of a cell: a block's last layer repeats its first, if they are this near


def block_indices(corners: Array, node_count: int, at_cells: bool) -> Array | None:
    """Return the indices (point, axis) that make a mesh one structured block, or None.

    `corners` (cell, corner) are quadrilaterals or hexahedra, in any order. The points are the
    cells if `at_cells`, and otherwise the nodes. Quadrilaterals may also close to a ring.
    """
    if corners.shape[1] not in _EDGES or corners.min() < 0:
        return None
    graph, axes = _edge_graph(corners, node_count), 2 if corners.shape[1] == 4 else 3
    degrees = np.diff(graph.indptr)
    if is_ring := not (degrees == axes).any():
        indices = _ring_indices(graph, degrees) if axes == 2 else None
    else:
        indices = _box_indices(graph, np.flatnonzero(degrees == axes), axes)
    if indices is None or not _fills_a_box(indices):
        return None
    if at_cells:
        low, high = indices[corners].min(axis=1), indices[corners].max(axis=1)
        indices = np.where(is_ring & (high - low > 1), high, low)  # the cells that close a ring
    return indices if _fills_a_box(indices) else None


def _edge_graph(corners: Array, node_count: int) -> Any:
    """Return the mesh's edges as a symmetric sparse matrix (node, node)."""
    from scipy.sparse import csr_array  # slow to import

    first, second = corners[:, _EDGES[corners.shape[1]]].reshape(-1, 2).T
    graph = csr_array((np.ones(len(first), dtype=np.float32), (first, second)), (node_count,) * 2)
    return graph + graph.T


def _box_indices(graph: Any, corners: Array, axes: int) -> Array | None:
    """Return each node's indices from its distances, counted in edges, to the block's corners.

    From the first corner a node is i + j away, and from the corner at the end of axis i it is
    (n − i) + j away. The difference gives i.
    """
    from scipy.sparse.csgraph import shortest_path

    if len(corners) != 2**axes:
        return None
    steps = shortest_path(graph, "D", unweighted=True, indices=corners)
    if not np.isfinite(steps).all():
        return None
    between = steps[:, corners]
    # A corner ends an axis if no third corner lies on a shortest way to it.
    on_the_way = (between[0, :, None] + between == between[0]).sum(axis=0)
    ends = sorted(np.flatnonzero(on_the_way == 2), key=lambda end: between[0, end])
    if len(ends) != axes:
        return None
    return np.column_stack([(steps[0] - steps[k] + between[0, k]) // 2 for k in ends]).astype(int)


def _ring_indices(graph: Any, degrees: Array) -> Array | None:
    """Return (layer, place around) of each node of an O-grid, whose two rims have no corners."""
    from scipy.sparse.csgraph import depth_first_order, dijkstra

    if not len(rims := np.flatnonzero(degrees == 3)):
        return None
    rim = rims[depth_first_order(graph[rims][:, rims], 0, return_predecessors=False)]
    layers, _, feet = dijkstra(
        graph, indices=rim, unweighted=True, min_only=True, return_predecessors=True
    )
    if not np.isfinite(layers).all():
        return None
    around = np.zeros(len(degrees), dtype=int)
    around[rim] = np.arange(len(rim))
    return np.column_stack([layers.astype(int), around[feet]])


def _fills_a_box(indices: Array) -> bool:
    """Return whether each index of a large enough box occurs exactly once."""
    shape = indices.max(axis=0) + 1
    if indices.min() < 0 or shape.min() < _MIN_SIDE or shape.prod(dtype=float) != len(indices):
        return False
    return bool(np.bincount(np.ravel_multi_index(tuple(indices.T), shape)).max() == 1)


def block_chart(indices: Array, points: Array, periods: Array) -> Chart:
    """Return the chart whose lattice is the block's own indices (point, axis).

    `periods` holds the period of each coordinate of `points`, or 0. An axis wraps round if the
    block closes smoothly on itself along it, or on its own image one period further.
    """
    nodes = np.empty((points.shape[1], *(indices.max(axis=0) + 1)))
    nodes[:, *indices.T] = points.T
    nodes, indices = _cut_at_sharpest_turn(nodes, indices)
    wraps = []
    for axis in range(indices.shape[1]):
        gap = _seam_gap(np.moveaxis(nodes, axis + 1, -1), periods)
        wraps.append(gap < 2)
        if gap < _SAME_NODE:
            nodes = np.delete(nodes, -1, axis + 1)
            indices[:, axis] %= nodes.shape[axis + 1]
    is_source = np.ones(len(indices), dtype=bool)
    return Chart("index", mean_lines(nodes), tuple(wraps), indices.astype(np.float32), is_source)


def _cut_at_sharpest_turn(nodes: Array, indices: Array) -> tuple[Array, Array]:
    """Return a block whose last axis, if it is a ring with a sharp turn, begins at that turn.

    A wing's ring of cells may begin anywhere. Its lattice should open at the trailing edge.
    """
    lines, indices = nodes.reshape(len(nodes), -1, nodes.shape[-1]), indices.copy()
    steps = np.roll(lines, -1, axis=-1) - lines
    lengths = np.linalg.norm(steps, axis=0) + 1e-300
    if (lengths[:, -1] > 3 * np.maximum(lengths[:, 0], lengths[:, -2])).any():
        return nodes, indices  # no ring
    directions = steps / lengths
    cosines = (np.roll(directions, 2, axis=-1) * directions).sum(axis=0).mean(axis=0)
    start = int(cosines.argmin())
    if cosines[start] > -0.5 or min(start, len(cosines) - start) <= 2:
        return nodes, indices
    indices[:, -1] = (indices[:, -1] - start) % nodes.shape[-1]
    return np.roll(nodes, -start, axis=-1), indices


def _seam_gap(nodes: Array, periods: Array) -> float:
    """Return how many cells lie between the ends of the last axis of `nodes` (coordinate, ...).

    Return infinity if the lines turn sharply there, as they do at a wing's trailing edge.
    """
    nodes = nodes.reshape(len(nodes), -1, nodes.shape[-1])
    leaving, entering = nodes[..., -1] - nodes[..., -2], nodes[..., 1] - nodes[..., 0]
    gaps = nodes[..., 0] - nodes[..., -1]
    for coordinate in np.flatnonzero(periods):
        gaps[coordinate] -= periods[coordinate] * (gaps[coordinate] / periods[coordinate]).round()
    lengths = np.linalg.norm([leaving, entering, gaps], axis=1)
    if ((leaving * entering).sum(axis=0) < 0.5 * lengths[0] * lengths[1]).any():
        return np.inf
    return float((lengths[2] / np.maximum(lengths[:2].max(axis=0), 1e-300)).max())
