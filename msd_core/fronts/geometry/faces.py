"""The faces of a 2-D mesh or of a surface in space: their triangles, areas and normals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...support.arrays import Array


@dataclass(frozen=True, eq=False)
class Faces:
    """A mesh of polygons. The data's points are its nodes, or the centres of its faces."""

    nodes: Array  # (node, 2 or 3)
    corners: Array  # (face, corner): nodes in order around each face, padded with −1
    at_faces: bool = False

    def __post_init__(self) -> None:
        # Faces may come from a damaged file, and compiled loops check no bounds.
        corners = self.corners
        if not (
            corners[:, :3].min() >= 0 and -1 <= corners.min() <= corners.max() < len(self.nodes)
        ):
            raise ValueError("the faces refer to nodes that do not exist")

    @classmethod
    def of_grid(cls, nodes: Array) -> "Faces":
        """Return the quadrilaterals of a structured grid (row, column, coordinate).

        If the ends of its rows or columns lie side by side, as at a trailing edge, faces join them.
        """
        index = np.arange(nodes[..., 0].size).reshape(nodes.shape[:2])
        for axis in (0, 1):
            first, second, last = (nodes.take(k, axis) for k in (0, 1, -1))
            gap, step = (np.linalg.norm(first - each, axis=1) for each in (last, second))
            if nodes.shape[axis] > 3 and (gap < 2 * step).all():
                index = np.concatenate([index, index.take([0], axis)], axis)
        corners = [index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]]
        return cls(nodes.reshape(-1, nodes.shape[2]), np.stack(corners, axis=-1).reshape(-1, 4))

    @cached_property
    def centres(self) -> Array:
        """The mean of each face's corners, as (face, coordinate)."""
        is_corner = (self.corners >= 0)[..., None]
        return (self.nodes[self.corners] * is_corner).sum(axis=1) / is_corner.sum(axis=1)

    @cached_property
    def _fans(self) -> tuple[Array, Array]:
        """The triangles (triangle, 3) fanned out from each face's first corner, and their face."""
        faces, last = np.nonzero(self.corners[:, 2:] >= 0)
        return self.corners[faces[:, None], np.c_[0 * last, last + 1, last + 2]], faces

    @property
    def triangles(self) -> Array:
        """The faces cut into triangles, as (triangle, 3). They may wind either way."""
        return self._fans[0]

    @cached_property
    def edges(self) -> Array:
        """The two nodes of each edge of the triangles, once each."""
        ends = np.sort(_sides(self.triangles), axis=1)
        return np.column_stack(np.divmod(np.unique(ends @ [len(self.nodes), 1]), len(self.nodes)))

    @cached_property
    def to_nodes(self) -> Any:
        """Sparse weights (node, point) that give the data's values at the nodes."""
        from scipy.sparse import csr_array, eye_array  # slow to import

        if not self.at_faces:
            return eye_array(len(self.nodes), dtype=np.float32, format="csr")
        faces, slots = np.nonzero(self.corners >= 0)
        nodes = self.corners[faces, slots]
        shares = (1 / np.bincount(nodes)[nodes]).astype(np.float32)
        return csr_array((shares, (nodes, faces)), (len(self.nodes), len(self.corners)))

    def triangle_areas(self, nodes: Array | None = None) -> Array:
        """Return each triangle's outward normal times its area, on these or on other `nodes`."""
        corners = (self.nodes if nodes is None else nodes)[self.triangles]
        return _area_vectors(corners) * self._topology.signs[:, None]

    def point_areas(self, nodes: Array | None = None) -> Array:
        """Return the outward normal times the area that each of the data's points stands for."""
        areas = self.triangle_areas(nodes)
        if self.at_faces:
            return sums_by(self._fans[1], areas, len(self.corners))
        return sums_by(self.triangles.ravel(), np.repeat(areas / 3, 3, axis=0), len(self.nodes))

    @cached_property
    def unit_normals(self) -> Array:
        """The outward unit normal at each of the data's points."""
        areas = self.point_areas()
        return areas / (np.linalg.norm(areas, axis=1, keepdims=True) + 1e-300)

    @property
    def piece_count(self) -> int:
        """The number of separate pieces of a surface."""
        return self._topology.piece_count

    def longest_rim(self) -> Array:
        """Return the nodes' positions along the longest open edge of a surface, in no order."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        if not len(rim := self._topology.open_edges):
            return np.empty((0, 3))
        graph = csr_array((np.ones(len(rim)), tuple(rim.T)), (len(self.nodes),) * 2)
        loops = connected_components(graph, directed=False)[1][rim[:, 0]]
        lengths = np.linalg.norm(self.nodes[rim[:, 0]] - self.nodes[rim[:, 1]], axis=1)
        return self.nodes[np.unique(rim[loops == np.bincount(loops, lengths).argmax()])]

    @cached_property
    def _topology(self) -> "_Topology":
        return _topology_of(self.nodes, self.triangles)


@dataclass(frozen=True, eq=False)
class _Topology:
    """How the triangles of a surface hang together."""

    signs: (
        Array  # (triangle): 1 if its winding gives the outward normal, −1 if not, 0 if it is flat
    )
    piece_count: int
    open_edges: Array  # (edge, 2): those that belong to one triangle only


def _topology_of(nodes: Array, triangles: Array) -> _Topology:
    """Wind all triangles alike. Two that share an edge agree if they run along it in turn."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    # Nodes at one place are one node, which closes the seams between a mesh's patches.
    rounded = np.round(nodes / (1e-7 * np.ptp(nodes, axis=0).max()))
    _, first, merged = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
    joined = first[merged.ravel()][triangles]
    is_real = (joined != np.roll(joined, 1, axis=1)).all(axis=1)
    sides, count = _sides(joined[is_real]), int(is_real.sum())
    codes = np.sort(sides, axis=1) @ [len(nodes), 1]
    order = codes.argsort()
    _, starts, uses = np.unique(codes[order], return_index=True, return_counts=True)
    one, other = order[starts[uses == 2]], order[starts[uses == 2] + 1]
    # Each triangle appears twice in the graph: as it is, and turned over.
    turned = count * (sides[one, 0] == sides[other, 0])
    links = (
        np.r_[one // 3, one // 3 + count],
        np.r_[other // 3 + turned, other // 3 + count - turned],
    )
    graph = csr_array((np.ones(len(links[0])), links), (2 * count,) * 2)
    labels = connected_components(graph, directed=False)[1].reshape(2, count)
    signs = np.zeros(len(triangles))
    signs[is_real] = np.where(labels[0] <= labels[1], 1, -1)
    corners = nodes[triangles] - nodes.mean(axis=0)
    volume = (corners.mean(axis=1) * _area_vectors(corners)).sum(axis=1) @ signs
    pieces = len(np.unique(labels.min(axis=0)))
    return _Topology(signs if volume >= 0 else -signs, pieces, sides[order[starts[uses == 1]]])


def _sides(triangles: Array) -> Array:
    """Return the three directed sides of each triangle in turn, as (side, [start, end])."""
    return np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)


def _area_vectors(corners: Array) -> Array:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def sums_by(index: Array, vectors: Array, count: int) -> Array:
    """Return the sum (count, 3) of the vectors that have each index."""
    return np.column_stack([np.bincount(index, each, count) for each in vectors.T])
