"""The measurements behind the split's defaults: how steep the fronts are and how far they move."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.settings import Unset
from ..data.cases import Cases
from ..data.neighbours import neighbourhood_of
from ..geometry.tracking import Tracking, spacings_of
from ..settings import FrontSettings
from .split import front_slopes, slopes

_SAMPLED = 32  # cases, and pairs of them
_SIGMA_PER_TRAVEL = 6.0  # for the default σ: p̃ must be smooth over the distance a front moves
# The default σ is at least this many cells, and at most this fraction of the domain's length.
_MIN_CELLS, _MAX_FRACTION = 4, 0.15


@dataclass(frozen=True, eq=False)
class FrontSurvey:
    """The fronts' steepness and travel, and the default σ. Lengths are in the data's units."""

    typical_slopes: Array  # (field), per cell
    travel: float  # how far the fronts move between neighbouring cases
    sigma: float  # the default
    lowered_by: float = 1.0  # the factor by which default thresholds are lowered

    def completed(self, settings: FrontSettings) -> FrontSettings:
        """Return the settings, with the defaults filled in for those that were not given."""
        is_free = isinstance(settings.s0, Unset) and isinstance(settings.s1, Unset)
        s0, s1 = (each / (self.lowered_by if is_free else 1) for each in (settings.s0, settings.s1))
        return settings.replace(sigma=settings.sigma or self.sigma, s0=s0, s1=s1)


def survey_of(cases: Cases) -> FrontSurvey:
    """Return the survey of these cases, measuring a sample of them on first use."""
    return cases.remember("survey", lambda: _survey(cases))


def _survey(cases: Cases) -> FrontSurvey:
    tracking, space = cases.places.tracking, cases.space
    stretch = tracking.stretch
    even = stretch.even if stretch else tracking.lines

    def steepness(case: int) -> Array:
        return front_slopes(cases.on_lattice(case), tracking)

    def travel(pair: Array) -> float:
        """Estimate how many cells the fronts move between two cases.

        A step of height J that moves by d cells changes d cells by J, and its slopes sum to J. The
        ratio of the two sums therefore gives d.
        """
        first, second = map(cases.on_lattice, pair.tolist())
        if stretch:
            first, second = stretch.to_even(first), stretch.to_even(second)
        change = np.abs(first - second).astype(float)
        steep = slopes(first, even, tracking.wraps) + slopes(second, even, tracking.wraps)
        return float((change**3).sum() / max((steep * change**2).sum(), 1e-30))

    pairs = neighbourhood_of(space).pairs if len(cases) > 1 else np.zeros((1, 2), dtype=int)
    sampled = pairs[spread_over(space.points[pairs].reshape(len(pairs), -1), _SAMPLED)]
    spacings = spacings_of(even)
    task = "Measuring the fronts"
    typical = np.mean(cases.map(steepness, spread_over(space.points, _SAMPLED), task), axis=0)
    distance = max(float(np.median(cases.map(travel, sampled, task))), 0.1) * spacings[-1]
    return FrontSurvey(typical, distance, sigma_for(distance, tracking))


def sigma_for(travel: float, tracking: Tracking) -> float:
    """Return the σ that suits fronts which move this far between neighbouring cases."""
    spacings = spacings_of(tracking.stretch.even if tracking.stretch else tracking.lines)
    narrowest = _MIN_CELLS * min(spacings)
    return min(max(_SIGMA_PER_TRAVEL * travel, narrowest), _MAX_FRACTION * tracking.length)


def spread_over(points: Array, count: int) -> Array:
    """Return the indices of up to `count` points, spread evenly over the set.

    The same points are chosen whatever their order.
    """
    ordered = np.lexsort(points.T)
    # Unlike a fixed stride, the golden ratio favours no line of a lattice of cases.
    golden = np.arange(1, len(ordered) + 1) * 0.6180339887 % 1
    return ordered[np.sort(golden.argsort()[:count])]
