"""Empty regions in a cloud of points, and how the flow behaves along their rims.

Delaunay triangles are merged across their edges, starting with the most open edge. When two regions
meet, the narrower one is complete, and the edge between them is called its gate. An edge's openness
is either its length or the flux across it. The length finds any wall that has enough points. The
flux finds a coarse wall along which the flow slips.
"""

from dataclasses import dataclass

import numpy as np

from ...meshes.triangles import Triangles
from ...support.arrays import Array
from ...support.compiler import compiled


@dataclass(frozen=True, eq=False)
class Cavities:
    """Candidate holes in a cloud of points. Every array has one row per hole."""

    centre: Array  # x + iy
    width: Array
    gate: Array  # the length of the edge at which it met a wider region
    corners: Array  # the number of points along the rim
    has_island: Array  # whether it surrounds an island of other triangles
    width_outside: Array  # the mean width of the triangles along the rim
    is_moving: Array  # whether the flow along the rim moves
    throughflow: Array  # 1 or more for flow straight through it, and 0 for a wall
    swirl: Array  # 1 if the flow goes round it in one direction


def find_cavities(mesh: Triangles, velocity: Array, by_flow: bool) -> Cavities:
    """Find the empty regions of a triangulation.

    `velocity` is u + iv at each of the mesh's points. With `by_flow`, edges are merged in order of
    the flux across them, and otherwise in order of length.
    """
    start, end = (np.roll(mesh.simplices, -shift, axis=1) for shift in (1, 2))
    places = mesh.points @ [1, 1j]
    edges, mean = places[end] - places[start], (velocity[start] + velocity[end]) / 2
    lengths, along, corners = np.abs(edges), mean * edges.conj(), places[mesh.simplices]
    centres = _circumcentres(corners)
    widths = np.nan_to_num(2 * np.abs(centres - corners[:, 0]), posinf=1e300)
    areas = np.abs((edges[:, 0].conj() * edges[:, 1]).imag) / 2
    beyond = np.minimum(lengths.max(axis=1), widths)[mesh.neighbors]
    # For each side of each triangle, what it adds to the sums along a rim.
    terms = [np.ones_like(lengths), lengths, beyond * lengths, np.abs(mean) * lengths]
    terms += [np.abs(along.imag), along.real, (places[start].conj() * edges).imag / 2]
    sides = np.flatnonzero(mesh.neighbors < np.arange(len(edges))[:, None])  # each edge once
    sides = sides[np.argsort(-(np.abs(along.imag) if by_flow else lengths).ravel()[sides])]
    sizes = areas if by_flow else widths
    gates, counts, sums = _merge(sides, mesh.neighbors, sizes, np.stack(terms, axis=-1))
    found = (counts > 1) & (gates > 0)
    rim, length, outside, speed, flux, circulation, area = sums[found].T
    is_moving = speed > 1e-9 * np.abs(velocity).max() * length
    speed = np.where(is_moving, speed, np.inf)
    # Only where the gate is short does the widest triangle's circle lie within the cavity.
    width = 2 * np.abs(area) / length if by_flow else widths[found]
    with np.errstate(all="ignore"):
        throughflow = np.where(is_moving, flux / (2 * width * speed / length), 0)
    return Cavities(
        centre=(corners.mean(axis=1) if by_flow else centres)[found],
        width=width,
        gate=gates[found],
        corners=rim,
        has_island=rim < counts[found] + 2,
        width_outside=outside / length,
        is_moving=is_moving,
        throughflow=throughflow,
        swirl=np.abs(circulation) / speed,
    )


def _circumcentres(corners: Array) -> Array:
    a, b = (corners[:, 1:] - corners[:, :1]).T
    with np.errstate(all="ignore"):
        return corners[:, 0] + (np.abs(a) ** 2 * b - np.abs(b) ** 2 * a) / (
            2j * (a.conj() * b).imag
        )


@compiled
def _root(parents: Array, region: int) -> int:
    """Return the root of a region in the union-find forest, shortening the path to it."""
    while parents[region] != region:
        parents[region] = parents[parents[region]]
        region = parents[region]
    return region


@compiled
def _merge(
    sides: Array, neighbors: Array, widths: Array, terms: Array
) -> tuple[Array, Array, Array]:
    """Merge the triangles into regions, across the edges `sides` in that order.

    Return three arrays with a row per triangle, for the region in which it is the widest: the
    length of the gate, the number of triangles, and the sums of `terms` along the rim. The outside
    of the mesh is one more region, which counts as wider than any other.
    """
    outside, kinds = len(widths), terms.shape[2]
    parents, gates = np.arange(outside + 1), np.zeros(outside + 1)
    counts, sums = np.ones(outside + 1), np.zeros((outside + 1, kinds))
    for triangle in range(outside):
        for k in range(kinds):
            sums[triangle, k] = (
                terms[triangle, 0, k] + terms[triangle, 1, k] + terms[triangle, 2, k]
            )
    for side in sides:
        triangle, corner = side // 3, side % 3
        other = neighbors[triangle, corner]
        narrow, wide = _root(parents, triangle), _root(parents, outside if other < 0 else other)
        if narrow == outside or (wide != outside and widths[narrow] > widths[wide]):
            narrow, wide = wide, narrow
        if narrow != wide:
            parents[narrow], gates[narrow] = wide, terms[triangle, corner, 1]
            counts[wide] += counts[narrow]
            for k in range(kinds):
                sums[wide, k] += sums[narrow, k]
        for facing in range(3 if other >= 0 else 0):  # the edge is no longer part of a rim
            if neighbors[other, facing] == triangle:
                for k in range(kinds):
                    sums[wide, k] -= terms[triangle, corner, k] + terms[other, facing, k]
    return gates[:-1], counts[:-1], sums[:-1]
