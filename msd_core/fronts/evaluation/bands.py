"""Error bars, calibrated on the errors of cross-validation."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...numerics.calibration import SAMPLED_NODES, SHAPE, Errors, quantiles_of
from ...numerics.error_model import BandShape, ErrorModel
from ...numerics.folds import crossed_folds
from ...numerics.parameters import Space
from ...numerics.spline import Design, ErrorFactors
from ...support.arrays import Array
from ...support.disk_cache import fingerprint
from ...support.errors import MsdError
from ...support.settings import Stage
from ..data.cases import Cases
from ..data.errors import mean_error, relative_l2
from ..data.loads import LOAD_NAMES, STATIONS, loads_of
from ..decomposition.split import lattice_slopes, relative_slopes
from ..models.transport import Transport
from .resolution import blur_of_moving
from .scores import fit_fold

MIN_CASES = 7
FRONT_SLOPE = 0.25  # of the typical slope: where a field is steeper, it is at a front
_ROUNDING = 1e-6  # of the stored cases; within its local bound, gas at rest has no other error
_NEAR_A_FRONT = np.log([0.05, 0.2])  # between these relative slopes, the fronts' band fades in
_PREDICTED_VALUES, _FEWEST_PREDICTED = 100_000_000, 32  # of large cases, fewer are predicted


@dataclass(frozen=True, eq=False)
class _Measured:
    """The errors of the cases that one fold predicts."""

    errors: tuple[Errors, ...]


def calibrate(fit: Transport) -> ErrorModel:
    """Return a model of the fit's errors, found by cross-validation.

    Its kinds of error are "relative_l2", any loads and, for field 0, "0" (everywhere), "0_fronts"
    and "0_l2".
    """
    cases, space = fit.cases, fit.cases.space
    if len(cases) < MIN_CASES:
        raise MsdError(
            f"Error bars need at least {MIN_CASES} training cases, and this data has "
            f"{len(cases)}. Add cases."
        )
    folds, design = crossed_folds(space), fit.registration.neighbourhood.spline()
    # On a shared clock, the late times of a slow run are seen to lie far from any case.
    plain = tuple(replace(each, logarithmic=False) for each in space.parameters)
    placed = Space(plain, fit.registration.neighbourhood.conditions)

    def design_for(part: Space) -> Design:
        return replace(design, points=design.coordinates(part.coordinates))

    def measured(kept: Array, predicted: Array) -> _Measured:
        fitted = fit if kept.all() else fit_fold("front", cases, kept, fit.settings)
        assert isinstance(fitted, Transport)
        found = cases.map(
            lambda case: _errors(fitted, space.coordinates[case], cases, case, fitted is fit),
            predicted,
            "Predicting",
        )
        if fitted is not fit:
            fitted.release()
        return _Measured(tuple(found))

    def measure(kept: Array, predicted: Array) -> list[Errors]:
        key = fingerprint(cases.key, fit.settings.key(Stage.REGRESS), kept, predicted)
        return list(
            cases.workspace.record(_Measured, key, partial(measured, kept, predicted)).errors
        )

    series = [list(zip(folds.kept, folds.held_out, strict=True))]
    kinds = quantiles_of(
        placed,
        folds.lines,
        series,
        design_for,
        measure,
        max(_PREDICTED_VALUES // cases.case_size, _FEWEST_PREDICTED),
    )
    if not kinds:
        raise MsdError("Too few cases lie between others to give error bars. Add cases.")
    return ErrorModel(design, SHAPE, kinds)


def half_widths(fit: Transport, bars: ErrorModel, point: Array, level: float) -> Array:
    """Return the band's standardized half-widths (field, place) at one condition.

    `point` is in the user's units, and `level` is the probability that the band holds the truth.
    """
    space = fit.cases.space
    factors = _factors(fit, bars, point[None], level)
    parts = fit.parts(space.scaled(point))
    steepness, log_slopes = (
        _log_steepness(fit, bars.shape, *parts),
        _log_slopes(fit, np.add(*parts)),
    )
    widths = np.array([bars.half_width(str(k), factors, level, s) for k, s in enumerate(steepness)])
    for k in range(len(widths)):
        if f"{k}_fronts" in bars.kinds:
            at_fronts = bars.half_width(f"{k}_fronts", factors, level, log_slopes[k])
            widths[k] = np.maximum(
                widths[k], np.interp(log_slopes[k], _NEAR_A_FRONT, [0, 1]) * at_fronts
            )
    return np.maximum(widths, _ROUNDING) if fit.envelope else widths


def load_half_widths(
    fit: Transport, bars: ErrorModel, point: Array, level: float
) -> dict[str, Array]:
    """Return the half-width of each load at one condition: NaN from a file before version 6."""
    factors = _factors(fit, bars, point[None], level)
    widths = {
        name: bars.half_width(name, factors, level).item() if name in bars.kinds else np.nan
        for name in LOAD_NAMES
    }
    return {n: np.full(len(STATIONS) if n == "span_load" else (), w) for n, w in widths.items()}


def expected_errors(fit: Transport, bars: ErrorModel, points: Array, level: float = 0.5) -> Array:
    """Return the centred L2 error (condition, field) that the share `level` stays under.

    A file before version 6 knows only the mean over the fields.
    """
    factors = _factors(fit, bars, points, level)
    kinds = (f"{k}_l2" for k in range(len(fit.cases.fields)))
    known = (kind if kind in bars.kinds else "relative_l2" for kind in kinds)
    return np.column_stack([bars.half_width(kind, factors, level) for kind in known])


def _factors(fit: Transport, bars: ErrorModel, points: Array, level: float) -> ErrorFactors:
    bars.check_level(level)
    space = fit.cases.space
    return bars.design.error_factors(fit.registration.placed(space.scaled(space.wrapped(points))))


def is_at_front(fit: Transport, values: Array) -> Array:
    """Return a mask (field, place) of where the standardized values have a front."""
    return _log_slopes(fit, values) > np.log(FRONT_SLOPE)


def _log_slopes(fit: Transport, values: Array) -> Array:
    """Return log(|∇p| / the field's typical front slope), as (field, place)."""
    found = relative_slopes(values, fit.cases.places.tracking, fit.survey.typical_slopes)
    return np.log(np.maximum(found, 1e-6))


def _errors(fit: Transport, condition: Array, cases: Cases, case: int, is_seen: bool) -> Errors:
    """Return a sample of one case's absolute errors, and the log steepness at each, by kind.

    `is_seen` says that the case is among those that `fit` was trained on.
    """
    parts = fit.parts(condition)
    prediction, steepness = np.add(*parts), _log_steepness(fit, SHAPE, *parts)
    truth, known = cases.values[case], cases.solved(case)
    order = np.random.default_rng(case).permutation(truth.shape[1])
    order, errors = order[np.isfinite(known[0, order])], np.abs(prediction - truth)
    found = {"relative_l2": (np.array([mean_error(fit.cases, prediction, known)]), np.zeros(1))}
    # A training case is reproduced exactly, but a case right beside it would have blurred fronts.
    typical = (
        blur_of_moving(fit.cases, fit.splitter, case)
        if is_seen and fit.moves_fronts
        else prediction - truth
    )
    by_field = relative_l2(truth + typical, known)
    found |= {f"{k}_l2": (each[None], np.zeros(1)) for k, each in enumerate(by_field)}
    if loads := loads_of(cases):
        point, shape = cases.space.points[case], cases.shapes.select(case)
        cps = (cases.in_units(each)[loads.field] for each in (prediction, truth))
        ours, true = (loads.of(cp, point, shape) for cp in cps)
        gaps = {name: np.abs(np.ravel(ours[name] - true[name])) for name in ours}
        found |= {name: (each, np.zeros(len(each))) for name, each in gaps.items()}
    at_fronts = np.abs(typical)
    log_slopes = _log_slopes(fit, prediction)
    for k, is_front in enumerate(is_at_front(fit, truth)):
        places = order[:SAMPLED_NODES]
        found[str(k)] = errors[k, places], steepness[k, places]
        # Few places lie at a front, so they would hardly affect quantiles taken over all places.
        if len(places := order[is_front[order]][:SAMPLED_NODES]):
            found[f"{k}_fronts"] = at_fronts[k, places], log_slopes[k, places]
    return found


def _log_steepness(fit: Transport, shape: BandShape, mollified: Array, sharp: Array) -> Array:
    """Return the error model's log steepness (field, place), from the slopes of p̃ and p*.

    Slopes are relative to the typical slope of each field's fronts.
    """
    tracking, typical = fit.cases.places.tracking, fit.survey.typical_slopes
    steep = (lattice_slopes(each, tracking, typical) for each in (sharp, mollified))
    return tracking.to_points(np.array(list(map(shape.log_steepness, *steep))))
