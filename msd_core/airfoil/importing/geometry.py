"""Where the airfoil lies in a solver's coordinates."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...meshes import WITHOUT_AIRFOIL
from ...meshes.mesh_holes import mesh_holes, without_steps
from ...meshes.plane import Plane
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.notes import Note, converted
from ...support.remedies import Option, Remedy
from ..body.outline import closed_outline, in_order, placement
from . import supersonic
from .bodies import SecondBodyError, second_body
from .hole import cloud_hole
from .pitch import levelling, rotated
from .sharp_ends import with_sharp_ends

_ALREADY_PLACED = 0.01  # chords: a mesh this close to the unit chord at the origin is left alone
_MISSED_TAIL = 0.05  # chords of a thin tail that may slip between the points of a cloud


@dataclass(frozen=True, eq=False)
class Geometry:
    """The points and the outline in chords from the leading edge."""

    points: Array
    outline: Array
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class Hole:
    """The airfoil's outline in a solver's coordinates, and how it was found."""

    outline: Array
    source: str
    shortfall: float = _ALREADY_PLACED  # how much too short its chord may be, in chords
    may_lack_tips: bool = False  # true if the points would not show sharp ends, if it has any


def find_nose(points: Array, known: dict[str, Array], mach: float) -> Array:
    """Return the approximate position of the nose, from the pressure."""
    pressure = np.nan_to_num(known["pressure" if "pressure" in known else "cp"], nan=-np.inf)
    return supersonic.nose_of(points, pressure) if mach > 1 else points[pressure.argmax()]


def find_hole(
    points: Array, mesh: Plane | None, stagnation: Array, given: Array | None, pitch: float
) -> Hole:
    """Find the airfoil from the mesh boundary, or else as a hole in the cloud of points.

    If neither works, use the `given` outline, provided that it fits. `pitch` is the airfoil's
    likely nose-up angle, in degrees.
    """
    try:
        if mesh and (loop := _airfoil_among_holes(mesh, stagnation)) is not None:
            if (smooth := without_steps(loop)) is not None:
                source = "taken from the steps of the mesh boundary"
                return Hole(closed_outline(smooth), source, _MISSED_TAIL)
            return Hole(closed_outline(loop), "taken from the mesh boundary")
        # The search follows a body that lies along x.
        level = rotated(points, pitch)
        if (loop := cloud_hole(level, rotated(stagnation, pitch))) is not None:
            source = "taken from the hole in the point cloud"
            is_sharp = with_sharp_ends(loop, level) is not None
            return Hole(closed_outline(rotated(loop, -pitch)), source, _MISSED_TAIL, not is_sharp)
        raise MsdError(
            "no airfoil shows as a hole among its points. Export the volume around it, with "
            "the flow along +x.",
            Remedy("Or, with an outline in the coordinates of the mesh", Option.OUTLINE),
            WITHOUT_AIRFOIL,
        )
    except MsdError as error:
        if given is not None and not isinstance(error, SecondBodyError) and fits(given, points):
            return Hole(given, "given")
        raise


def _airfoil_among_holes(mesh: Plane, stagnation: Array) -> Array | None:
    """Return the boundary of the airfoil's hole, or None. Raise if another hole is a body too."""
    if not (holes := mesh_holes(mesh)):
        return None
    if mesh.is_blanked:
        holes = [min(holes, key=shapely.Point(stagnation).distance)]
    for other in holes[1:]:
        # Blocks that do not match leave slivers between them, each with a few corners.
        is_compact = len(other.exterior.coords) > 12 and other.area > 0.004 * other.length**2
        if other.area > (1e-4 if is_compact else 0.01) * holes[0].area:
            raise second_body(np.array(other.centroid.coords[0]))
    return np.array(holes[0].exterior.coords)


def place_airfoil(points: Array, hole: Hole, given: Array | None, pitch: float | None) -> Geometry:
    """Scale and shift the points and the outline to a unit chord with its nose at the origin.

    If the airfoil is pitched, `pitch` is the angle by which to rotate it back first.
    """
    found, source, notes = hole.outline, hole.source, []
    if pitch is not None:
        level = levelling(found, pitch)
        points, found = level(points), in_order(level(found))
        notes.append(
            converted("The airfoil is pitched by α in a flow along x; both were turned back")
        )
    if given is not None and fits(given, points):
        found, source = given, "given"
    nose, chord = frame_of(found, hole.shortfall if found is not given else _ALREADY_PLACED)
    points, outline = (points - nose) / chord, (found - nose) / chord
    if given is not None and found is not given:
        given_nose, given_chord = frame_of(given)
        outline, source = (given - given_nose) / given_chord, "given, and scaled to the mesh"
        if not fits(outline, points):
            raise MsdError(
                "the outline given does not fit the hole in its mesh.",
                Remedy("To give another", Option.OUTLINE),
            )
    x, y = np.round(nose / chord, 5) * chord + 0.0
    where = f"chord {chord:.4g}, leading edge at ({x:.4g}, {y:.4g})"
    return Geometry(points, outline, [converted(f"Outline {source}; {where}"), *notes])


def frame_of(outline: Array, shortfall: float = _ALREADY_PLACED) -> tuple[Array, float]:
    """Return the leading edge and the chord. Return exactly (0, 0) and 1 if it is close to that."""
    nose, chord = placement(outline)
    is_placed = max(chord - 1, *np.abs(nose)) < _ALREADY_PLACED and chord > 1 - shortfall
    return (np.zeros(2), 1.0) if is_placed else (nose, chord)


def fits(outline: Array, points: Array) -> bool:
    """Return whether the points closely surround the outline, with almost none well inside it."""
    chord, polygon = np.ptp(outline[:, 0]), shapely.make_valid(shapely.Polygon(outline))
    near = points[shapely.contains_xy(polygon.buffer(0.05 * chord), points)]
    if len(near) < 10:
        return False
    inside = shapely.contains_xy(polygon.buffer(-0.005 * chord), near).sum()
    reach = shapely.distance(
        shapely.points(outline[:: 1 + len(outline) // 100]), shapely.MultiPoint(near)
    )
    return bool(inside <= 0.01 * len(near) and np.quantile(reach, 0.9) < 0.04 * chord)
