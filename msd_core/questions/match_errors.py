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
# and of the wing, where it is the least of 0, 0.1, 0.25 and 0.5 at which ±2σ held 88%.
_CORRELATION = 0.5


@dataclass(frozen=True, eq=False)
class MatchErrors:
    """The standard deviation of each free share, and what the residuals say of its worth."""

    deviations: Array
    is_systematic: bool
    has_few_readings: bool


def with_errors(search: Search, best: Minimum, noise: float | None) -> tuple[Minimum, MatchErrors]:
    """Return the solution with its errors. `noise` is that of the sensors, if it is known.

    If the model knows its own error, the solution is refined: readings count for less where that
    error is large, as it is at a shock.
    """
    known = None if noise is None else noise / search.spread
    own, weights = np.zeros(len(best.residuals)), np.ones(len(best.residuals))
    if search.probe.model_errors:
        point = search.conditions(best.shares[None])[0]
        gain = search.calibration(search.probe.predicted(point[None])[0, search.is_kept])[0]
        own = np.abs(gain) * search.probe.model_errors(point)[search.is_kept] / search.spread
        typical = max(1.5 * float(np.median(np.abs(best.residuals))), known or 0, 1e-6)
        weights = typical / np.hypot(typical, own)
        best = search.refined(best, weights, typical)
    return best, _errors(search, best, weights, own, known)


def _errors(
    search: Search, best: Minimum, weights: Array, own: Array, known: float | None
) -> MatchErrors:
    """Return the errors, given the model's `own` at each reading and any `known` noise.

    Noise is independent between readings, and so averages out. The model's error does so only in
    part: a shock that is misplaced at one tap is misplaced at the next.
    """
    from scipy.stats import t as student  # slow to import

    residuals, slopes, own = weights * best.residuals, weights[:, None] * best.slopes, weights * own
    spare = len(residuals) - search.unknowns
    scatter = float(np.linalg.norm(residuals) / np.sqrt(max(spare, 1)))
    expected = np.sqrt(np.mean(own**2 + (weights * (known or 0)) ** 2))
    is_surprising = scatter > max(_EXPLAINED * expected, _SMALL if known is None else 0)
    places = search.probe.places
    alike = _neighbour_correlation(residuals, None if places is None else places[search.is_kept])
    is_smooth = alike > max(_ALIKE, 2.5 / np.sqrt(len(residuals)))
    is_systematic = is_surprising and (is_smooth or (known is not None and spare >= FEWEST_SPARE))
    # Student's factor keeps two deviations at 95% when few readings show the noise.
    noise = (
        scatter * student.ppf(0.97725, max(spare, 1)) / 2
        if known is None or is_surprising
        else known
    )
    if is_systematic and is_smooth:  # readings that are alike count as fewer independent ones
        noise *= np.sqrt(min((1 + alike) / (1 - alike + 1e-9), len(residuals)))
    noise = max(noise, known or (1e-6 if own.any() else _LEAST_NOISE))
    # The range counts as prior knowledge, which keeps an undetermined parameter finite.
    inverse = np.linalg.inv(
        slopes.T @ slopes + noise**2 / _RANGE_VARIANCE * np.eye(len(search.free))
    )
    effects = np.abs(inverse @ slopes.T) * own
    together, apart = effects.sum(axis=1) ** 2, np.square(effects).sum(axis=1)
    variances = noise**2 * inverse.diagonal() + apart + _CORRELATION * (together - apart)
    return MatchErrors(
        deviations=np.sqrt(variances.clip(max=_RANGE_VARIANCE)),
        is_systematic=bool(is_systematic),
        has_few_readings=known is None and spare < FEWEST_SPARE,
    )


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
    # Many readings may share their nearest one, so the scores of those have a norm of their own.
    others = scores[nearest]
    return float(scores @ others / (np.linalg.norm(scores) * np.linalg.norm(others) + 1e-300))
