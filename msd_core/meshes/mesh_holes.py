"""The holes in a plane mesh."""

import numpy as np
import shapely

from ..support.arrays import Array
from .plane import Plane

_MAX_LOOPS = 1000
_MIN_STEPS = 12
_FACES_AT_ONCE = 100_000


def mesh_holes(plane: Plane) -> list[shapely.Polygon]:
    """Return the holes that the mesh surrounds, as polygons, the largest first."""
    if not plane.faces or not np.isfinite(plane.nodes).all():
        return []
    # Trace the loops before forming polygons, since the two surfaces of a thin body may cross near
    # its trailing edge.
    boundary = shapely.multilinestrings(shapely.linestrings(_boundary(plane)))
    lines = shapely.get_parts(shapely.line_merge(boundary))
    if not shapely.is_closed(lines).all():
        lines = shapely.get_rings(shapely.get_parts(shapely.polygonize(lines)))
    longest = lines[np.argsort(-shapely.length(lines))[:_MAX_LOOPS]]
    rings = [shapely.Polygon(line.coords) for line in longest if len(line.coords) > 3]
    loops = list({ring.bounds: ring for ring in rings}.values())
    bounds = shapely.bounds(loops).reshape(-1, 4) * [1, 1, -1, -1]
    within = (bounds[:, None] < bounds).all(axis=2)
    for outer, inner in np.argwhere(within):  # test again: a flap may lie in its airfoil's box
        within[outer, inner] = shapely.contains_xy(loops[outer], *loops[inner].exterior.coords[0])
    is_hole = within.any(axis=0) & ~within.any(axis=1)
    return sorted((loops[k] for k in np.flatnonzero(is_hole)), key=lambda hole: -hole.area)


def without_steps(loop: Array) -> Array | None:
    """Smooth a closed staircase outline, such as a hole in a lattice has.

    Return the closed loop through the midpoints of its straight runs, or None if it is not a
    staircase. The corner of a step could be mistaken for the nose, which would tilt the chord line.
    """
    steps = np.abs(np.diff(loop, axis=0))
    is_horizontal = steps[:, 0] > steps[:, 1]
    corners = loop[:-1][is_horizontal != np.roll(is_horizontal, 1)]
    if len(corners) < _MIN_STEPS or (steps.min(axis=1) > 1e-3 * steps.max(axis=1)).any():
        return None
    middles = (corners + np.roll(corners, 1, axis=0)) / 2
    return np.vstack([middles, middles[:1]])


def _boundary(plane: Plane) -> Array:
    """Return the coordinates (edge, end, 2) of the edges that belong to only one face."""
    # Coincident nodes are merged, which closes the cuts of O-grids, C-grids and blocks.
    places = np.round(plane.nodes / (1e-12 * (np.ptp(plane.nodes) or 1))) @ [1, 1j]
    _, first, merged = np.unique(places, return_index=True, return_inverse=True)
    nodes, edges = plane.nodes[first], []
    for block in plane.faces:
        around = merged[block]
        ends = np.stack([around, np.roll(around, 1, axis=1)], axis=-1).reshape(-1, 2)
        ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
        edges.append(ends @ [len(nodes), 1])
    codes, uses = np.unique(np.concatenate(edges), return_counts=True)
    return nodes[np.column_stack(np.divmod(codes[uses == 1], len(nodes)))]


def is_covered(plane: Plane, points: Array) -> Array:
    """Return a mask of the points that lie inside a face of the mesh, or on its edge."""
    tree, found = shapely.STRtree(shapely.points(points)), np.zeros(len(points), dtype=bool)
    for block in plane.faces:
        for start in range(0, len(block), _FACES_AT_ONCE):
            faces = shapely.polygons(plane.nodes[block[start : start + _FACES_AT_ONCE]])
            found[tree.query(faces, predicate="dwithin", distance=1e-9 * np.ptp(points))[1]] = True
    return found
