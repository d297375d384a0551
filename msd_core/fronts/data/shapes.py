"""Geometry that differs from case to case: the positions of a mesh's points, or a solid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...support.arrays import Array

_TIED = 4  # nearest points that are averaged if equally near, so that no direction is favoured


@dataclass(frozen=True, eq=False)
class Shapes:
    """The shape of each case, or of one. Both parts are predicted as smooth fields."""

    offsets: Array | None = None  # (..., coordinate, point): from the mean position of each point
    distances: Array | None = None  # (..., place): from the solid; negative inside it

    def __bool__(self) -> bool:
        return self.offsets is not None or self.distances is not None

    def changed(self, change: Callable[[Array], Array]) -> "Shapes":
        """Return the shapes with a function applied to each part that is there."""
        return Shapes(*(None if each is None else change(each) for each in vars(self).values()))

    def select(self, which: Any) -> "Shapes":
        """Return the shapes of the cases that an index, a mask or a slice picks."""
        return self.changed(lambda each: each[which])

    def blended(self, cases: Array, weights: Array) -> "Shapes":
        """Return the one shape that is a weighted sum of some cases'."""
        return self.changed(lambda each: np.tensordot(weights.astype("f4"), each[cases], 1))

    def masked(self, values: Array) -> Array:
        """Return values (..., field, place) with NaN inside the solid."""
        if self.distances is None:
            return values
        return np.where(self.distances[..., None, :] > 0, values, np.nan)


def stacked(shapes: list[Shapes]) -> Shapes:
    """Return several single shapes as one, along a new first axis."""
    parts = zip(*(vars(each).values() for each in shapes), strict=True)
    return Shapes(*(None if each[0] is None else np.array(each) for each in parts))


def signed_distances(points: Array, is_fluid: Array) -> Array:
    """Return each point's distance from the edge of a solid: positive in the fluid.

    The edge lies halfway between a point and the nearest one of the other kind.
    """
    from scipy.spatial import KDTree  # slow to import

    distances = np.full(len(points), np.ptp(points, axis=0).max())
    if not is_fluid.all():
        for side, sign in ((is_fluid, 1), (~is_fluid, -1)):
            gaps, nearest = KDTree(points[~side]).query(points[side])
            # The shortest gap that ends at a point across the edge is one cell there.
            cell = np.full((~side).sum(), np.inf)
            np.minimum.at(cell, nearest, gaps)
            distances[side] = sign * (
                gaps - np.minimum(cell[nearest], np.median(cell[nearest])) / 2
            )
    return distances


def filled(points: Array, values: Array) -> Array:
    """Return values (field, point) with each NaN replaced by the nearest value."""
    if not (is_solid := np.isnan(values).any(axis=0)).any() or is_solid.all():
        return values
    from scipy.spatial import KDTree  # slow to import

    gaps, near = KDTree(points[~is_solid]).query(points[is_solid], _TIED)
    is_tied = gaps <= gaps[:, :1] * (1 + 1e-4)
    known, values = values[:, ~is_solid], values.copy()
    sources = known[:, np.where(is_tied, near, 0)]
    values[:, is_solid] = (sources * is_tied).sum(axis=2) / is_tied.sum(axis=1)
    return values


def is_speckled(points: Array, is_solid: Array, is_new: Array) -> bool:
    """Return whether the solid points under the mask `is_new` are mostly alone, as dropouts are."""
    from scipy.spatial import KDTree  # slow to import

    near = KDTree(points).query(points[is_new], 1 + 2 * points.shape[1])[1][:, 1:]
    return bool(is_new.any() and np.mean(~is_solid[near].any(axis=1)) > 0.3)
