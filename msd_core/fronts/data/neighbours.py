"""The neighbours of each case, and the anchors of a prediction.

A case's neighbours are the cases that are registered to it. A prediction's anchors are the cases
nearest to its condition. Distance is counted in steps of the design: one step leads to the next
value of a parameter, however unevenly the values are spaced.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numerics.parameters import Space, nearest_image
from ...numerics.spline import LocalDesign, local_count, nearest
from ...support.arrays import Array
from .clock import Clock

# In steps: it includes the diagonal neighbours on a lattice, but not those two steps away.
_RADIUS = 1.9
_CUBIC = 3.0  # the spline's kernel is r³


@dataclass(frozen=True, eq=False)
class StepScale:
    """A piecewise linear map from the values of one parameter to steps of the design."""

    values: Array
    steps: Array


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The cases' conditions and their pairs of neighbours.

    Conditions are in the space's coordinates, where a logarithmic parameter is its log₁₀.
    """

    scales: tuple[StepScale, ...]
    conditions: Array  # (case, parameter)
    pairs: Array  # (pair, [anchor, neighbour]), ascending
    periods: Array  # (parameter): 0, or the period, at which its scale's last value lies

    def in_steps(self, conditions: Array) -> Array:
        """Convert conditions (condition, parameter) to steps of the design."""
        return _in_steps(self.scales, conditions, self.periods)

    def near(self, conditions: Array, centre: Array) -> Array:
        """Return conditions moved by whole periods to lie nearest to the condition `centre`."""
        return nearest_image(conditions, centre, self.periods)

    def pairs_of(self, anchor: int) -> slice:
        """Return the rows of `pairs` that hold this anchor's neighbours."""
        return slice(*self._first_pairs[anchor : anchor + 2].tolist())

    def around(self, anchor: int) -> Array:
        """Return the index of the anchor, followed by those of its neighbours."""
        return np.r_[anchor, self.pairs[self.pairs_of(anchor), 1]]

    def spline(self, cases: Array | slice = slice(None), anchor: int | None = None) -> LocalDesign:
        """Return the design of a cubic spline through `cases`.

        Each parameter is measured in units of its mean step. Along a periodic one, the cases are
        laid out on both sides of the case `anchor`.
        """
        rates = [each.steps[-1] / (np.ptp(each.values) or 1) for each in self.scales]
        conditions, transform = self.conditions[cases], np.diag(rates)[:, np.nonzero(rates)[0]]
        if anchor is not None:
            conditions = self.near(conditions, self.conditions[anchor])
        centre = conditions.mean(axis=0)
        return LocalDesign(centre, transform, (conditions - centre) @ transform, _CUBIC)

    def weights(self, cases: Array, condition: Array, anchor: int) -> Array:
        """Return the weights of `cases`, which lie around `anchor`, in a spline at a condition."""
        condition = self.near(condition, self.conditions[anchor])
        return self.spline(cases, anchor).weights(condition[None])[0]

    def frame_weights(self, anchor: int, condition: Array) -> Array:
        """Return the `weights` of the cases `around` an anchor. Its spline is solved only once."""
        if anchor not in self._frame_splines:
            self._frame_splines[anchor] = self.spline(self.around(anchor), anchor)
        near = self.near(condition, self.conditions[anchor])
        return self._frame_splines[anchor].weights(near[None])[0]

    def left_out(self, case: int, axis: int) -> Array:
        """Return the spline weights (neighbour) that predict a case from its neighbours alone.

        Neighbours that share the case's value of parameter `axis` get no weight, unless fewer than
        two others would be left.
        """
        others = self.around(case)[1:]
        steps = self.in_steps(self.conditions[self.around(case)])[:, axis]
        is_used = np.abs(steps[1:] - steps[0]) > 0.01
        is_used |= is_used.sum() < 2
        weights = np.zeros(len(others), dtype=np.float32)
        weights[is_used] = self.weights(others[is_used], self.conditions[case], case)
        return weights

    def anchors(self, condition: Array) -> dict[int, float]:
        """Return the blending weight of each case nearest to a condition, by the case's index.

        The weights sum to 1. Each falls to zero as another case takes that anchor's place, so
        predictions are continuous.
        """
        offsets = self._steps_from(self.in_steps(condition[None])[0])
        distances = np.linalg.norm(offsets, axis=1) + 1e-12
        wanted = 2 if sum(len(each.steps) > 1 for each in self.scales) == 1 else 4
        last = min(wanted, len(distances) - 1)
        cutoff = max(np.partition(distances, last)[last], 1.1 * distances.min())
        weights = np.maximum(1 / distances - 1 / cutoff, 0)
        weights /= weights.sum()
        return {case: float(weights[case]) for case in np.flatnonzero(weights > 1e-9).tolist()}

    def smooth_weights(self, condition: Array) -> tuple[Array, Array]:
        """Return the indices of the cases that a smooth field is interpolated from, and weights.

        With many cases or a period, each anchor has a spline through those near it. The anchors'
        weights blend these splines, so the result is continuous and passes through every case.
        """
        count = local_count(self._whole_spline.points.shape[1])
        if len(self.conditions) <= count and not self.periods.any():
            return self.global_weights(condition)
        weights = np.zeros(len(self.conditions))
        for anchor, blend_weight in self.anchors(condition).items():
            near = nearest(self.steps_from_case(anchor), np.zeros(1), count)
            weights[near] += blend_weight * self.weights(near, condition, anchor)
        return np.flatnonzero(weights), weights[weights != 0]

    def global_weights(self, condition: Array) -> tuple[Array, Array]:
        """Return the indices of all cases, and their weights in one spline through them all."""
        return np.arange(len(self.conditions)), self._whole_spline.weights(condition[None])[0]

    def steps_from_case(self, case: int) -> Array:
        """Return every case's offsets (case, parameter) from one of them, in steps."""
        return self._steps_from(self._steps[case])

    def _steps_from(self, place: Array) -> Array:
        """Return the offsets (case, parameter) from a place, in steps, the short way round."""
        return _offsets(self._steps, place, self.scales, self.periods)

    @cached_property
    def _whole_spline(self) -> LocalDesign:
        return self.spline()

    @cached_property
    def _frame_splines(self) -> dict[int, LocalDesign]:
        return {}

    @cached_property
    def _first_pairs(self) -> Array:
        return np.searchsorted(self.pairs[:, 0], np.arange(len(self.conditions) + 1))

    @cached_property
    def _steps(self) -> Array:
        return self.in_steps(self.conditions)


def neighbourhood_of(space: Space, clock: Clock | None = None) -> Neighbourhood:
    """Return the neighbours of every case. Periodic values must lie within one period."""
    if clock:
        plain = tuple(replace(each, logarithmic=False) for each in space.parameters)
        space = Space(plain, clock.shared(space.coordinates))
    periods = space.periods * space.varies
    scales = tuple(map(_closed, _scales(space), periods))
    points = _in_steps(scales, space.coordinates, periods)
    pairs = [
        (case, other)
        for case, point in enumerate(points)
        for other in _neighbours(_offsets(points, point, scales, periods)[:, space.varies], case)
    ]
    return Neighbourhood(scales, space.coordinates, np.array(pairs, int).reshape(-1, 2), periods)


def _closed(scale: StepScale, period: float) -> StepScale:
    """Return the scale, carried on to one period after its first value if there is a period."""
    if not period:
        return scale
    gap = (scale.values[0] + period - scale.values[-1]) * scale.steps[-1] / np.ptp(scale.values)
    is_even = len(scale.values) == 2  # scattered values, whose steps are in proportion
    last = scale.steps[-1] + (gap if is_even else 1)
    return StepScale(np.r_[scale.values, scale.values[0] + period], np.r_[scale.steps, last])


def _in_steps(scales: tuple[StepScale, ...], conditions: Array, periods: Array) -> Array:
    middles = np.array([each.values[0] for each in scales]) + periods / 2
    columns = zip(nearest_image(conditions, middles, periods).T, scales, strict=True)
    return np.column_stack([np.interp(column, each.values, each.steps) for column, each in columns])


def _offsets(points: Array, place: Array, scales: tuple[StepScale, ...], periods: Array) -> Array:
    """Return the offsets of points from a place, all in steps, the short way round any period."""
    laps = np.array([each.steps[-1] for each in scales]) * (periods > 0)
    return nearest_image(points, place, laps) - place


def _scales(space: Space) -> tuple[StepScale, ...]:
    """Return the step scale of each parameter.

    A parameter's number of levels is the median number of cases that differ in it alone. Scattered
    parameters have no such lines of cases, so they all get the same number, chosen to make the
    product of all levels equal the number of cases.
    """
    values, lines = zip(*map(space.lines, range(len(space.names))), strict=True)
    levels = np.ones(len(lines))
    for axis in np.flatnonzero(space.varies).tolist():
        others = np.column_stack([np.zeros(len(space)), *lines[:axis], *lines[axis + 1 :]])
        _, row, counts = np.unique(others, axis=0, return_inverse=True, return_counts=True)
        levels[axis] = np.median(counts[row])
    if (is_scattered := space.varies & (levels < 2)).any():
        levels[is_scattered] = max((len(space) / levels.prod()) ** (1 / is_scattered.sum()), 1)
    scales = []
    for axis, (distinct, count) in enumerate(zip(values, levels, strict=True)):
        distinct = np.log10(distinct) if space.parameters[axis].logarithmic else distinct
        if len(distinct) <= 1.5 * count:
            scales.append(StepScale(distinct, np.arange(len(distinct), dtype=float)))
        else:
            scales.append(
                StepScale(distinct[[0, -1]], np.array([0, count - (not is_scattered[axis])]))
            )
    return tuple(scales)


def _neighbours(offsets: Array, case: int) -> list[int]:
    """Return the indices of a case's neighbours from every case's `offsets` to it, in steps.

    They are the cases within about one step, and always the next case in both directions along each
    parameter.
    """
    axes = offsets.shape[1]
    distances = np.linalg.norm(offsets, axis=1).round(6)
    distances[case] = np.inf
    ordered = np.r_[np.sort(distances)[:-1], np.full(4 * axes + 1, np.inf)]
    fewest = ordered[min(2 * axes - 1, len(offsets) - 1) - 1]
    is_near = (distances <= _RADIUS) & (distances < ordered[4 * axes]) | (distances <= fewest)
    for along in (*offsets.T, *-offsets.T):
        is_that_way = (along > 0) & (along >= np.abs(offsets).max(axis=1) - 1e-6)
        if is_that_way.any():
            is_near |= is_that_way & (distances == distances[is_that_way].min())
    return np.flatnonzero(is_near).tolist()
