"""The outline of an airfoil from the hole that it leaves in a cloud of points.

The Delaunay triangles inside a slender body form a strip, each with corners on both surfaces.
From a triangle that is much larger than its neighbour, the strip is followed to both ends.
"""

import numpy as np
import shapely

from ...meshes.triangles import Triangles, triangles_of
from ...support.arrays import Array
from .sharp_ends import with_sharp_ends

_MAX_SEEDS = 60
_MAX_TURN = np.radians(25)  # no surface of an airfoil turns outward this sharply at one point
_MAX_TAIL_BEND = np.radians(7)  # nor bends this much from point to point near the trailing edge
_TAIL_POINTS = 500  # the most points that are added where the triangles cut across the wall


def cloud_hole(points: Array, stagnation: Array) -> Array | None:
    """Return the outline of the largest slender hole with its nose near `stagnation`, or None."""
    mesh = triangles_of(points - stagnation)
    best = shapely.Polygon()
    for triangle, corner in _seeds(mesh):
        if best.contains(shapely.Point(mesh.points[mesh.simplices[triangle]].mean(axis=0))):
            continue
        loop = mesh.points[_follow_strip(mesh, triangle, corner)]
        if len(loop) < 20:
            continue
        if (pointed := with_sharp_ends(loop, mesh.points)) is not None:
            loop = pointed
        hole, (chord, thickness) = shapely.Polygon(loop), np.ptp(loop, axis=0)
        nose = loop[loop[:, 0].argmin()]
        is_airfoil = 0.01 < thickness / chord < 0.6 and np.hypot(*nose) < 0.2 * chord
        # Among random points, any gap is about as wide as they are apart.
        is_airfoil &= hole.area / chord > hole.length / len(loop)
        # The gap between two layers of a mesh is a strip too, but a bent one, off the wall.
        is_airfoil &= hole.area > 0.4 * hole.convex_hull.area
        is_airfoil &= hole.distance(shapely.Point(0, 0)) < 0.1 * chord
        if is_airfoil and hole.is_valid and hole.area > best.area:
            best = hole
    return None if best.is_empty else _with_tip(np.array(best.exterior.coords)[:-1]) + stagnation


def _with_tip(loop: Array) -> Array:
    """Return the loop with a vertex added where its two surfaces would meet at the tail.

    This is needed because cell centres stop short of a sharp trailing edge.
    """
    first, second = loop[0] - loop[1], loop[-1] - loop[-2]
    if min(first[0], second[0]) <= 0 or first[1] / first[0] >= second[1] / second[0]:
        return loop
    steps = np.linalg.solve(np.column_stack([first, -second]), loop[-1] - loop[0])
    return (
        np.vstack([loop[0] + steps[0] * first, loop])
        if 0.05 < steps.min() <= steps.max() < 1.5
        else loop
    )


def _seeds(mesh: Triangles) -> list[tuple[int, int]]:
    """Return the triangles from which to search, those likeliest to span the body first.

    Each is a pair: the triangle, and its corner opposite the upright edge.
    """
    corners = mesh.points[mesh.simplices] @ [1, 1j]
    edges = np.roll(corners, -1, axis=1) - np.roll(corners, -2, axis=1)
    lengths, every = np.abs(edges), np.arange(len(edges))
    area = np.abs((edges[:, 0].conj() * edges[:, 1]).imag)
    longest, beside = lengths.argmax(axis=1), mesh.neighbors[every, lengths.argmin(axis=1)]
    span = edges[every, longest]
    contrast = np.abs(span.imag) / lengths.max(axis=1)[beside]
    usable = (
        (mesh.neighbors >= 0).all(axis=1) & (np.abs(span.imag) > np.abs(span.real)) & (area > 0)
    )
    # The body lies just behind the stagnation point, within some tens of its own thickness.
    centre = corners.mean(axis=1)
    usable &= (centre.real > np.abs(centre.imag)) & (np.abs(centre) < 40 * np.abs(span.imag))
    order = np.argsort(-contrast * usable)[:_MAX_SEEDS]
    return [(int(k), int(longest[k])) for k in order if usable[k]]


def _follow_strip(mesh: Triangles, triangle: int, corner: int) -> list[int]:
    """Follow the strip of triangles from a seed to both ends of the body.

    Return the nodes of its outline, from the trailing edge over the upper surface.
    """
    ends = np.delete(mesh.simplices[triangle], corner)
    low, high = ends[np.argsort(mesh.points[ends, 1])].tolist()
    ahead = (
        1 if mesh.points[mesh.simplices[triangle, corner], 0] > mesh.points[ends, 0].mean() else -1
    )
    forth = _march(mesh, triangle, high, low, ahead)
    back = _march(mesh, int(mesh.neighbors[triangle, corner]), high, low, -ahead)
    tail, nose = (forth, back)[::ahead]
    if min(map(len, tail)) > 2:
        _close_tail(mesh.points @ [1, 1j], *tail)
    return [*tail[0][::-1], *nose[0][1:], *nose[1][::-1], *tail[1][1:]]


def _march(
    mesh: Triangles, triangle: int, high: int, low: int, ahead: int
) -> tuple[list[int], list[int]]:
    """Walk from an edge across the body to one of its ends.

    Return the nodes of the upper surface and those of the lower. `ahead` is 1 to walk along +x, and
    -1 along −x.
    """
    places = mesh.points @ [ahead, 1j]  # so that the march always runs to the right
    chains, headings = ([high], [low]), [1 + 0j, 1 + 0j]
    thickest, closing, closed_at = 0.0, (1, 1), 0.0
    while triangle >= 0:  # each step moves a surface to the right
        corners = mesh.simplices[triangle].tolist()
        apex = next(node for node in corners if node not in (chains[0][-1], chains[1][-1]))
        # The apex as seen from the end of each surface: real along it, imaginary outward.
        steps = [complex(places[apex] - places[chain[-1]]) for chain in chains]
        relative_steps = [steps[0] / headings[0], (steps[1] / headings[1]).conjugate()]
        gap = abs((places[chains[0][-1]] - places[chains[1][-1]]).imag)
        thickest = max(thickest, gap)
        side = int(abs(relative_steps[1].imag) < abs(relative_steps[0].imag))
        # A level step is exempt: a lattice of points leaves a staircase.
        is_smooth = len(chains[side]) > 1 and abs(steps[side].imag) > 1e-6 * gap
        if steps[side].real <= 0 or (is_smooth and np.angle(relative_steps[side]) > _MAX_TURN):
            break
        previous = chains[side][-1]
        chains[side].append(apex)
        headings[side] = steps[side] / abs(steps[side])
        if (
            gap < 0.2 * thickest and -relative_steps[1 - side].imag < 0.2 * gap
        ):  # the surfaces have met
            return chains
        if gap >= 0.2 * thickest or (headings[0] / headings[1]).imag < -0.01:
            closing, closed_at = (len(chains[0]), len(chains[1])), places[apex].real
        elif places[apex].real - closed_at > thickest:  # side by side for long: this is the wake
            break
        triangle = int(mesh.neighbors[triangle, corners.index(previous)])
    return chains[0][: closing[0]], chains[1][: closing[1]]


def _close_tail(places: Array, upper: list[int], lower: list[int]) -> None:
    """Extend both surfaces, by points that lie straight ahead, until they meet.

    Where a trailing edge is thinner than the points are apart, triangles cut across the wall.
    """
    for _ in range(_TAIL_POINTS):
        lines = [
            (places[chain[-1]], places[chain[-1]] - places[chain[-2]]) for chain in (upper, lower)
        ]
        top, bottom = (
            end.imag + (places.real - end.real) * step.imag / step.real for end, step in lines
        )
        side = int(lines[1][0].real < lines[0][0].real)
        end, step = lines[side]
        onward = (places - end) / step  # in units of the last step
        gap, near = top - bottom, (onward.real > 0.05) & (onward.real < 3)
        is_between = (np.abs(places.imag - (top + bottom) / 2) < 0.2 * gap) & near
        ahead = near & (np.abs(np.angle(onward)) < _MAX_TAIL_BEND) & (gap > -0.03 * abs(step))
        ahead[[*upper, *lower]] = False
        if (lines[0][1] / lines[1][1]).imag >= 0 or not ahead.any():
            return
        best = int(
            np.where(
                ahead, onward.real + np.abs(np.angle(onward)) / _MAX_TAIL_BEND, np.inf
            ).argmin()
        )
        # Points between the surfaces are the wake of a blunt edge, unless they are at its tip.
        if (is_between & (places.real <= places[best].real) & (gap > 0.1 * abs(step))).any():
            return
        (upper, lower)[side].append(best)
        if gap[best] < 0.03 * abs(step):
            return
