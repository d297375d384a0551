"""Reducing a mesh that is flat, or one cell thick, to its plane."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.notes import Note, dropped, left_out
from ..support.remedies import Option, Remedy
from .readers import cells
from .readers.ledger import Part, counted, omission
from .readers.solution import Mesh

# Coordinates that differ by less than this fraction of the mesh's size are equal.
_FLAT_TOLERANCE = 1e-7
_QUADRATIC_TRIANGLES, _QUADRATIC_QUADS, _LAGRANGE_TRIANGLE, _LAGRANGE_QUAD = (
    (22, 34),
    (23, 28),
    69,
    70,
)
_QUADRATIC_LINEAR_QUAD = 30


@dataclass(frozen=True, eq=False)
class Plane:
    """A two-dimensional mesh of nodes and polygonal faces."""

    nodes: Array  # (node, 2)
    faces: list[Array]  # blocks (face, node), with the nodes in order around each face
    is_blanked: bool


def to_plane(
    variables: dict[str, Array], mesh: Mesh | None
) -> tuple[dict[str, Array], Plane | None]:
    """Return the variables on one layer of a 2-D solution, and its plane mesh if it has one.

    If the span runs along y, then z and its vector components take the place of y and its own.
    """
    if "z" not in variables:
        return variables, _plane(mesh, None) if mesh else None
    points = np.column_stack([variables[axis] for axis in "xyz"])
    if (span := _thin_axis(points, mesh)) is None:
        raise MsdError(
            "it is a 3-D mesh. Export a 2-D slice, or a mesh one cell thick.",
            Remedy("For a wing or a volume", Option.SOLVER_FIELDS),
        )
    layer = _first_layer(points, span)
    variables = {name: values[layer] for name, values in variables.items()}
    if span == 1:
        for flat, deep in (("y", "z"), ("v", "w"), ("momentum_y", "momentum_z")):
            if deep in variables:
                variables[flat] = variables[deep]
    return variables, _plane(mesh, span) if mesh else None


def far_layer_notes(variables: dict[str, Array], mesh: Mesh | None) -> list[Note]:
    """Return a note on the points that `to_plane` leaves out, and a warning if they differ."""
    if "z" not in variables:
        return []
    points = np.column_stack([variables[axis] for axis in "xyz"])
    if (span := _thin_axis(points, mesh)) is None or (is_near := _first_layer(points, span)).all():
        return []
    flow = (values for name, values in variables.items() if name not in ("x", "y", "z", "v", "w"))
    # Sorted values pair the layers up, whatever the order of their points.
    is_alike = 2 * is_near.sum() != len(points) or all(
        np.abs(np.sort(each[is_near]) - np.sort(each[~is_near])).max() <= 0.01 * np.ptp(each) + 1e-9
        for each in flow
    )
    note = left_out("The mesh is one cell thick, and only its first layer of points was read")
    if not is_alike:
        note = dropped(f"the second layer of points along {'xyz'[span]}, whose values differ")
    return [omission(note, counted(Part.POINT, np.count_nonzero(~is_near)))]


def is_flat(places: dict[str, Array], mesh: Mesh | None) -> bool:
    """Return whether `to_plane` accepts a solution with these coordinates."""
    if "z" not in places:
        return True
    return _thin_axis(np.column_stack([places[axis] for axis in "xyz"]), mesh) is not None


def _thin_axis(points: Array, mesh: Mesh | None) -> int | None:
    """Return 2 or 1 if a solution is flat or one cell thick along z or y, and otherwise None."""
    extents = [points]
    if mesh and mesh.nodes.shape[1] == 3:  # quadratic cells have nodes half way across
        extents = [_corners(mesh)]
        if len(points) != len(mesh.nodes):
            extents.append(points)
    return next((axis for axis in (2, 1) if all(_is_thin(each, axis) for each in extents)), None)


def is_normal_to_x(places: dict[str, Array], mesh: Mesh | None) -> bool:
    """Return whether a solution is flat or one cell thick along x, and along no other axis."""
    if "z" not in places:
        return False
    is_spatial = mesh and mesh.nodes.shape[1] == 3
    points = _corners(mesh) if mesh and is_spatial else np.column_stack([places[k] for k in "xyz"])
    return [_is_thin(points, axis) for axis in range(3)] == [True, False, False]


def _corners(mesh: Mesh) -> Array:
    """Return the coordinates of the nodes, without the extra nodes of higher-order cells."""
    is_corner = np.ones(len(mesh.nodes), dtype=bool)
    for kind, _, block in mesh.cells.blocks():
        is_corner[block[:, cells.corners_of(kind, block).shape[1] :]] = False
    return mesh.nodes[is_corner] if is_corner.any() else mesh.nodes


def _plane(mesh: Mesh, span: int | None) -> Plane:
    span = span if mesh.nodes.shape[1] == 3 else None
    nodes = mesh.nodes[:, [0, 2 if span == 1 else 1]]
    near = _first_layer(mesh.nodes, span) if span else np.ones(len(nodes), dtype=bool)
    faces = []
    for kind, _, block in mesh.cells.blocks():
        if kind == cells.STRIP:
            faces.append(np.lib.stride_tricks.sliding_window_view(block, 3, axis=1).reshape(-1, 3))
        elif order := _boundary_order(kind, block.shape[1]):
            faces.append(block[near[block].all(axis=1)][:, order])
        else:
            faces += _near_faces(cells.corners_of(kind, block), near, nodes)
    return Plane(nodes, [block for block in faces if len(block)], mesh.is_blanked)


def _near_faces(corners: Array, near: Array, nodes: Array) -> Iterator[Array]:
    """Yield blocks of the faces that the cells have in the layer `near`, nodes in order."""
    counts = near[corners].sum(axis=1)
    for count in np.unique(counts[counts > 2]):
        block = corners[counts == count]
        block = block[near[block]].reshape(-1, count)
        offsets = nodes[block] @ [1, 1j]
        offsets -= offsets.mean(axis=1, keepdims=True)
        yield np.take_along_axis(block, np.angle(offsets).argsort(axis=1), axis=1)


def _boundary_order(kind: int, size: int) -> list[int]:
    """Return the order of the boundary nodes around a higher-order 2-D cell, or [] for others."""
    if kind == _QUADRATIC_LINEAR_QUAD and size == 6:
        return [0, 4, 1, 2, 5, 3]
    if kind == cells.QUADRATIC_POLYGON:
        corners, between = size // 2, 1
    elif kind in (*_QUADRATIC_TRIANGLES, _LAGRANGE_TRIANGLE):
        corners, between = 3, (math.isqrt(8 * size + 1) - 5) // 2
    elif kind in _QUADRATIC_QUADS or (kind == _LAGRANGE_QUAD and math.isqrt(size) ** 2 == size):
        corners, between = 4, math.isqrt(size + 1) - 2
    else:
        return []
    if corners * (1 + between) > size:
        return []
    edges = corners + np.arange(corners * between).reshape(corners, between)
    if kind == _LAGRANGE_QUAD:  # VTK lists its edge nodes along the axes, not around the cell
        edges[2:] = edges[2:, ::-1].copy()
    return np.column_stack([np.arange(corners), edges]).ravel().tolist()


def _is_thin(points: Array, axis: int) -> bool:
    """Return whether the points take at most two distinct values along `axis`."""
    values, tolerance = points[:, axis], _FLAT_TOLERANCE * np.ptp(points)
    return bool((np.minimum(values - values.min(), values.max() - values) <= tolerance).all())


def _first_layer(points: Array, axis: int) -> Array:
    """Return a mask of the points at the lowest coordinate along `axis`."""
    return points[:, axis] <= points[:, axis].min() + _FLAT_TOLERANCE * np.ptp(points)
