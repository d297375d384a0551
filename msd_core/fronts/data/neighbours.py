"""Which cases are registered to which, and which of them anchor a prediction.

Nearness is counted in steps of the design: one step leads to the next value of a parameter, however
unevenly those are spaced.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics.parameters import Space
from ...numerics.spline import LocalDesign, local_count, nearest
from ...support.arrays import Array

_NEAR = 1.9  # steps: the diagonal of a cell of a lattice is within it, and a second step is not
_CUBIC = 3.0


@dataclass(frozen=True, eq=False)
class StepScale:
    """The number of steps at some values of one parameter."""

    values: Array
    steps: Array


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Conditions are in the space's coordinates."""

    scales: tuple[StepScale, ...]
    conditions: Array  # (case, parameter)
    pairs: Array  # (pair, [anchor, neighbour]), ascending

    def in_steps(self, conditions: Array) -> Array:
        return _in_steps(self.scales, conditions)

    def pairs_of(self, anchor: int) -> slice:
        return slice(*self._first_pairs[anchor : anchor + 2].tolist())

    def around(self, anchor: int) -> Array:
        """The anchor, and then its neighbours."""
        return np.r_[anchor, self.pairs[self.pairs_of(anchor), 1]]

    def spline(self, cases: Array | slice = slice(None)) -> LocalDesign:
        """A cubic one through some cases, with each parameter in units of its mean step."""
        rates = [each.steps[-1] / (np.ptp(each.values) or 1) for each in self.scales]
        centre, transform = (
            self.conditions[cases].mean(axis=0),
            np.diag(rates)[:, np.nonzero(rates)[0]],
        )
        return LocalDesign(centre, transform, (self.conditions[cases] - centre) @ transform, _CUBIC)

    def left_out(self, case: int, axis: int) -> Array:
        """The weights of a case's neighbours in a spline at its condition.

        Those that share its value of one parameter get none, unless no others are left.
        """
        others = self.around(case)[1:]
        steps = self.in_steps(self.conditions[self.around(case)])[:, axis]
        is_used = np.abs(steps[1:] - steps[0]) > 0.01
        is_used |= is_used.sum() < 2
        weights = np.zeros(len(others), dtype=np.float32)
        weights[is_used] = self.spline(others[is_used]).weights(self.conditions[[case]])[0]
        return weights

    def anchors(self, condition: Array) -> dict[int, float]:
        """The nearest cases and their shares, which reach zero as another takes their place."""
        offsets = self._steps - self.in_steps(condition[None])
        distances = np.linalg.norm(offsets, axis=1) + 1e-12
        wanted = 2 if sum(len(each.steps) > 1 for each in self.scales) == 1 else 4
        last = min(wanted, len(distances) - 1)
        reach = max(np.partition(distances, last)[last], 1.1 * distances.min())
        shares = np.maximum(1 / distances - 1 / reach, 0)
        shares /= shares.sum()
        return {case: float(shares[case]) for case in np.flatnonzero(shares > 1e-9).tolist()}

    def smooth_weights(self, condition: Array) -> tuple[Array, Array]:
        """The cases that a smooth field is interpolated from, and their weights.

        Among many cases, each anchor has a spline through those near it. The anchors' shares
        blend these, so the result is continuous, and passes through every case.
        """
        count = local_count(self._whole_spline.points.shape[1])
        if len(self.conditions) <= count:
            return self.global_weights(condition)
        weights = np.zeros(len(self.conditions))
        for anchor, share in self.anchors(condition).items():
            near = nearest(self._steps, self._steps[anchor], count)
            weights[near] += share * self.spline(near).weights(condition[None])[0]
        return np.flatnonzero(weights), weights[weights != 0]

    def global_weights(self, condition: Array) -> tuple[Array, Array]:
        """All cases, and their weights in one spline through them."""
        return np.arange(len(self.conditions)), self._whole_spline.weights(condition[None])[0]

    @cached_property
    def _whole_spline(self) -> LocalDesign:
        return self.spline()

    @cached_property
    def _first_pairs(self) -> Array:
        return np.searchsorted(self.pairs[:, 0], np.arange(len(self.conditions) + 1))

    @cached_property
    def _steps(self) -> Array:
        return self.in_steps(self.conditions)


def neighbourhood_of(space: Space) -> Neighbourhood:
    scales = _scales(space)
    points = _in_steps(scales, space.coordinates)[:, space.varies]
    pairs = [(case, other) for case in range(len(points)) for other in _neighbours(points, case)]
    return Neighbourhood(scales, space.coordinates, np.array(pairs, dtype=int).reshape(-1, 2))


def _in_steps(scales: tuple[StepScale, ...], conditions: Array) -> Array:
    columns = zip(conditions.T, scales, strict=True)
    return np.column_stack([np.interp(column, each.values, each.steps) for column, each in columns])


def _scales(space: Space) -> tuple[StepScale, ...]:
    """A parameter has as many levels as there are cases that differ in it alone. Those of a
    scattered design share out the rest evenly."""
    values, lines = zip(*map(space.lines, range(len(space.names))), strict=True)
    levels = np.ones(len(lines))
    for axis in np.flatnonzero(space.varies).tolist():
        others = np.column_stack([np.zeros(len(space)), *lines[:axis], *lines[axis + 1 :]])
        _, row, counts = np.unique(others, axis=0, return_inverse=True, return_counts=True)
        levels[axis] = np.median(counts[row])
    if (is_scattered := space.varies & (levels < 2)).any():
        levels[is_scattered] = max((len(space) / levels.prod()) ** (1 / is_scattered.sum()), 1)
    scales = []
    for axis, (own, count) in enumerate(zip(values, levels, strict=True)):
        own = np.log10(own) if space.parameters[axis].logarithmic else own
        if len(own) <= 1.5 * count:
            scales.append(StepScale(own, np.arange(len(own), dtype=float)))
        else:
            scales.append(StepScale(own[[0, -1]], np.array([0, count - (not is_scattered[axis])])))
    return tuple(scales)


def _neighbours(points: Array, case: int) -> list[int]:
    """Those within a step or so, and in any case the next one along each parameter, both ways."""
    offsets, axes = points - points[case], points.shape[1]
    distances = np.linalg.norm(offsets, axis=1).round(6)
    distances[case] = np.inf
    ordered = np.r_[np.sort(distances)[:-1], np.full(4 * axes + 1, np.inf)]
    fewest = ordered[min(2 * axes - 1, len(points) - 1) - 1]
    is_near = (distances <= _NEAR) & (distances < ordered[4 * axes]) | (distances <= fewest)
    for along in (*offsets.T, *-offsets.T):
        is_that_way = (along > 0) & (along >= np.abs(offsets).max(axis=1) - 1e-6)
        if is_that_way.any():
            is_near |= is_that_way & (distances == distances[is_that_way].min())
    return np.flatnonzero(is_near).tolist()
