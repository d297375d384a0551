"""Cp along one side of the wall, stretched so that the shock of every case lies at one place.

Distances run from 0 at the nose to 1 at the trailing edge. The stretch is linear on each side of
the shock, so the suction peak and the trailing edge stay where they are.
"""

from dataclasses import dataclass

import numpy as np

from ...numerics.pod import Pod, analyse
from ...numerics.regression import Fitter, Regression
from ...support.arrays import Array

_OVERSAMPLING = 4  # aligned nodes per wall point, so that resampling twice loses almost nothing
_MARGIN = 0.03  # the least distance between a shock and either end


@dataclass(frozen=True, eq=False)
class WallSide:
    """The model of Cp along one side of the wall, in a frame aligned with the shock."""

    nodes: Array  # ascending distances, in the aligned frame
    anchor: float  # where that frame has the shock
    margin: float
    pod: Pod
    regression: Regression  # the shock's distance, then the POD coefficients

    def predict(self, inputs: Array, distances: Array) -> tuple[Array, Array]:
        """Return Cp, and a tent function that is 1 at the shock and 0 at both ends.

        Both are (condition, point).
        """
        outputs = self.regression.predict(inputs)
        shocks = outputs[:, :1].clip(self.margin, 1 - self.margin)
        tents = np.minimum(distances / shocks, (1 - distances) / (1 - shocks))
        places = distances + tents * (self.anchor - shocks)
        aligned = self.pod.reconstruct(outputs[:, 1:])
        cp = [np.interp(at, self.nodes, row) for at, row in zip(places, aligned, strict=True)]
        return np.array(cp), tents


def fit_wall_side(
    distances: Array, cp: Array, shocks: Array | None, energy: float, fit: Fitter
) -> WallSide:
    """Align the wall values `cp` (case, point) at their shocks, and fit POD and a regression.

    `shocks` holds each case's shock as a distance from the nose. If it is None, nothing is
    stretched.
    """
    order = distances.argsort()
    distances, cp, count = distances[order], cp[:, order], len(distances)
    oversampling = 1 if shocks is None else _OVERSAMPLING
    nodes = np.interp(
        np.arange(oversampling * (count - 1) + 1) / oversampling, np.arange(count), distances
    )
    shocks = np.full(len(cp), 0.5) if shocks is None else shocks.clip(_MARGIN, 1 - _MARGIN)
    anchor = float(np.median(shocks))
    aligned = [
        np.interp(np.interp(nodes, [0, anchor, 1], [0, shock, 1]), distances, values)
        for shock, values in zip(shocks, cp, strict=True)
    ]
    ensemble = analyse(np.array(aligned), energy)
    pod, coefficients = ensemble.truncate(ensemble.rank_for(energy))
    return WallSide(nodes, anchor, _MARGIN, pod, fit(np.column_stack([shocks, coefficients])))
