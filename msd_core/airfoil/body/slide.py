"""Comparing flows around different airfoils, by sliding each along y onto one mean wall."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...meshes.cloud import Cloud
from ...meshes.transfer import cubic
from ...support.arrays import Array
from ...support.compiler import compiled
from .domain import Domain
from .outline import at_vertex, counterparts, heights

DECAY = 0.3  # chords from the wall over which the slide fades by a factor e


def on_vertices(outline: Array, reference: Array) -> Array:
    """Resample `outline` at the vertices of `reference`. Both must be in the dataset's order."""
    return at_vertex(outline, counterparts(outline, reference))


def mean_outline(outlines: Sequence[Array]) -> Array:
    return np.mean([on_vertices(each, outlines[0]) for each in outlines], axis=0)


@dataclass(frozen=True, eq=False)
class Slide:
    """The map along y between one airfoil's domain and the base domain of the mean airfoil."""

    domain: Domain
    base: Domain
    decay: float = DECAY

    def base_y(self, x: Array, y: Array) -> Array:
        """Return the y in the base domain of the physical points (x, y).

        It is y + (mean wall − own wall) · exp(−distance from the own wall / decay).
        """
        (upper, lower), (base_upper, base_lower) = (
            heights(each.outline, x) for each in (self.domain, self.base)
        )
        share = np.clip((y - lower) / np.maximum(upper - lower, 1e-12), 0, 1)
        shift = share * (base_upper - upper) + (1 - share) * (base_lower - lower)
        return y + shift * np.exp(np.minimum(np.minimum(upper - y, y - lower), 0) / self.decay)

    def to_base(self, points: Array) -> Array:
        """Map physical points (point, 2) to the base domain."""
        return np.column_stack([points[:, 0], self.base_y(*points.T)])

    def to_physical(self, field: Array) -> Array:
        """Resample a field (y, x) from the base domain onto the physical one."""
        return self.domain.fill(_resample_columns(field, self._rows))

    def correct_near_wall(self, field: Array, cloud: Cloud, values: Array) -> Array:
        """Overwrite the nodes near the wall, in place, and return the field.

        A gridded field cannot be interpolated accurately there, so these nodes are interpolated
        from `values` at the points of `cloud`, which lie in the base domain.
        """
        grid, nodes = self.domain.grid, self._near_wall
        points = np.column_stack([grid.x[nodes % grid.nx], grid.y[nodes // grid.nx]])
        field.put(nodes, cloud.interpolate(values, self.to_base(points)))
        return self.domain.fill(field)

    @cached_property
    def _rows(self) -> Array:
        """The fractional row of the base grid that each physical node maps to, as (y, x)."""
        grid = self.domain.grid
        return (self.base_y(grid.x, grid.y[:, None]) - grid.y_min) / grid.dy

    @cached_property
    def _near_wall(self) -> Array:
        """The flat indices of the wall's nodes, and of those up to two rows away."""
        grid = self.domain.grid
        widened = self.domain.wall_nodes[:, None] + grid.nx * np.arange(-2, 3)
        return np.unique(widened.clip(0, grid.size - 1))


@compiled
def _resample_columns(field: Array, rows: Array) -> Array:
    """Interpolate each column of `field` cubically at the fractional `rows`."""
    out = np.empty_like(field)
    for i in range(field.shape[1]):
        line = field[:, i]
        for j in range(field.shape[0]):
            at = min(max(rows[j, i], 0.0), len(line) - 1.0)
            c0, c1, c2, c3 = cubic(line, int(at))
            t = at - int(at)
            out[j, i] = c0 + t * (c1 + t * (c2 + t * c3))
    return out
