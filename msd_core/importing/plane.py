"""Reducing a mesh that is one cell thick to its plane, and finding the hole in a mesh."""

from itertools import compress

import numpy as np
import shapely

from ..support.arrays import Array
from ..support.errors import MsdError
from .readers.solution import Mesh

_FLAT = 1e-7  # of the mesh's size
_MAX_LOOPS = 1000


def to_plane(
    variables: dict[str, Array], mesh: Mesh | None
) -> tuple[dict[str, Array], Mesh | None]:
    """One layer of a 2-D solution, in x and y whichever axis its span was."""
    if "z" not in variables:
        return variables, mesh and Mesh(mesh.nodes[:, :2], mesh.cells)
    points = np.column_stack([variables[axis] for axis in "xyz"])
    nodes = mesh.nodes if mesh and mesh.nodes.shape[1] == 3 else points
    span = next((axis for axis in (2, 1) if _is_thin(nodes, axis) and _is_thin(points, axis)), None)
    if span is None:
        raise MsdError("it is a 3-D mesh. Export a 2-D slice, or a mesh one cell thick.")
    layer = _first_layer(points, span)
    variables = {name: values[layer] for name, values in variables.items()}
    if span == 1:
        for flat, deep in (("y", "z"), ("v", "w"), ("momentum_y", "momentum_z")):
            if deep in variables:
                variables[flat] = variables[deep]
    if mesh is None or mesh.nodes.shape[1] == 2:
        return variables, mesh
    near, faces = _first_layer(mesh.nodes, span), []
    for block in mesh.cells:
        corners = near[block].sum(axis=1)
        for count in np.unique(corners[corners > 2]):
            cells = block[corners == count]
            faces.append(cells[near[cells]].reshape(-1, count))
    return variables, Mesh(mesh.nodes[:, [0, 3 - span]], faces)


def mesh_hole(mesh: Mesh) -> Array | None:
    """The loop of edges that belong to one cell only and that the mesh surrounds."""
    if not mesh.cells or not np.isfinite(mesh.nodes).all():
        return None
    # Coincident nodes are merged, which closes the cuts of O-grids, C-grids and blocks.
    places = np.round(mesh.nodes / (1e-12 * (np.ptp(mesh.nodes) or 1))) @ [1, 1j]
    _, first, merged = np.unique(places, return_index=True, return_inverse=True)
    nodes, edges = mesh.nodes[first], []
    for block in mesh.cells:
        around = merged[block]
        offsets = nodes[around] @ [1, 1j]
        offsets -= offsets.mean(axis=1, keepdims=True)
        around = np.take_along_axis(around, np.angle(offsets).argsort(axis=1), axis=1)
        ends = np.sort(
            np.stack([around, np.roll(around, 1, axis=1)], axis=-1).reshape(-1, 2), axis=1
        )
        edges.append(ends[ends[:, 0] != ends[:, 1]] @ [len(nodes), 1])
    codes, uses = np.unique(np.concatenate(edges), return_counts=True)
    boundary = shapely.linestrings(nodes[np.column_stack(np.divmod(codes[uses == 1], len(nodes)))])
    # Loops are followed before any area is formed, since thin surfaces may cross near their tail.
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(boundary)))
    if not shapely.is_closed(lines).all():
        lines = shapely.get_rings(shapely.get_parts(shapely.polygonize(lines)))
    longest = lines[np.argsort(-shapely.length(lines))[:_MAX_LOOPS]]
    loops = [shapely.Polygon(line.coords) for line in longest if len(line.coords) > 3]
    boxes = shapely.envelope(loops)
    within = shapely.contains_properly(boxes[:, None], boxes)
    is_hole = within.any(axis=0) & ~within.any(axis=1)
    holes = list({loop.bounds: loop for loop in compress(loops, is_hole)}.values())
    holes.sort(key=lambda hole: -hole.area)
    if len(holes) > 1 and holes[1].area > 0.01 * holes[0].area:
        raise MsdError("its mesh surrounds more than one body. The method needs a single airfoil.")
    return np.array(holes[0].exterior.coords) if holes else None


def _is_thin(points: Array, axis: int) -> bool:
    values, tolerance = points[:, axis], _FLAT * np.ptp(points)
    return bool((np.minimum(values - values.min(), values.max() - values) <= tolerance).all())


def _first_layer(points: Array, axis: int) -> Array:
    return points[:, axis] <= points[:, axis].min() + _FLAT * np.ptp(points)
