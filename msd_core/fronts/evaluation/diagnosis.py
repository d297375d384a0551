"""A check that a fit can follow its fronts, from how well its cases predict each other."""

import numpy as np

from ...support.arrays import Array
from ..data.errors import mean_error
from ..decomposition.survey import spread_over
from ..models.left_out import spline_without, trials_in
from ..models.transport import Transport

_TOO_FAR = 0.2  # a mean centred L2 error above this means that the cases are too far apart
# The same for the worst tenth of the cases. A prediction midway between two has about two thirds.
_TOO_FAR_LOCALLY = 0.3
_SAMPLED_OF_WORST = {1: 24, 2: 4, 3: 3}  # by dimension, since a line takes little work
_FAR_WORSE = 2.0  # times the error of the default settings
_MIN_GAIN = 0.01  # the model must beat a plain spline by this fraction
_EXACT = 0.002  # an error below this leaves nothing to gain
_USES_A_SPLINE = (
    "Moving the fronts is no better than a plain spline here, on cases left out. So predictions "
    "use the spline, and σ and the thresholds only split them."
)


def diagnose(fit: Transport, usual_error: float = np.inf) -> str:
    """Return what is wrong with a fit and what to do about it, or "" if nothing is.

    `usual_error` is that of the same left-out cases under the default settings, if it is known.
    """
    axis, ours, plain, mean = left_out_errors(fit)
    findings, space = [], fit.cases.space
    if ours > _TOO_FAR:
        findings.append(
            f"The cases are too far apart in {space.names[axis]} to follow the fronts: neighbours "
            f"predict a case with a centred L2 error of {ours:.2f}. Add a case at "
            f"{space.describe(_worst_gap(fit))}."
        )
    elif poorest := _poorest_tenth(fit):
        findings.append(poorest)
    if not fit.moves_fronts:
        findings.append(_USES_A_SPLINE)
    elif ours > max((1 - _MIN_GAIN) * plain, _EXACT):
        findings.append(
            f"The model is no better than a plain spline ({ours:.2g} against {plain:.2g}, on cases "
            "left out)."
        )
        if ours <= _TOO_FAR:
            findings.append(
                "Either no front moves far between cases, or σ or the thresholds leave them in p̃."
            )
    elif mean > max(_FAR_WORSE * usual_error, _EXACT):
        findings.append(
            f"σ or the thresholds leave fronts in p̃: the error is {mean:.2g} on cases left out, "
            f"against {usual_error:.2g} with the defaults. Go back towards those."
        )
    return " ".join(findings)


def left_out_errors(fit: Transport) -> tuple[int, float, float, float]:
    """Predict a sample of cases from their neighbours, across each parameter in turn.

    Return the index of the worst parameter, and its mean centred L2 errors with moving frames and
    with a plain spline; and the first of those over all parameters.
    """
    space = fit.cases.space
    if not (trials := trials_in(space)):  # nothing to judge by
        return 0, 0.0, 1.0, 0.0
    axes, neighbourhood = sorted({axis for _, axis in trials}), fit.registration.neighbourhood

    def errors(trial: tuple[int, int]) -> list[float]:
        truth = fit.cases.solved(trial[0])
        both = fit.without(*trial), spline_without(fit.cases, neighbourhood, *trial)
        return [mean_error(fit.cases, each, truth) for each in both]

    found, across = (
        np.array(fit.cases.map(errors, trials, "Checking the fit")),
        np.array(trials)[:, 1],
    )
    means = {axis: found[across == axis].mean(axis=0).tolist() for axis in axes}
    worst = max(means, key=lambda axis: means[axis][0])
    return worst, means[worst][0], means[worst][1], float(found[:, 0].mean())


def _poorest_tenth(fit: Transport) -> str:
    """Return a finding on the tenth of the cases that match their neighbours worst, or ""."""
    space = fit.cases.space
    count = _SAMPLED_OF_WORST[len(fit.cases.places.tracking.shape)]
    tenths = {axis: _worst_matched(fit, axis) for axis in np.flatnonzero(space.varies).tolist()}
    trials = [
        (case, axis)
        for axis, cases in tenths.items()
        for case in cases[spread_over(space.points[cases], count)].tolist()
    ]

    def error(trial: tuple[int, int]) -> float:
        return mean_error(fit.cases, fit.without(*trial), fit.cases.solved(trial[0]))

    errors, across = (
        np.array(fit.cases.map(error, trials, "Checking the fit")),
        [k for _, k in trials],
    )
    means = {axis: errors[np.equal(across, axis)].mean() for axis in set(across)}
    if max(means.values(), default=0) <= _TOO_FAR_LOCALLY:
        return ""
    axis = max(means, key=lambda each: means[each])
    low, high = np.quantile(space.points[tenths[axis]], [0.1, 0.9], axis=0, method="nearest")
    where = " and ".join(np.compress(space.varies, space.describe_ranges(low, high)))
    return (
        f"In places the cases are too far apart in {space.names[axis]}: in the worst tenth of the "
        f"conditions, neighbours predict a case with a centred L2 error of {means[axis]:.2f}. Most "
        f"of those lie at {where}. Add cases there."
    )


def _worst_matched(fit: Transport, axis: int) -> Array:
    """Return the tenth of the inner cases whose neighbours along one parameter match them worst."""
    neighbourhood, space = fit.registration.neighbourhood, fit.cases.space
    values = space.points[:, axis]
    is_inner = (values > space.low[axis]) & (values < space.high[axis]) | (space.periods[axis] > 0)
    inner, anchors = np.flatnonzero(is_inner), neighbourhood.pairs[:, 0]
    steps = neighbourhood.in_steps(neighbourhood.conditions)[neighbourhood.pairs, axis]
    is_along = np.abs(steps[:, 0] - steps[:, 1]) > 0.01
    sums = np.bincount(anchors, fit.registration.mismatches * is_along)
    mismatches = sums / np.bincount(anchors, is_along).clip(1)
    sizes = fit.cases.statistics[2].mean(axis=1)
    order = (mismatches / sizes.clip(0.01))[inner].argsort()[::-1]
    return inner[order[: round(len(inner) / 10)]]


def _worst_gap(fit: Transport) -> Array:
    """Return the condition halfway between the two neighbours that match worst."""
    neighbourhood, space = fit.registration.neighbourhood, fit.cases.space
    first, second = space.coordinates[neighbourhood.pairs[fit.registration.mismatches.argmax()]]
    return space.unscaled(space.wrapped((first + neighbourhood.near(second, first)) / 2))
