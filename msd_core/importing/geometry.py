"""Where the airfoil lies in a solver's coordinates."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..data.outline import closed_outline, placement
from ..support.arrays import Array
from ..support.errors import MsdError
from .hole import cloud_hole
from .plane import mesh_hole
from .readers.solution import Mesh

_ALREADY_PLACED = 0.01  # chords: a mesh this close to the unit chord at the origin is left alone


@dataclass(frozen=True, eq=False)
class Geometry:
    """The points and the outline in chords from the leading edge."""

    points: Array
    outline: Array
    notes: list[str]


def place_airfoil(
    points: Array, mesh: Mesh | None, stagnation: Array, given: Array | None
) -> Geometry:
    if given is not None and _fits(given, points):
        found, source = given, "given"
    else:
        hole, source = mesh_hole(mesh) if mesh else None, "taken from the mesh boundary"
        if hole is None:
            hole, source = cloud_hole(points, stagnation), "taken from the hole in the point cloud"
        if hole is None:
            raise MsdError(
                "no airfoil shows as a hole among its points. Export the volume around it, with "
                "the flow along +x; or give --airfoil FILE in the coordinates of the mesh."
            )
        found = closed_outline(hole)
    nose, chord = _frame_of(found)
    points, outline = (points - nose) / chord, (found - nose) / chord
    if given is not None and found is not given:
        given_nose, given_chord = _frame_of(given)
        outline, source = (given - given_nose) / given_chord, "given, and scaled to the mesh"
        if not _fits(outline, points):
            raise MsdError("the outline given does not fit the hole in its mesh. Check --airfoil.")
    where = f"chord {chord:.4g}, leading edge at ({nose[0]:.4g}, {nose[1]:.4g})"
    return Geometry(points, outline, [f"Outline {source}; {where}"])


def same_shape(first: Array, second: Array) -> bool:
    return bool(
        shapely.hausdorff_distance(shapely.LinearRing(first), shapely.LinearRing(second)) < 0.03
    )


def _frame_of(outline: Array) -> tuple[Array, float]:
    nose, chord = placement(outline)
    is_placed = max(abs(chord - 1), *np.abs(nose)) < _ALREADY_PLACED
    return (np.zeros(2), 1.0) if is_placed else (nose, chord)


def _fits(outline: Array, points: Array) -> bool:
    """Whether the points hug the outline all round, and next to none lie well inside it."""
    chord, polygon = np.ptp(outline[:, 0]), shapely.make_valid(shapely.Polygon(outline))
    near = points[shapely.contains_xy(polygon.buffer(0.05 * chord), points)]
    if len(near) < 10:
        return False
    inside = shapely.contains_xy(polygon.buffer(-0.005 * chord), near).sum()
    reach = shapely.distance(
        shapely.points(outline[:: 1 + len(outline) // 100]), shapely.MultiPoint(near)
    )
    return bool(inside <= 0.01 * len(near) and np.quantile(reach, 0.9) < 0.04 * chord)
