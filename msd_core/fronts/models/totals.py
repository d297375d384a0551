"""Integrals that the cases conserve, such as the mass in a closed tube, and how predictions do too.

A prediction that has too little is raised on the low side of its fronts, as if they had moved on a
little, and the other way round. Unlike adding a constant, that leaves the plateaus as they are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...meshes.text import is_time
from ...numerics.spline import LocalDesign
from ...support.arrays import Array
from ..data.cases import Cases
from ..geometry.measures import possible_measures

_CONSTANT = 0.005  # an integral is, if it varies less than this share of what the field itself does
_FAR = 100.0  # in standard deviations; it stands for no limit
_FEWEST_TIMES = 3  # in a run
ALL_CASES = -1


@dataclass(frozen=True, eq=False)
class Total:
    """One field's conserved integral."""

    field: int
    weights: Array  # (place), which sum to 1
    time_axis: int  # the parameter along which it is constant, or ALL_CASES
    integrals: Array | None = None  # (case), if they are known without reading every case


@dataclass(frozen=True, eq=False)
class Keeper:
    """Gives predictions the total that the cases have."""

    cases: Cases
    total: Total
    travel: float  # how far the fronts move between neighbouring cases

    def describe(self) -> str:
        name, axis = self.cases.names[self.total.field], self.total.time_axis
        return name if axis == ALL_CASES else f"{name} along {self.cases.space.names[axis]}"

    def restore(self, values: Array, limits: Array, wanted: float) -> None:
        """Change a predicted field (place) in place, so that its total is the `wanted` one.

        Every value goes the same share of the way to the highest, or the lowest, value within the
        fronts' travel. It never passes its `limits` ([lowest, highest], place), if it can help it.
        """
        weights = self.total.weights
        lacking = wanted - float(weights @ values)
        sign = 1 if lacking > 0 else -1
        to_limit = (sign * (limits[int(sign > 0)] - values)).clip(0, _FAR)
        to_front = np.minimum(self._rise_nearby(sign * values), to_limit)
        for room in (to_front, to_limit - to_front):
            available = float(weights @ room)
            share = min(abs(lacking) / available, 1) if available else 0
            values += sign * share * room
            lacking -= sign * share * available
            if available and share < 1:
                return
        values += lacking

    def wanted(self, condition: Array, near: Array, weights: Array) -> float:
        """Return the total at a condition.

        The cases `near` it pass on their own small departures by their `weights`, so that each is
        still reproduced.
        """
        return float(self._of_runs(condition[None])[0] + weights @ self._departures[near])

    def _rise_nearby(self, values: Array) -> Array:
        """Return how much higher than each value (place) the field gets within the travel."""
        from scipy.ndimage import maximum_filter  # slow to import

        tracking = self.cases.places.tracking
        cells = np.divide(self.travel, tracking.spacings).clip(2, tracking.shape).astype(int)
        modes = ["wrap" if each else "nearest" for each in tracking.wraps]
        field = tracking.to_lattice(values[None])[0]
        return tracking.to_points(maximum_filter(field, 2 * cells + 1, mode=modes) - field)[0]

    @cached_property
    def integrals(self) -> Array:
        """The total of each case."""
        total = self.total
        if total.integrals is not None:
            return total.integrals
        return np.array([total.weights @ each[total.field] for each in self.cases.values])

    @cached_property
    def _departures(self) -> Array:
        return self.integrals - self._of_runs(self.cases.space.coordinates)

    def _of_runs(self, conditions: Array) -> Array:
        """Return the total at each condition, which does not depend on its time."""
        if self.total.time_axis == ALL_CASES:
            return np.full(len(conditions), self.integrals.mean())
        design, totals = self._spline
        return design.weights(self._inputs(conditions)) @ totals

    @cached_property
    def _spline(self) -> tuple[LocalDesign, Array]:
        """A cubic spline through the runs, and their totals."""
        runs = self.cases.space.runs(self.total.time_axis)
        first = np.unique(runs, return_index=True)[1]
        inputs = self._inputs(self.cases.space.coordinates[first])
        centre, scaling = inputs.mean(axis=0), np.diag(1 / (np.ptp(inputs, axis=0) + 1e-300))
        design = LocalDesign(centre, scaling, (inputs - centre) @ scaling, 3.0)
        return design, np.bincount(runs, self.integrals) / np.bincount(runs)

    def _inputs(self, conditions: Array) -> Array:
        """Return the other parameters in the user's units, in which totals are often linear."""
        space = self.cases.space
        is_other = space.varies & (np.arange(len(space.names)) != self.total.time_axis)
        points, periods = space.unscaled(conditions)[:, is_other], space.periods[is_other]
        angles = 2 * np.pi * points[:, periods > 0] / periods[periods > 0]
        return np.c_[points[:, periods == 0], np.cos(angles), np.sin(angles)]


def totals_of(cases: Cases) -> tuple[Total, ...]:
    """Return the integrals that are constant over all cases, or along time in every run."""
    return cases.remember("totals", lambda: _find_totals(cases))


def _find_totals(cases: Cases) -> tuple[Total, ...]:
    places, space = cases.places, cases.space
    if not cases.may_conserve or cases.shapes:
        return ()
    runs = {ALL_CASES: np.zeros(len(cases), dtype=int)}
    for axis in (k for k, name in enumerate(space.names) if is_time(name) and space.varies[k]):
        if np.median(np.bincount(own := space.runs(axis))[own]) >= _FEWEST_TIMES:
            runs[axis] = own
    measures = np.array(
        list(possible_measures(places.points, places.has_value, places.faces, places.tracking))
    )
    if not len(measures):
        return ()
    integrals = cases.map(lambda k: cases.values[k] @ measures.T, range(len(cases)), "Integrating")
    by_field = enumerate(np.moveaxis(np.array(integrals), 1, 0))
    return tuple(filter(None, (_total_of(cases, *each, measures, runs) for each in by_field)))


def _total_of(
    cases: Cases, field: int, integrals: Array, measures: Array, runs: dict[int, Array]
) -> Total | None:
    """Return the field's conserved integral by the measure that suits it best, if it has one.

    Its `integrals` are (case, measure).
    """
    values = cases.values
    for axis, run in runs.items():
        members = [np.flatnonzero(run == each) for each in np.unique(run)]
        members = [each for each in members if len(each) > 1]
        drift = np.max([np.ptp(integrals[each], axis=0) for each in members], axis=0)
        best = measures[drift.argmin()]
        changes = [
            best @ np.abs(values[each[0]][field] - values[each[len(each) // 2]][field])
            for each in members
        ]
        if drift.min() < _CONSTANT * np.mean(changes):
            return Total(field, best.copy(), axis)
    return None
