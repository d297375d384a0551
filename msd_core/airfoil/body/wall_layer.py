"""Finding the solver's points that hold its wall values, whether nodes or cell centres."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.compiler import compiled
from .outline import arc_lengths, heights
from .wall import Stations

_BAND = 0.03  # the wall layer must lie within this many chords of the wall
_SLANT = 2.0  # a point hides those above it, up to this many times as far to the side
_MIN_POINTS = 12
_ON_VERTEX = 1e-3  # a point within this fraction of a segment from a vertex is on that vertex


@dataclass(frozen=True, eq=False)
class WallLayer:
    """The mesh points nearest to the wall, and their positions along the outline."""

    points: Array  # indices into the mesh, in the outline's order
    stations: Stations


def find_wall_layer(points: Array, outline: Array) -> WallLayer | None:
    """Return the points with no other point between them and the wall, or None if too few."""
    x, y = points.T
    upper, lower = heights(outline, x)
    is_near = (x > outline[:, 0].min() - _BAND) & (x < outline[:, 0].max() + _BAND)
    near = np.flatnonzero(is_near & (y < upper + 2 * _BAND) & (y > lower - 2 * _BAND))
    place, height = _project(np.asarray(points[near], dtype=float), outline)
    arc = arc_lengths(outline)
    order = np.lexsort((height, place))
    order = order[(height[order] < _BAND) & (height[order] > -0.1 * _BAND)]
    along = np.interp(place[order], np.arange(len(arc)), arc)
    layer = order[_is_exposed(along, height[order], arc[-1])]
    # Drop duplicates only now: points on one wall normal are ordered by round-off alone, so an
    # earlier pass could keep the wrong one.
    layer = layer[np.diff(place[layer], prepend=-1) > 1e-9]
    if len(layer) < _MIN_POINTS:
        return None
    return WallLayer(near[layer], Stations(place[layer], _segment_starts(place[layer], arc)))


def _is_exposed(along: Array, height: Array, length: float) -> Array:
    """Return a mask of the points that no other point hides from the wall.

    A point q hides another if height(q) + |along − along(q)| / _SLANT < height.
    """
    # The trailing edge belongs to both ends.
    at_tail = height[:1] if len(along) and along[0] == 0 else [np.inf]
    along, height = np.r_[along, length] / _SLANT, np.r_[height, at_tail]
    behind = np.minimum.accumulate(height - along) + along
    ahead = np.minimum.accumulate((height + along)[::-1])[::-1] - along
    return (height <= np.minimum(behind, ahead) + 1e-12)[:-1]


def _segment_starts(centres: Array, arc: Array) -> Array:
    """Return where each station's segment begins, as a fractional vertex number.

    Between two cell centres that is the vertex that separates them. Between nodes it is the
    midpoint.
    """
    segments = len(arc) - 1
    before = np.r_[centres[-1] - segments, centres[:-1]]
    vertices, two_laps = np.arange(-segments, segments + 1), np.r_[arc[:-1] - arc[-1], arc]
    middle = (np.interp(before, vertices, two_laps) + np.interp(centres, vertices, two_laps)) / 2
    first, last = np.ceil(before + _ON_VERTEX), np.floor(centres - _ON_VERTEX)
    are_cells = np.median(np.abs(centres - np.round(centres))) > 0.2
    return (
        np.where(are_cells & (first == last), first, np.interp(middle, two_laps, vertices))
        % segments
    )


@compiled
def _project(points: Array, outline: Array) -> tuple[Array, Array]:
    """Project points onto the outline.

    Return each projection's fractional vertex number, and each point's height above the wall, which
    is negative inside the airfoil.
    """
    place, height = np.zeros(len(points)), np.zeros(len(points))
    for n in range(len(points)):
        least = 1e300
        for k in range(len(outline) - 1):
            dx, dy = outline[k + 1, 0] - outline[k, 0], outline[k + 1, 1] - outline[k, 1]
            x, y = points[n, 0] - outline[k, 0], points[n, 1] - outline[k, 1]
            share = min(max((x * dx + y * dy) / (dx * dx + dy * dy), 0.0), 1.0)
            squared = (x - share * dx) ** 2 + (y - share * dy) ** 2
            if squared < least:
                is_inside = 0 < share < 1 and dx * y > dy * x
                least, place[n] = squared, (k + share) % (len(outline) - 1)
                height[n] = np.sqrt(squared) * (-1 if is_inside else 1)
    return place, height
