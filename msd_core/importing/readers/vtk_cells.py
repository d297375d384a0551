"""What VTK's legacy and XML files have in common."""

import math
from collections.abc import Sequence

import numpy as np

from ...data.limits import check_points
from ...support.arrays import Array
from .pieces import Arrays, Piece, unstructured, without_cells

POLY_TYPES = (2, 4, 7, 6)  # of polydata's vertices, lines, polygons and strips, in its order
_STRIP = 6
_POINTS_AND_LINES = (0, 1, 2, 3, 4, 21, 35, 68, 75)
_SURFACES = (5, 6, 7, 8, 9, 22, 23, 28, 30, 34, 36, 69, 70, 76, 77)
_DUPLICATE_OR_HIDDEN = 1 | 32


def typed_cells(
    nodes: Array, corners: Array, ends: Array, types: Array, at_points: Arrays, at_cells: Arrays
) -> Piece:
    dimensions = np.select(
        [np.isin(types, _POINTS_AND_LINES), np.isin(types, _SURFACES)], [1, 2], default=3
    )
    if (types == _STRIP).any():  # their corners do not go round, so the points serve alone
        return Piece(nodes, [], int(dimensions.max()), at_points, {})
    return unstructured(
        nodes, corners.astype(int), ends.astype(int), dimensions, at_points, at_cells
    )


def polydata(
    nodes: Array, kinds: Sequence[tuple[Array, Array]], at_points: Arrays, at_cells: Arrays
) -> Piece:
    """`kinds` are the corners and ends of each of POLY_TYPES."""
    starts = np.cumsum([0, *(len(corners) for corners, _ in kinds)])
    corners = np.concatenate([corners for corners, _ in kinds])
    ends = np.concatenate([ends + start for (_, ends), start in zip(kinds, starts, strict=False)])
    types = np.repeat(POLY_TYPES, [len(ends) for _, ends in kinds])
    return typed_cells(nodes, corners, ends, types, at_points, at_cells)


def image_axes(
    first: Sequence[int], shape: Sequence[int], origin: Array, step: Array
) -> list[Array]:
    check_points(max(math.prod(shape), *shape))
    return [origin[k] + step[k] * (first[k] + np.arange(shape[k])) for k in range(3)]


def rectilinear_nodes(axes: Sequence[Array]) -> Array:
    check_points(math.prod(map(len, axes)))
    z, y, x = np.meshgrid(*axes[::-1], indexing="ij")
    return np.column_stack([x.ravel(), y.ravel(), z.ravel()])


def without_ghosts(piece: Piece) -> Piece:
    """A parallel run repeats the cells along the borders of its pieces."""
    ghosts = piece.at_cells.get("vtkGhostType")
    if ghosts is None or not piece.cells:
        return piece
    return without_cells(piece, ghosts.ravel().astype(int) & _DUPLICATE_OR_HIDDEN > 0)
