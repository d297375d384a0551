"""Defaults that check themselves, on a sample of the training cases."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...support.arrays import Array
from ..data.cases import Cases
from ..data.errors import mean_error
from ..decomposition.split import slopes
from ..decomposition.survey import FrontSurvey, sigma_for, spread_over, survey_of
from ..registration.frames import Registration, registration_of
from ..registration.resizing import resized
from ..settings import LOWER_BY, WIDER_BY, FrontSettings
from .left_out import Trial, spline_without, trials_in
from .transport import transport_of

# A change is kept if it leaves less than this share of the error. On sets that do not need one, the
# check's error changes by at most 2%.
_CLEAR_GAIN = 0.95
_NEGLIGIBLE = 1e-4  # an error that needs no remedy
_SAMPLED_PAIRS = 16


@dataclass(frozen=True, eq=False)
class Defaults:
    """What the check chose, and the errors of its left-out cases with and without moving fronts."""

    survey: FrontSurvey
    moving_error: float = np.inf  # if no case lies between others
    spline_error: float = np.inf

    @property
    def moves_fronts(self) -> bool:
        """False where a plain spline does better, as when resolved fronts hardly move."""
        return self.moving_error <= max(self.spline_error, _NEGLIGIBLE)


def defaults_of(cases: Cases) -> Defaults:
    """Return the defaults for some cases. They depend on no setting, so a refit reuses them."""
    check = partial(cases.workspace.record, Defaults, cases.key, partial(_check, cases))
    return cases.cached_on_disk(Defaults, "defaults", check)


def _check(cases: Cases) -> Defaults:
    cases = cases.in_workspace
    registration, trials, quick = registration_of(cases), trials_in(cases.space), survey_of(cases)
    usual = replace(quick, travel=max(_registered_travel(cases, registration), quick.travel))
    if not trials:
        return Defaults(usual)
    neighbourhood = registration.neighbourhood
    needed = np.unique(np.concatenate([neighbourhood.around(case)[1:] for case, _ in trials]))

    def error_of(predict: Callable[[int, int], Array]) -> float:
        def one(trial: Trial) -> float:
            return mean_error(cases, predict(*trial), cases.solved(trial[0]))

        return float(np.mean(cases.map(one, trials, "Checking the defaults")))

    def error_with(survey: FrontSurvey) -> float:
        fit = transport_of(cases, survey, registration, FrontSettings(), totals=(), only=needed)
        error = error_of(fit.without)
        if survey is not usual:  # whose split the model itself is likely to need
            fit.release()
        return error

    # The quick survey's travel is far too small for a thin spike, which moves by many widths.
    wide = sigma_for(max(usual.travel, WIDER_BY * quick.travel), cases.places.tracking)
    best, least = usual, error_with(usual)
    if (
        error := error_with(both := replace(usual, sigma=wide, lowered_by=LOWER_BY))
    ) < _CLEAR_GAIN * least:
        best, least = both, error
        for simpler in (replace(both, lowered_by=1.0), replace(both, sigma=usual.sigma)):
            if best is both and _CLEAR_GAIN * (error := error_with(simpler)) < least:
                best, least = simpler, error
    return Defaults(best, least, error_of(partial(spline_without, cases, neighbourhood)))


def _registered_travel(cases: Cases, registration: Registration) -> float:
    """Return how far the frames move the fronts between neighbours: a median over some pairs."""
    tracking, pairs = cases.places.tracking, registration.neighbourhood.pairs
    frames = registration.frames[0]  # those of the field whose gradients vary most
    shape = frames.counts.shape[2:]
    cells = np.multiply(tracking.spacings, tracking.shape) / shape

    def travel(pair: int) -> float:
        fields = cases.on_lattice(pairs[pair, 0])[frames.fields]
        steepness = resized(np.square(slopes(fields, tracking.lines, tracking.wraps)), shape).sum(
            axis=0
        )
        lengths = np.sqrt(
            np.tensordot(cells**2, np.square(frames.shifts(slice(pair, pair + 1))[0]), 1)
        )
        return float((steepness * lengths).sum() / (steepness.sum() + 1e-30))

    sample = spread_over(cases.space.points[pairs].reshape(len(pairs), -1), _SAMPLED_PAIRS)
    return float(np.median(cases.map(travel, sample, "Measuring the fronts")))
