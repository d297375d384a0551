"""Whether a model's gradient of the loads agrees with the cases around it."""

import numpy as np

from ...numerics.parameters import Space
from ...numerics.spline import SplineFitter, design_of
from ...support.arrays import Array
from ..body.wall import LOADS

_STEP = 0.01  # the finite-difference step, as a fraction of a parameter's range
# A disagreement below this fraction of a load's overall slope (its range over the parameter's
# range) is too small to mislead.
_TOLERANCE = 0.5


class CaseSlopes:
    """The slopes of a thin-plate spline through the loads (case, load) of the training cases."""

    def __init__(self, space: Space, loads: Array) -> None:
        self._space = space
        design = design_of(space, np.eye(len(space.names)) / space.deviations)
        self._spline = SplineFitter(space, design)(loads)
        self._tolerance = _TOLERANCE * np.ptp(loads, axis=0) / space.span[:, None]

    def contradiction(self, point: Array, slopes: Array) -> str:
        """Describe the worst of `slopes` (parameter, load) if it contradicts the nearby cases.

        Return "" if none lies far outside the range of their slopes.
        """
        space = self._space
        near = np.argsort(space.distances(space.named(point)))[: 2 * space.varies.sum() + 2]
        places = np.vstack([space.scaled(point), space.coordinates[near]])
        steps = np.diag(_STEP * space.span)
        around = np.array(
            [self._spline.predict(at + steps) - self._spline.predict(at - steps) for at in places]
        ) / (2 * steps.diagonal()[:, None])
        low, high, rates = around.min(axis=0), around.max(axis=0), space.rates(point)[:, None]
        beyond = np.maximum(low - slopes / rates, slopes / rates - high) * space.varies[:, None]
        excess = beyond / (np.maximum(high - low, self._tolerance) + 1e-12)
        axis, load = np.unravel_index(excess.argmax(), excess.shape)
        if excess[axis, load] < 1:
            return ""
        return (
            f"d({LOADS[load]})/d({space.parameters[axis].symbol}) = {slopes[axis, load]:.3g} "
            f"contradicts the neighbouring cases, which give {(rates * around[0])[axis, load]:.3g}"
        )
