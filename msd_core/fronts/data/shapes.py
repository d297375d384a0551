"""Geometry that differs from case to case: the positions of a mesh's points, or a solid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...numerics.weighted_sum import weighted_sum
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
        return self.changed(lambda each: weighted_sum(weights, cases, each))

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


def with_absent_solids(distances: Array, conditions: Array, is_known: Array) -> Array:
    """Return the distances (case, place), carried on to the cases in which the solid is absent.

    A piston that has yet to enter lies just outside. Its distance is extrapolated in a straight
    line from the nearest cases that `is_known`, and raised until the solid covers no point.
    """
    has_solid = distances.min(axis=1) <= 0
    known = np.flatnonzero(has_solid & is_known)
    for case in np.flatnonzero(~has_solid) if len(known) else ():
        offsets = conditions[known] - conditions[case]
        near = np.linalg.norm(offsets, axis=1).argsort()[: 3 * offsets.shape[1]]
        middle = offsets[near].mean(axis=0)
        weights = 1 / len(near) - middle @ np.linalg.pinv(offsets[near] - middle)
        guess, nearest = weights @ distances[known[near]], distances[known[near[0]]]
        half_cell = np.abs(nearest).min()
        distances[case] = guess + max(half_cell - guess.min(), 0)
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
