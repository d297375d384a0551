"""What VTK's legacy and XML files have in common."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...support.arrays import Array
from ...support.limits import check_points
from . import cells as kinds
from .cells import Cells, RaggedArray
from .pieces import Arrays, Piece, unstructured
from .solution import VALID

_POLY_TYPES = (2, 4, kinds.POLYGON, kinds.STRIP)  # the cell types of polydata's four sections
_GHOSTS = "vtkGhostType"
_DUPLICATE_CELL, _REFINED_CELL, _HIDDEN_CELL, _HIDDEN_POINT = 1, 8, 32, 2


def polydata(
    nodes: Array, sections: Sequence[RaggedArray], at_points: Arrays, at_cells: Arrays
) -> Piece:
    """Return the piece for VTK polydata. `sections` are its vertices, lines, polygons, strips."""
    listed = RaggedArray.joined(sections, [0] * len(sections))
    types = np.repeat(_POLY_TYPES, [len(each.sizes) for each in sections])
    for size, kind in ((3, kinds.TRIANGLE), (4, kinds.QUAD)):
        types[(types == kinds.POLYGON) & (listed.sizes == size)] = kind
    return unstructured(nodes, Cells.of(types, listed), at_points, at_cells)


def extent_shape(extent: Sequence[int]) -> list[int]:
    """Return the node counts along x, y and z of a VTK extent (x0, x1, y0, y1, z0, z1)."""
    return [max(extent[k + 1] - extent[k] + 1, 0) for k in (0, 2, 4)]


def image_axes(
    first: Sequence[int], shape: Sequence[int], origin: Array, step: Array
) -> list[Array]:
    """Return the x, y and z coordinates of a uniform grid whose indices begin at `first`."""
    check_points(max(math.prod(shape), *shape))
    return [origin[k] + step[k] * (first[k] + np.arange(shape[k])) for k in range(3)]


def rectilinear_nodes(axes: Sequence[Array]) -> Array:
    check_points(math.prod(map(len, axes)))
    z, y, x = np.meshgrid(*axes[::-1], indexing="ij")
    return np.column_stack([x.ravel(), y.ravel(), z.ravel()])


def without_ghosts(piece: Piece) -> Piece:
    """Remove a piece's duplicate and hidden cells, and mask its hidden points.

    A parallel run repeats the cells along the borders of its pieces, and any file may hide cells. A
    hidden point hides its cells, and hidden cells hide the points that no other cell has.
    """
    if _GHOSTS not in piece.at_points and _GHOSTS not in piece.at_cells:
        return piece
    of_points = piece.at_points.get(_GHOSTS, np.zeros(len(piece.nodes))).ravel().astype(int)
    of_cells = piece.at_cells.get(_GHOSTS, np.zeros(len(piece.cells))).ravel().astype(int)
    is_masked, listed = of_points & _HIDDEN_POINT > 0, piece.cells.nodes
    is_hidden = of_cells & (_HIDDEN_CELL | _REFINED_CELL) > 0
    is_masked[np.setdiff1d(listed.where(is_hidden).values, listed.where(~is_hidden).values)] = True
    is_hidden[listed.owners[is_masked[listed.values]]] = True
    is_valid = ~is_masked & (piece.at_points.get(VALID, np.ones(1)).ravel() != 0)
    kept = ~is_hidden & (of_cells & _DUPLICATE_CELL == 0)
    return replace(
        piece,
        cells=piece.cells.where(kept),
        at_points=piece.at_points | ({VALID: is_valid} if is_masked.any() else {}),
        at_cells={name: values[kept] for name, values in piece.at_cells.items()},
        is_blanked=bool(is_hidden.any()),
    )
