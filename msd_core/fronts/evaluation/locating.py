"""Where the fronts of one field lie in space, how much it jumps there, and their density."""

import math
from dataclasses import dataclass

import numpy as np

from ...numerics.front_finder import Crossings, crossings_along
from ...numerics.parameters import nearest_image
from ...support.arrays import Array
from ..data.cases import Cases
from ..data.places import Places
from ..data.shapes import filled
from ..data.wing_setting import cp_field, wing_in
from ..geometry.chart import grid_points

LEAST_JUMP = 0.05  # of a field's range


@dataclass(frozen=True, eq=False)
class FrontPoints:
    """The points at which lines of the lattice cross the fronts of one field."""

    positions: Array  # (front, coordinate)
    jumps: Array  # in the direction in which the coordinate that changes most across it grows
    density: Array  # (place), per unit of length, and summed over the cases


def fronts_of(
    cases: Cases, field: int, values: Array, least_jump: float, points: Array | None = None
) -> FrontPoints:
    """Return the fronts in several cases' values (case, place), which may be NaN in a solid.

    `points` (place, coordinate) are those of the mesh, if it has moved. In Cp on a wing, only a
    rise downstream counts, since the flow round the nose is as steep as any shock.
    """
    places, tracking = cases.places, cases.places.tracking
    nodes, is_fluid = cases.remember("nodes", lambda: _nodes(places))
    is_fluid = np.tile(is_fluid, len(values))
    if points is not None:
        nodes = tracking.to_lattice(points.T).reshape(points.shape[1], -1).T
    if (is_solid := np.isnan(values)).any():
        is_fluid &= tracking.to_lattice(is_solid.astype("f4")).ravel() < 0.5
        values = np.vstack([filled(places.fluid_points, each[None]) for each in values])
    lattices = tracking.to_lattice((values - values[0, 0]).astype("f4"))
    wing = wing_in(cases) if field == cp_field(cases) else None
    positions, jumps, density = [], [], np.zeros(lattices.size, dtype=np.float32)
    for axis, wraps in enumerate(tracking.wraps):
        found = crossings_along(lattices, axis + 1, least_jump, wraps)
        start, end = nodes[found.first % len(nodes)], nodes[found.second % len(nodes)]
        across = nearest_image(end, start, places.periods) - start
        cosines = _cosines(lattices, nodes, found, axis)
        is_kept = (
            is_fluid[found.first] & is_fluid[found.second] & (cosines > 0) & across.any(axis=1)
        )
        if wing:
            is_kept &= found.jump * (across @ wing.axes[0]) > 0
        found, start, across = found.where(is_kept), start[is_kept], across[is_kept]
        longest = across[np.arange(len(across)), np.abs(across).argmax(axis=1)]
        positions.append(start + found.share[:, None] * across)
        jumps.append(found.jump * np.sign(longest))
        widths = np.linalg.norm(across, axis=1) * cosines[is_kept]
        density += found.spread(1 / widths, lattices.size)
    total = tracking.to_points(density.reshape(lattices.shape).sum(axis=0, keepdims=True))[0]
    return FrontPoints(np.vstack(positions), np.hstack(jumps), total)


def _nodes(places: Places) -> tuple[Array, Array]:
    """Return the position (node, coordinate) of the lattice's nodes, and which are not solid."""
    tracking = places.tracking
    mapped = tracking.to_lattice(places.fluid_points.T).reshape(len(places.axes), -1).T
    if tracking.kind not in ("even", "lines"):
        return mapped, np.ones(len(mapped), dtype=bool)
    # A node in a solid takes the values, and so the coordinates, of a point elsewhere.
    nodes, cells = grid_points(tracking.lines)[:, ::-1], np.array(tracking.spacings[::-1])
    return nodes, (np.abs(mapped - nodes) < 0.9 * cells).all(axis=1)


def _cosines(lattices: Array, nodes: Array, found: Crossings, axis: int) -> Array:
    """Return the cosine between each crossed front's normal and the axis.

    It is 0 where another axis crosses the front more squarely, so that no front is counted twice.
    """
    shape, values = lattices.shape[1:], lattices.ravel()
    index = np.array(np.unravel_index(found.first % len(nodes), shape))
    slopes = np.zeros(index.shape)
    for k, count in enumerate(shape):
        stride = math.prod(shape[k + 1 :])
        up, down = np.where(index[k] < count - 1, stride, 0), np.where(index[k] > 0, stride, 0)
        beside = [(node + up, node - down) for node in (found.first, found.second)]
        pairs = [(found.second, found.first)] if k == axis else beside
        for ahead, behind in pairs:
            length = np.linalg.norm(nodes[ahead % len(nodes)] - nodes[behind % len(nodes)], axis=1)
            slopes[k] += np.abs(values[ahead] - values[behind]) / (length + 1e-150) / len(pairs)
    is_squarest = slopes.argmax(axis=0) == axis
    return np.where(is_squarest, slopes[axis] / (np.linalg.norm(slopes, axis=0) + 1e-300), 0)
