"""The transfer of solutions onto the points that a set has already."""

from typing import Any

import numpy as np

from ...meshes.lattice import is_remote, linear_weights
from ...meshes.volume import local_linear_weights
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.notes import Note, converted
from ..data.places import Places
from .gridding import bin_means
from .solver_fields import Sampled


class GivenPoints:
    """A target of an import that interpolates to a set's points, and keeps that set's solid."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self.sizes = dict(zip(places.dimensions, places.has_value.shape, strict=True))

    def transferred(self, solution: Sampled, values: Array) -> Array:
        wanted, points = self._places.fluid_points, solution.points
        if wanted.shape[1] == 1:
            along, index = np.unique(
                points[:, np.ptp(points, axis=0).argmax()], return_inverse=True
            )
            reach = 2 * np.diff(along).max(initial=0)
            self._check(np.abs(wanted - wanted.clip(along[0], along[-1])) > reach)
            found = [
                np.interp(wanted[:, 0], along, bin_means(index, e, len(along))) for e in values
            ]
        else:
            self._check(wanted.shape[1] != points.shape[1] or is_remote(points, wanted, slack=3))
            weigh = linear_weights if wanted.shape[1] == 2 else local_linear_weights
            found = list((weigh(points, wanted) @ values.T).T)
        return self._places.spread(np.array(found)).reshape(len(values), -1)

    def coordinates(self) -> dict[str, Any]:
        return {each.name: (each.dimensions, each.values) for each in self._places.axes}

    def notes(self) -> list[Note]:
        return [converted("Added cases were interpolated onto the set's points, with its solids.")]

    @staticmethod
    def _check(is_uncovered: Any) -> None:
        if share := np.mean(is_uncovered):
            raise MsdError(
                f"its mesh leaves {share:.1%} of the set's points uncovered. Give the same domain, "
                "in the same units."
            )
