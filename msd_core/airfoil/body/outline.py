"""An airfoil's outline in the dataset's order: trailing edge, upper side, nose, lower side."""

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError

MAX_POINTS = 20_000


def closed_outline(points: Array) -> Array:
    """Check an airfoil's points and return them as a closed outline in the dataset's order.

    They may form one loop in either direction, or list one surface after the other.
    """
    import shapely  # slow to import

    chord = np.ptp(points[:, 0])
    steps = np.abs(np.diff(points[:, 0]))
    if (steps > 0.6 * chord).sum() == 1:  # the second branch starts over at the same end
        cut = int(steps.argmax()) + 1
        points = np.vstack([points[:cut][::-1], points[cut:]])
    if abs(points[0, 0] - points[-1, 0]) > 0.3 * chord:
        raise MsdError("the outline does not return to where it began. Is it truncated?")
    # Check this before computing an area, which is slow for a tangle with very many crossings.
    if len(points) > MAX_POINTS or np.abs(np.diff(points[:, 0])).sum() > 20 * chord:
        raise MsdError(
            f"the points do not trace an outline. Give up to {MAX_POINTS:,}, in Selig or Lednicer "
            "order."
        )
    points = points[np.any(points != np.roll(points, 1, axis=0), axis=1)]
    polygon = shapely.Polygon(points) if len(points) >= 5 else shapely.Polygon()
    # Surfaces may touch or cross by a hair at a sharp trailing edge.
    if not 1e-3 * chord**2 < 0.99 * shapely.make_valid(polygon).area < polygon.area:
        raise MsdError("the points do not trace an outline. Give them in Selig or Lednicer order.")
    return in_order(points)


def trailing_edge(outline: Array) -> Array:
    """Return (x, y) of the trailing edge, or of its middle if it is blunt."""
    aft = outline[outline[:, 0] > outline[:, 0].max() - 1e-3 * np.ptp(outline[:, 0])]
    return np.array([aft[:, 0].max(), (aft[:, 1].min() + aft[:, 1].max()) / 2])


def placement(outline: Array) -> tuple[Array, float]:
    """Return the leading edge (x, y), and the chord measured along x.

    The leading edge is the point farthest from the trailing edge.
    """
    tail = trailing_edge(outline)
    # The distance hardly changes around the nose, so which vertex is farthest is down to chance.
    # A parabola through three vertices finds the maximum between them.
    loop = outline[:-1] @ [1, 1j]
    distance = np.abs(loop - complex(*tail))
    around = (distance.argmax() + np.arange(-1, 2)) % len(loop)
    nose = outline[around[1]]
    heights = loop[around].imag - nose[1]
    if heights[0] * heights[2] < 0:
        curvature, slope, _ = np.polyfit(heights, distance[around], 2)
        shift = -slope / (2 * curvature) if curvature < 0 else 0.0
        nose = np.array(
            [np.polyval(np.polyfit(heights, loop[around].real, 2), shift), nose[1] + shift]
        )
    return nose, float(tail[0] - nose[0])


def signed_area(outline: Array) -> float:
    """Return the enclosed area, which is positive if the outline runs anticlockwise."""
    x, y = outline.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def encloses_area(outline: Array) -> bool:
    is_curve = np.ndim(outline) == 2 and np.shape(outline)[1] == 2 and len(outline) >= 4
    return bool(is_curve and np.isfinite(outline).all() and signed_area(np.asarray(outline)))


def in_order(outline: Array) -> Array:
    """Return a loop of points closed, anticlockwise, and starting at the trailing edge."""
    points = np.asarray(outline, dtype=float)
    points = points[np.any(points != np.roll(points, -1, axis=0), axis=1)]
    if signed_area(points) < 0:
        points = np.roll(points[::-1], 1, axis=0)
    aft = np.flatnonzero(points[:, 0] == points[:, 0].max())
    points = np.roll(points, -aft[points[aft, 1].argmax()], axis=0)
    return np.vstack([points, points[:1]])


def arc_lengths(outline: Array) -> Array:
    """Return the distance along the outline from its first vertex to each vertex."""
    return np.r_[0, np.cumsum(np.hypot(*np.diff(outline, axis=0).T))]


def progress(outline: Array) -> Array:
    """Return the position of each vertex around the airfoil, by arc length.

    It is 0 at the trailing edge, 1 at the nose, and 2 back at the trailing edge.
    """
    arc = arc_lengths(outline)
    return np.interp(arc, [0, arc[outline[:, 0].argmin()], arc[-1]], [0, 1, 2])


def at_vertex(values: Array, number: Array) -> Array:
    """Interpolate values of shape (vertex,) or (vertex, 2) at fractional vertex numbers."""
    vertices = np.arange(len(values))
    return np.apply_along_axis(lambda each: np.interp(number, vertices, each), 0, values)


def counterparts(outline: Array, reference: Array) -> Array:
    """Return the fractional vertex number on `outline` that matches each vertex of `reference`."""
    ours, theirs, vertices = progress(outline), progress(reference), np.arange(len(outline))
    if len(ours) == len(theirs) and np.abs(ours - theirs).max() < 0.03:
        return vertices.astype(float)  # the same mesh, deformed, so the vertices already match
    return np.interp(theirs, ours, vertices)


def heights(outline: Array, x: Array) -> tuple[Array, Array]:
    """Return y of the upper surface and y of the lower surface at each x.

    Beyond the chord, the value at the nearest end is used.
    """
    nose = outline[:, 0].argmin()
    sides = (side[: side[:, 0].argmax() + 1] for side in (outline[nose::-1], outline[nose:]))
    upper, lower = (np.interp(x, np.maximum.accumulate(each[:, 0]), each[:, 1]) for each in sides)
    return upper, lower


def same_shape(first: Array, second: Array, tolerance: float = 0.002) -> bool:
    """Return whether the mean gap between two airfoils' surfaces is below `tolerance`.

    The nose and the tail are left out, since meshes disagree most there.
    """
    x = np.linspace(0.05, 0.9, 50)
    gaps = np.subtract(heights(in_order(first), x), heights(in_order(second), x))
    return bool(np.abs(gaps).mean() < tolerance)
