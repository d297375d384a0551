"""How far a matched condition may be off, through the readings' noise and the model's own error."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array
from .search import Minimum, Search

FEWEST_SPARE = 5  # readings beyond the unknowns; fewer hardly show their noise
_LEAST_NOISE = 0.002  # of the spread, for a model whose own error is unknown
_RANGE_VARIANCE = 1 / 12  # of a share that may lie anywhere in its range
_ALIKE = 0.4  # residuals of neighbouring readings that correlate more than this are no noise
_SMALL = 0.01  # of the spread: a misfit below this is not worth a remark
_EXPLAINED = 2.0  # a misfit up to this many times what noise and model account for is no surprise
# Between the model's errors at any two readings. Chosen on held-out training cases of the RAE2822
# and of the wing, where 0 gave too narrow a ± and 0.5 too wide a one.
_CORRELATION = 0.25


@dataclass(frozen=True, eq=False)
class MatchErrors:
    """The standard deviation of each free share, and what the residuals say of its worth."""

    deviations: Array
    is_systematic: bool
    has_few_readings: bool


def errors_of(search: Search, best: Minimum, noise: float | None, gain: float) -> MatchErrors:
    """Return the errors of a solution. `noise` is that of the sensors, if it is known.

    Noise is independent between readings, and so averages out. The model's error is not: a shock
    that is misplaced at one tap is misplaced at the next. So a part of it does not.
    """
    from scipy.stats import t as student  # slow to import

    probe, residuals, spare = search.probe, best.residuals, len(best.residuals) - search.unknowns
    own = np.zeros(len(residuals))
    if probe.model_errors:
        at_readings = probe.model_errors(search.conditions(best.shares[None])[0])
        own = abs(gain) * at_readings[search.is_kept] / search.spread
    scatter = float(np.linalg.norm(residuals) / np.sqrt(max(spare, 1)))
    known = None if noise is None else noise / search.spread
    expected = np.sqrt(np.square(own).mean() + (known or 0) ** 2)
    is_surprising = scatter > max(_EXPLAINED * expected, _SMALL * (known is None))
    alike = _neighbour_correlation(
        residuals, None if probe.places is None else probe.places[search.is_kept]
    )
    is_smooth = alike > max(_ALIKE, 2.5 / np.sqrt(len(residuals)))
    is_systematic = bool(
        is_surprising and (is_smooth or (known is not None and spare >= FEWEST_SPARE))
    )
    if known is None or is_surprising:
        # Student's factor keeps two deviations at 95% when few readings show the noise.
        known = max(scatter * student.ppf(0.97725, max(spare, 1)) / 2, known or 0)
    if is_systematic and is_smooth:  # alike readings count as fewer independent ones
        known *= np.sqrt(min((1 + alike) / (1 - alike + 1e-9), len(residuals)))
    known = max(known, 1e-6 if probe.model_errors or noise else _LEAST_NOISE)
    # The range counts as prior knowledge, which keeps an undetermined parameter finite.
    prior = known**2 / _RANGE_VARIANCE * np.eye(len(search.free))
    inverse = np.linalg.inv(best.slopes.T @ best.slopes + prior)
    effects = np.abs(inverse @ best.slopes.T) * own
    from_model = _CORRELATION * effects.sum(axis=1) ** 2 + (1 - _CORRELATION) * np.square(
        effects
    ).sum(axis=1)
    variances = np.minimum(known**2 * inverse.diagonal() + from_model, _RANGE_VARIANCE)
    return MatchErrors(np.sqrt(variances), is_systematic, noise is None and spare < FEWEST_SPARE)


def _neighbour_correlation(residuals: Array, places: Array | None) -> float:
    """Return how alike each residual is to that of the nearest reading, or else of the next.

    Ranks keep a few large residuals at a shock from deciding it.
    """
    from scipy.spatial import KDTree  # slow to import

    if len(residuals) < FEWEST_SPARE:
        return 0.0
    scores = np.sign(residuals) * np.abs(residuals).argsort().argsort()
    nearest = (
        np.roll(np.arange(len(scores)), 1)
        if places is None
        else KDTree(places).query(places, 2)[1][:, 1]
    )
    return float(scores @ scores[nearest] / (scores @ scores + 1e-300))
