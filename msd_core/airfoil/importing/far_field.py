"""The points ahead of the airfoil, where the flow is isentropic and tends to the freestream."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError

_OUTER_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class FarField:
    """The points upstream of the airfoil, from which the freestream is estimated."""

    upstream: Array  # indices of points
    outer: Array  # the farthest of them, which carry the least numerical error
    sides: list[Array]  # the farthest above, and below
    reach: float  # how far the upstream points extend, in chords

    @classmethod
    def of(cls, points: Array) -> "FarField":
        """Select the far field among `points`, which are in chords from the leading edge."""
        upstream = np.flatnonzero(points[:, 0] < -0.02)
        if len(upstream) < 10:
            raise MsdError("it has almost no points ahead of the airfoil. Export more of the flow.")
        distance = np.hypot(points[upstream, 0] - 0.25, points[upstream, 1])
        halves = (
            each for each in (points[upstream, 1] >= 0, points[upstream, 1] < 0) if each.any()
        )
        return cls(
            upstream,
            upstream[distance >= np.quantile(distance, 1 - _OUTER_SHARE)],
            [upstream[half & (distance >= np.quantile(distance[half], 0.8))] for half in halves],
            float(np.quantile(distance, 0.9)),
        )

    def value(self, values: Array) -> float:
        """Estimate the freestream value of a variable, as the mean of both sides' medians.

        Lift speeds the flow up above the airfoil as much as it slows it below, so the two cancel.
        """
        return float(np.mean([np.median(values[side]) for side in self.sides]))
