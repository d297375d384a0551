"""A clock that runs share: on it, each of them shows the same fronts at the same reading."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numerics.parameters import Space
from ...numerics.spline import Design, LocalDesign
from ...support.arrays import Array

_CROWDED = 0.1  # of the usual gap between times
_GROWTH = 2.0  # from each gap to the next, once they are spread out


@dataclass(frozen=True, eq=False)
class Clock:
    """Each run's map from its own time to the shared one. All are in the space's coordinates."""

    axis: int  # the index of time among the parameters
    runs: Array  # (run, parameter): their conditions, with any time
    times: Array  # (knot), ascending
    readings: Array  # (run, knot): the shared time at each of those

    def __post_init__(self) -> None:
        # A clock may come from a damaged file.
        if self.readings.shape != (len(self.runs), len(self.times)) or len(self.times) < 2:
            raise ValueError("the clock's readings do not fit its runs")

    @property
    def is_shared(self) -> bool:
        """Whether it aligns several runs, and does not only spread out crowded times."""
        return len(self.runs) > 1

    def of_runs(self, which: Array) -> "Clock":
        """Return the clock as the runs under a mask alone give it."""
        return replace(self, runs=self.runs[which], readings=self.readings[which])

    def within(self, space: Space) -> "Clock | None":
        """Return the clock of the runs that have a case in `space`, or None for under two."""
        gaps = np.abs(space.coordinates[:, None] - self.runs) / space.span
        is_there = np.delete(gaps, self.axis, axis=2).max(axis=2).min(axis=0) < 1e-3
        return self.of_runs(is_there) if is_there.sum() > 1 else None

    def describe(self, space: Space) -> str:
        rates = np.ptp(self.readings, axis=1) / np.ptp(self.times)
        return (
            f"the runs share a clock, which goes {rates.min():.2f} to {rates.max():.2f} times as "
            f"fast as their own {space.names[self.axis]}"
        )

    def shared(self, conditions: Array) -> Array:
        """Return conditions (..., parameter) with the shared time in place of their own.

        Readings are interpolated between the runs at one own time. That interpolates the fronts'
        speeds, which vary far more gently than their times of arrival.
        """
        rows = np.atleast_2d(conditions).astype(float)
        readings, own = self._design.weights(rows) @ self.readings, rows[:, self.axis]
        left = (np.searchsorted(self.times, own) - 1).clip(0, len(self.times) - 2)
        before, after = (readings[np.arange(len(rows)), k] for k in (left, left + 1))
        shares = (own - self.times[left]) / np.diff(self.times)[left]
        rows[:, self.axis] = before + shares * (after - before)
        return rows.reshape(np.shape(conditions))

    @cached_property
    def _design(self) -> Design:
        """A cubic spline over the runs."""
        spans = np.ptp(self.runs, axis=0) * (np.arange(self.runs.shape[1]) != self.axis)
        centre, transform = (
            self.runs.mean(axis=0),
            np.eye(len(spans))[:, spans > 0] / spans[spans > 0],
        )
        return LocalDesign(centre, transform, (self.runs - centre) @ transform, 3.0)


def spread_start(space: Space) -> Clock | None:
    """Return a clock that spreads out the first times, if they are far closer than the rest.

    A spline would carry the slope between such close cases across the wide gap that follows.
    """
    axis = next((k for k, each in enumerate(space.parameters) if each.is_time), None)
    if axis is None or space.periods[axis] or space.parameters[axis].logarithmic:
        return None
    gaps = np.diff(times := space.lines(axis)[0])
    crowded = int((gaps >= _CROWDED * np.median(gaps)).argmax()) if len(gaps) else 0
    if not crowded or gaps[crowded - 1] > _CROWDED * gaps[crowded]:
        return None
    gaps[:crowded] = np.maximum(
        gaps[:crowded], gaps[crowded] / _GROWTH ** np.arange(crowded, 0, -1)
    )
    return Clock(axis, space.coordinates[:1], times, np.r_[0, np.cumsum(gaps)][None])
