"""Resampling between a stretched grid and an even lattice over the same rectangle."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..support.common import Array
from .lattice import Lattice, Resampling, of_grid

_NEARLY_EVEN = 0.5  # lines within this fraction of a step of even spacing are even, but rounded
_MAX_ROUGHNESS = 0.25  # the largest median relative change between consecutive steps of a grid


def has_regular_lines(lines: Array) -> bool:
    """Return whether the spacing varies smoothly, as on a grid and unlike scattered points."""
    steps = np.diff(lines)
    return _is_nearly_even(lines) or bool(
        np.median(np.abs(np.diff(steps)) / steps[1:]) < _MAX_ROUGHNESS
    )


def on_own_lines(lines: tuple[Array, Array], points: Array) -> Resampling:
    """Return a resampling with one lattice node per grid node, as if the lines were even."""
    x, y = (np.linspace(each[0], each[-1], len(each)) for each in lines)
    columns = zip(points.T, lines, (x, y), strict=True)
    return of_grid(x, y, np.column_stack([np.interp(*each) for each in columns]))


@dataclass(frozen=True, eq=False)
class Stretch:
    """A map of fields (field, y, x) between the stretched grid `own` and the lattice `even`."""

    own: Lattice
    even: Lattice

    @classmethod
    def of(cls, lines: tuple[Array, Array], even: Lattice) -> "Stretch | None":
        """Return the map between `lines` and `even`, or None if the lines are already even."""
        return None if all(map(_is_nearly_even, lines)) else cls(Lattice(*lines), even)

    def to_even(self, fields: Array) -> Array:
        """Average the fields over each even cell.

        Averaging keeps a front's position accurate to one cell of `own`.
        """
        return _along_both(fields, *self._averages)

    def to_own(self, fields: Array) -> Array:
        """Interpolate the fields linearly to the stretched grid. This suits only smooth fields."""
        return np.array([self._back @ each.ravel() for each in fields]).reshape(-1, *self.own.shape)

    def weighted_shift(self, weights: Array, shifts: Array) -> Array:
        """Return the weighted sum (y, x) of shifts (case, y, x), each dx + i dy in cells.

        The shifts are summed as physical distances, since a front at a steady speed crosses more
        cells where those are small.
        """
        across = _weighted_along(self.own.x, weights, shifts.real)
        up = _weighted_along(self.own.y, weights, shifts.imag.transpose(0, 2, 1)).T
        return (across + 1j * up).astype(np.complex64)

    @cached_property
    def _averages(self) -> tuple[Any, Any]:
        return _overlaps(self.even.x, self.own.x), _overlaps(self.even.y, self.own.y)

    @cached_property
    def _back(self) -> Any:
        return self.even.sampling(self.own.nodes)


def _is_nearly_even(lines: Array) -> bool:
    even = np.linspace(lines[0], lines[-1], len(lines))
    return len(lines) < 3 or bool(np.abs(lines - even).max() < _NEARLY_EVEN * (even[1] - even[0]))


def _overlaps(targets: Array, sources: Array) -> Any:
    """Return a sparse matrix (target, source): the share of each target cell in a source cell."""
    from scipy.sparse import csr_array  # slow to import

    if len(sources) == 1:
        return csr_array(np.ones((1, 1), dtype=np.float32))
    target_edges, source_edges = ((each[1:] + each[:-1]) / 2 for each in (targets, sources))
    edges = np.unique(np.r_[targets[0], target_edges, source_edges, targets[-1]])
    middles, lengths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    rows, columns = np.searchsorted(target_edges, middles), np.searchsorted(source_edges, middles)
    shares = (lengths / np.bincount(rows, lengths)[rows]).astype(np.float32)
    return csr_array((shares, (rows, columns)), (len(targets), len(sources)))


def _along_both(fields: Array, across: Any, up: Any) -> Array:
    return np.array([(across @ (up @ each).T).T for each in fields])


def _weighted_along(lines: Array, weights: Array, shifts: Array) -> Array:
    """Return the weighted sum of shifts along their last axis, summed as distances.

    The shifts are in cells of that axis, each of which may span several of the `lines`.
    """
    if (count := len(lines)) == 1:
        return np.zeros(shifts.shape[1:])
    # Extrapolate the lines beyond both ends, where fronts enter and leave.
    indices = np.r_[-count, np.arange(count), 2 * count - 1]
    places = np.r_[
        lines[0] - count * (lines[1] - lines[0]), lines, lines[-1] + count * (lines[-1] - lines[-2])
    ]
    size = count / shifts.shape[-1]
    starts = (np.arange(shifts.shape[-1]) + 0.5) * size - 0.5
    here = np.interp(starts, indices, places)
    distance = np.tensordot(weights, np.interp(starts + size * shifts, indices, places) - here, 1)
    return (np.interp(here + distance, places, indices) - starts) / size
