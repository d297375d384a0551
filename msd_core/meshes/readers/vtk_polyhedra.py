"""The faces of polyhedra. VTK lists them in two ways, of which the older is a stream.

A cell's stream is its number of faces, then for each face its number of nodes and those nodes.
"""

from dataclasses import replace

import numpy as np

from ...support.arrays import Array
from .cells import POLYHEDRON, Cells, RaggedArray


def with_streamed_faces(cells: Cells, stream: Array) -> Cells:
    """Return the cells with their faces, from the streams of all polyhedra in order."""
    stream, counts = stream.astype(int), np.zeros(len(cells), dtype=int)
    is_node, sizes, at = np.ones(len(stream), dtype=bool), [], 0
    for cell in np.flatnonzero(cells.types == POLYHEDRON):
        counts[cell], is_node[at] = max(stream.item(at), 0), False
        at += 1
        for _ in range(counts[cell]):
            sizes.append(max(stream.item(at), 0))
            is_node[at] = False
            at += 1 + sizes[-1]
    return replace(
        cells, face_counts=counts, faces=RaggedArray(stream[is_node], np.array(sizes, int))
    )


def with_shared_faces(cells: Cells, faces: RaggedArray, of_cells: RaggedArray) -> Cells:
    """Return the cells with their faces, from the newer format that lists each face once.

    `of_cells` holds each cell's indices into `faces`.
    """
    sizes = faces.sizes[of_cells.values]
    if sizes.sum() > 2 * len(faces.values):
        raise ValueError("a face belongs to more than two cells")
    shifts = faces.starts[of_cells.values] - (np.cumsum(sizes) - sizes)
    nodes = faces.values[np.arange(sizes.sum()) + np.repeat(shifts, sizes)]
    return replace(cells, face_counts=of_cells.sizes, faces=RaggedArray(nodes, sizes))


def from_legacy(cells: Cells) -> Cells:
    """Return the cells with each polyhedron's nodes and faces taken from its stream.

    A legacy file stores that stream in place of the cell's nodes.
    """
    is_polyhedron = cells.types == POLYHEDRON
    if not is_polyhedron.any():
        return cells
    cells = with_streamed_faces(cells, cells.nodes.where(is_polyhedron).values)
    owners = np.repeat(np.arange(len(cells)), cells.face_counts)[cells.faces.owners]
    distinct = np.unique(np.column_stack([owners, cells.faces.values]), axis=0)
    listed = np.column_stack([cells.nodes.owners, cells.nodes.values])
    owners, nodes = np.vstack([listed[~is_polyhedron[listed[:, 0]]], distinct]).T
    sizes = np.bincount(owners, minlength=len(cells))
    return replace(cells, nodes=RaggedArray(nodes[np.argsort(owners, stable=True)], sizes))


def streamed_faces(cells: Cells) -> tuple[Array, Array]:
    """Return the stream of all faces, and each cell's end offset in it (-1 if it has none)."""
    has_faces, faces = cells.face_counts > 0, cells.faces
    counts = cells.face_counts[has_faces]
    sized = np.insert(faces.values, faces.starts, faces.sizes)
    firsts = (faces.starts + np.arange(len(faces.sizes)))[np.cumsum(counts) - counts]
    ends = np.full(len(cells), -1)
    ends[has_faces] = np.r_[firsts[1:], len(sized)] + np.arange(1, len(counts) + 1)
    return np.insert(sized, firsts, counts), ends
