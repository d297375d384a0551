"""Detecting a second body besides the airfoil, from a cloud of points and its flow."""

import numpy as np
import shapely

from ...meshes.triangles import Triangles, triangles_of
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.remedies import Option, Remedy
from .cavities import Cavities, find_cavities

_MIN_THICKNESS = 0.002  # in chords; anything thinner is not a body
_WALL_MARGIN = 0.02  # the airfoil's own wall may lie this many chords from its outline
_TAIL_MARGIN = 0.1  # or this far behind it, since a thin tail may slip between the points
_MIN_POINTS_AT_REST, _MIN_CORNERS = 6, 12


class SecondBodyError(MsdError):
    """The mesh surrounds more than one body. A given outline does not override this error."""


def second_body(place: Array) -> SecondBodyError:
    """Return the error that reports a second body near `place`."""
    x, y = place
    return SecondBodyError(
        f"its mesh surrounds more than one body: there is a second element, such as a flap or a "
        f"slat, near ({x:.3g}, {y:.3g}). The method needs a single airfoil.",
        Remedy("If that place is within yours and too few points trace it", Option.OUTLINE),
    )


def check_single_body(
    points: Array, velocity: Array, outline: Array | None, may_have_gaps: bool
) -> None:
    """Raise `SecondBodyError` if the points surround a body besides the airfoil.

    `velocity` is u + iv. Without an outline, any two bodies raise the error.
    """
    mesh = triangles_of(points)
    if not len(mesh.simplices):
        return
    velocity = velocity[mesh.kept]
    by_gaps = _bounded_by_points(find_cavities(mesh, velocity, by_flow=False), may_have_gaps)
    if outline is None:
        centres, widths = by_gaps
        if len(centres) > 1:
            raise second_body(centres[np.argsort(widths)[-2]])
        return
    by_flow = _bounded_by_flow(find_cavities(mesh, velocity, by_flow=True))
    centres, widths = (np.concatenate(pair) for pair in zip(by_gaps, by_flow, strict=True))
    chord, tail = np.ptp(outline[:, 0]), outline[outline[:, 0].argmax()]
    behind = shapely.LineString([tail, tail + np.array([_TAIL_MARGIN * chord, 0])])
    own = shapely.make_valid(shapely.Polygon(outline)).union(behind)
    apart = shapely.distance(own, shapely.points(centres)) > widths / 2
    if (apart := apart & (widths > _MIN_THICKNESS * chord)).any():
        raise second_body(centres[np.argmax(widths * apart)])
    resting = _other_walls(mesh, velocity, own.buffer(_MIN_THICKNESS * chord))
    resting = resting[~shapely.contains_xy(own.buffer(_WALL_MARGIN * chord), resting)]
    if len(resting) >= _MIN_POINTS_AT_REST:
        raise second_body(np.median(resting, axis=0))


def _bounded_by_points(found: Cavities, may_have_gaps: bool) -> tuple[Array, Array]:
    """Return the centres and widths of the cavities that look like bodies.

    Either the flow goes around them, or they are plainly cut out of a finer cloud.
    """
    is_cut_out = (found.width > 6 * found.gate) & (found.width_outside < 0.4 * found.width)
    is_body = _is_walled(found) | (is_cut_out & (not may_have_gaps))
    return _centres_and_widths(found, is_body & (found.width > 1.4 * found.gate))


def _bounded_by_flow(found: Cavities) -> tuple[Array, Array]:
    """Return the centres and widths of the cavities with a slip wall: moving flow along the rim."""
    return _centres_and_widths(found, found.is_moving & _is_walled(found))


def _is_walled(found: Cavities) -> Array:
    """Return a mask of the cavities that little flow crosses and that are not vortices."""
    return (found.throughflow < 0.4) & (found.swirl < 0.85)  # no flow crosses a vortex either


def _centres_and_widths(found: Cavities, wanted: Array) -> tuple[Array, Array]:
    wanted = wanted & (found.corners >= _MIN_CORNERS) & ~found.has_island
    return found.centre[wanted].view(float).reshape(-1, 2), found.width[wanted]


def _other_walls(mesh: Triangles, velocity: Array, airfoil: shapely.Geometry) -> Array:
    """Return the points of no-slip walls that are not the airfoil's.

    Walls that reach the edge of the mesh, such as a wind tunnel's, are left out.
    """
    from scipy.sparse import coo_array  # slow to import
    from scipy.sparse.csgraph import connected_components

    is_resting = np.abs(velocity) <= 1e-12 * np.abs(velocity).max()
    start, end = (np.roll(mesh.simplices, -shift, axis=1).ravel() for shift in (1, 2))
    joins, count = is_resting[start] & is_resting[end], len(velocity)
    links = coo_array((np.ones(joins.sum()), (start[joins], end[joins])), shape=(count, count))
    walls = connected_components(links, directed=False)[1]
    is_outer = np.isin(walls, walls[start[mesh.neighbors.ravel() < 0]])
    is_own = np.isin(
        walls, walls[is_resting][shapely.contains_xy(airfoil, mesh.points[is_resting])]
    )
    return mesh.points[is_resting & ~is_outer & ~is_own & (np.bincount(walls)[walls] > 2)]
