"""Guessing a wing's own axes from its surface, however it lies in space."""

from collections.abc import Iterator

import numpy as np

from ...support.arrays import Array
from .faces import Faces

# A direction this near a coordinate axis is taken to be that axis, since a wing's dihedral or its
# setting angle tilt it by a few degrees.
_NEAR_AN_AXIS = np.cos(np.radians(12))
_MAX_SWEEP = np.cos(np.radians(65))
_STEEP = 0.7  # the most that the normal of a section points upwards
_FLAT = 1e-4  # of the wing's size: points this near a plane lie in it
_TRIED_PLANES, _MIN_POINTS = 200, 12
_MIN_THICKNESS, _MIN_ROOT_CHORD = 0.02, 0.7  # of a root: in its own chords, and in mean chords


def likely_axes(faces: Faces) -> Iterator[Array]:
    """Yield guesses at the axes (downstream, span, up), the likeliest first, with any signs."""
    areas = faces.triangle_areas()
    sizes = np.linalg.norm(areas, axis=1) + 1e-300
    up = np.linalg.eigh((areas.T / sizes) @ areas)[1][:, -1]  # most normals point along it
    centres = faces.nodes[faces.triangles].mean(axis=1)
    offsets = centres - sizes @ centres / sizes.sum()
    longest = np.linalg.eigh((offsets.T * sizes) @ offsets)[1][:, -1]
    rim = _across_rim(faces, up)
    guess, least_cosine = (longest, _MAX_SWEEP) if rim is None else (rim, _NEAR_AN_AXIS)
    planes = _end_planes(faces.nodes, guess, least_cosine, up)
    root = _across_flat_root(faces.nodes, planes, up, planform=sizes.sum() / 2)
    if root is not None:
        yield _completed(root, _level(root, _forwards(up)))
    # Without a flat root, the span is square to the rim, or else the longest or shortest way.
    up = _aligned(up)
    spans = [longest, np.cross(up, longest)] if rim is None else [rim]
    if rim is None and up.max() == 1:  # a swept wing is longest along its sweep, but cut square
        spans = list(map(_nearest_axis, spans))
    yield from (_completed(span, up) for span in map(_aligned, spans) if abs(span @ up) < 0.85)
    if rim is not None:  # it may only seem to lie along a coordinate axis
        yield _completed(_forwards(rim), up)


def _completed(span: Array, up: Array) -> Array:
    """Return three axes at right angles: this span, and the `up` nearest to the given one."""
    downstream = np.cross(span, up)
    downstream /= np.linalg.norm(downstream)
    return np.array([downstream, span, np.cross(downstream, span)])


def _level(span: Array, up: Array) -> Array:
    """Return `up`, turned about the span if that points the wing along a coordinate axis.

    An axis that lies in the root's plane, near the chord, is the direction from which α counts.
    """
    downstream = np.cross(span, up)
    axis = _aligned(downstream)
    return np.cross(axis, span) * np.sign(axis @ downstream) if abs(axis @ span) < _FLAT else up


def _across_rim(faces: Faces, up: Array) -> Array | None:
    """Return the normal of the longest open edge, if that is roughly a section of the wing."""
    if len(rim := faces.longest_rim()) <= 3:
        return None
    _, extents, directions = np.linalg.svd(rim - rim.mean(axis=0), full_matrices=False)
    is_section = extents[2] < 0.2 * extents[1] and abs(directions[2] @ up) < _STEEP
    return directions[2] if is_section else None


def _across_flat_root(
    nodes: Array, normals: Iterator[Array], up: Array, planform: float
) -> Array | None:
    """Return the first normal of a plane in which the wing ends with a whole section, if any."""
    for normal in normals:
        along = nodes @ normal
        for gaps in (along - along.min(), along.max() - along):
            end = nodes[gaps < _FLAT * np.ptp(along)]
            chord, thickness = np.ptp(end @ np.cross(normal, up)), np.ptp(end @ up)
            is_long = chord * np.ptp(along) > _MIN_ROOT_CHORD * planform
            is_section = len(end) >= _MIN_POINTS and thickness > _MIN_THICKNESS * chord
            if is_long and is_section:
                return normal
    return None


def _end_planes(nodes: Array, guess: Array, least_cosine: float, up: Array) -> Iterator[Array]:
    """Yield normals near `guess`: coordinate axes, then those of the convex hull's sides."""
    from scipy.spatial import ConvexHull, QhullError  # slow to import

    yield from np.eye(3)[(np.abs(guess) > least_cosine) & (np.abs(up) < _STEEP)]
    try:
        hull = ConvexHull(nodes)
    except QhullError:  # a flat plate has none
        return
    normals = hull.equations[:, :3]
    is_at_an_end = (np.abs(normals @ guess) > least_cosine) & (np.abs(normals @ up) < _STEEP)
    corners = nodes[hull.simplices[is_at_an_end]]
    sides = corners - np.roll(corners, 1, axis=1)
    widths = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    widths /= np.linalg.norm(sides, axis=2).max(axis=1)
    # The normal of a wide triangle suffers least from rounding.
    for normal in normals[is_at_an_end][np.argsort(-widths)[:_TRIED_PLANES]]:
        yield _forwards(normal)


def _nearest_axis(direction: Array) -> Array:
    return np.eye(3)[np.abs(direction).argmax()]


def _forwards(direction: Array) -> Array:
    """Return the direction or its opposite, whichever has a positive largest component."""
    return direction * np.sign(direction @ _nearest_axis(direction))


def _aligned(direction: Array) -> Array:
    """Return the coordinate axis that a direction is near, or else that direction `_forwards`."""
    direction = _forwards(direction) / np.linalg.norm(direction)
    return _nearest_axis(direction) if direction.max() > _NEAR_AN_AXIS else direction
