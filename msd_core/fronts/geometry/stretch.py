"""Moving between a lattice with unevenly spaced lines and an even one over the same box."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...meshes.lattice import interpolation_weights
from ...support.arrays import Array

_NEARLY_EVEN = 0.5  # lines within this fraction of a step of even spacing are even, but rounded
_MAX_ROUGHNESS = 0.25  # the largest median relative change between consecutive steps of a grid


def has_regular_lines(lines: Array) -> bool:
    """Return whether the spacing varies smoothly, as on a grid and unlike scattered points."""
    steps = np.diff(lines)
    return is_nearly_even(lines) or bool(
        np.median(np.abs(np.diff(steps)) / steps[1:]) < _MAX_ROUGHNESS
    )


def is_nearly_even(lines: Array) -> bool:
    """Return whether every line lies within half a step of where even spacing would put it."""
    even = np.linspace(lines[0], lines[-1], len(lines))
    return len(lines) < 3 or bool(np.abs(lines - even).max() < _NEARLY_EVEN * (even[1] - even[0]))


@dataclass(frozen=True, eq=False)
class Stretch:
    """A map of fields (field, *lattice) between the lines `own` and the lines `even`.

    Both hold the positions of the nodes along each axis.
    """

    own: tuple[Array, ...]
    even: tuple[Array, ...]

    def to_even(self, fields: Array) -> Array:
        """Average the fields over each even cell.

        Averaging keeps a front's position accurate to one cell of `own`.
        """
        return _along_each_axis(fields, self._averages)

    def to_own(self, fields: Array) -> Array:
        """Interpolate the fields linearly to the uneven lines. This suits only smooth fields."""
        return _along_each_axis(fields, self._interpolations)

    def weighted_shift(self, weights: Array, shifts: Array) -> Array:
        """Return the weighted sum (axis, *lattice) of shifts (case, axis, *lattice) in cells.

        The shifts are summed as distances, since a front at a steady speed crosses more cells
        where those are small.
        """
        total = np.empty(shifts.shape[1:], dtype=weights.dtype)
        for axis, lines in enumerate(self.own):
            along = np.moveaxis(shifts[:, axis], axis + 1, -1)
            total[axis] = np.moveaxis(_weighted_along(lines, weights, along), -1, axis)
        return total

    @cached_property
    def _averages(self) -> list[Any]:
        return list(map(_overlaps, self.even, self.own))

    @cached_property
    def _interpolations(self) -> list[Any]:
        pairs = zip(self.even, self.own, strict=True)
        return [interpolation_weights([even], own[:, None]) for even, own in pairs]


def _overlaps(targets: Array, sources: Array) -> Any:
    """Return a sparse matrix (target, source): the share of each target cell in a source cell."""
    from scipy.sparse import csr_array  # slow to import

    target_edges, source_edges = ((each[1:] + each[:-1]) / 2 for each in (targets, sources))
    edges = np.unique(np.r_[targets[0], target_edges, source_edges, targets[-1]])
    middles, lengths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    rows, columns = np.searchsorted(target_edges, middles), np.searchsorted(source_edges, middles)
    shares = (lengths / np.bincount(rows, lengths)[rows]).astype(np.float32)
    return csr_array((shares, (rows, columns)), (len(targets), len(sources)))


def _along_each_axis(fields: Array, matrices: list[Any]) -> Array:
    """Multiply the fields by one matrix (new node, old node) along each axis of the lattice."""
    for axis, matrix in enumerate(matrices, start=1):
        columns = np.moveaxis(fields, axis, 0)
        product = matrix @ columns.reshape(len(columns), -1)
        fields = np.moveaxis(product.reshape(-1, *columns.shape[1:]), 0, axis)
    return np.ascontiguousarray(fields)


def _weighted_along(lines: Array, weights: Array, shifts: Array) -> Array:
    """Return the weighted sum of shifts along their last axis, summed as distances.

    The shifts are in cells of that axis, each of which may span several of the `lines`.
    """
    # Extrapolate the lines beyond both ends, where fronts enter and leave.
    count = len(lines)
    indices = np.r_[-count, np.arange(count), 2 * count - 1]
    places = np.r_[
        lines[0] - count * (lines[1] - lines[0]), lines, lines[-1] + count * (lines[-1] - lines[-2])
    ]
    size = count / shifts.shape[-1]
    starts = (np.arange(shifts.shape[-1]) + 0.5) * size - 0.5
    here = np.interp(starts, indices, places)
    distance = np.tensordot(weights, np.interp(starts + size * shifts, indices, places) - here, 1)
    return (np.interp(here + distance, places, indices) - starts) / size
