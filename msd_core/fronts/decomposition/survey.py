"""What the defaults of the split rest on: how steep the fronts are, and how far they move."""

from dataclasses import dataclass

import numpy as np

from ...support.common import Array, map_threads
from ..data.cases import Cases
from ..data.neighbours import neighbourhood_of
from ..settings import FrontSettings
from .split import front_slopes, slopes

_SAMPLED = 32  # cases, and pairs of them
_TRAVELS = 6.0  # in the default σ: p̃ must be smooth over the distance that a front moves
_FEWEST_CELLS, _LARGEST_SHARE = 4, 0.15  # the bounds of that default; the share is of the length


@dataclass(frozen=True, eq=False)
class FrontSurvey:
    """Lengths are in the data's units."""

    typical_slopes: Array  # (field), per cell
    travel: float  # of the fronts between neighbouring cases
    sigma: float  # the default

    def completed(self, settings: FrontSettings) -> FrontSettings:
        return settings.replace(sigma=settings.sigma or self.sigma)


def survey_of(cases: Cases) -> FrontSurvey:
    return cases.remember("survey", lambda: _survey(cases))


def _survey(cases: Cases) -> FrontSurvey:
    lattice, space = cases.places.lattice, cases.space

    def steepness(case: int) -> Array:
        return front_slopes(cases.on_lattice(case), cases.places.tracking.lattice)

    def travel(pair: Array) -> float:
        """A step of height J that moves by d changes d cells by J, and has a total slope of J."""
        first, second = map(cases.places.resampling.to_lattice, cases.values[pair])
        change = np.abs(first - second).astype(float)
        steep = slopes(first, lattice) + slopes(second, lattice)
        return float((change**3).sum() / max((steep * change**2).sum(), 1e-30))

    pairs = neighbourhood_of(space).pairs if len(cases) > 1 else np.zeros((1, 2), dtype=int)
    sampled = pairs[spread_over(space.points[pairs].reshape(len(pairs), -1), _SAMPLED)]
    task = "Measuring the fronts"
    typical = np.mean(map_threads(steepness, spread_over(space.points, _SAMPLED), task), axis=0)
    distance = max(float(np.median(map_threads(travel, sampled, task))), 0.1) * lattice.dx
    narrowest = _FEWEST_CELLS * min(lattice.dx, lattice.dy)
    sigma = min(max(_TRAVELS * distance, narrowest), _LARGEST_SHARE * lattice.length)
    return FrontSurvey(typical_slopes=typical, travel=distance, sigma=sigma)


def spread_over(points: Array, count: int) -> Array:
    """The indices of some of the points: the same points, in whatever order they come."""
    ordered = np.lexsort(points.T)
    golden = np.arange(1, len(ordered) + 1) * 0.6180339887 % 1  # favours no line of a lattice
    return ordered[np.sort(golden.argsort()[:count])]
