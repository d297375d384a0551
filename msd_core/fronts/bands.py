"""Error bars, from the errors of folds."""

from dataclasses import replace

import numpy as np

from ..numerics.calibration import SAMPLED_NODES, SHAPE, Errors, quantiles_of
from ..numerics.error_model import BandShape, ErrorModel
from ..numerics.folds import crossed_folds
from ..numerics.parameters import Space
from ..numerics.spline import Design
from ..support.common import Array, MsdError, map_threads
from .scores import fit_fold, relative_l2
from .split import slopes
from .transport import Transport

MIN_CASES = 7


def calibrate(fit: Transport) -> ErrorModel:
    """Its kinds are "relative_l2" and the index of each field."""
    cases, space = fit.cases, fit.cases.space
    if len(cases) < MIN_CASES:
        raise MsdError(
            f"Error bars need at least {MIN_CASES} training cases, and this data has "
            f"{len(cases)}. Add cases."
        )
    folds, design = (
        crossed_folds(space),
        fit.registration.neighbourhood.spline(),
    )

    def design_for(part: Space) -> Design:
        return replace(design, points=design.coordinates(part.coordinates))

    def measure(kept: Array, predicted: Array) -> list[Errors]:
        fitted = fit if kept.all() else fit_fold("front", cases, kept, fit.settings)
        assert isinstance(fitted, Transport)
        return map_threads(
            lambda case: _errors(fitted, space.coordinates[case], cases.values[case], case),
            predicted,
            "Predicting",
        )

    series = [list(zip(folds.kept, folds.held_out, strict=True))]
    kinds = quantiles_of(space, folds.lines, series, design_for, measure)
    if not kinds:
        raise MsdError("Too few cases lie between others to give error bars. Add cases.")
    return ErrorModel(design, SHAPE, kinds)


def half_widths(fit: Transport, bars: ErrorModel, point: Array, level: float) -> Array:
    """(field, place), standardized, at a condition in the user's units."""
    space = fit.cases.space
    where = bars.factors_at(space, point, level)
    steepness = _log_steepness(fit, bars.shape, *fit.parts(space.scaled(point)))
    return np.array([bars.half_width(str(k), where, level, own) for k, own in enumerate(steepness)])


def _errors(fit: Transport, condition: Array, truth: Array, seed: int) -> Errors:
    parts = fit.parts(condition)
    guess, steepness = np.add(*parts), _log_steepness(fit, SHAPE, *parts)
    places = np.random.default_rng(seed).permutation(truth.shape[1])[:SAMPLED_NODES]
    errors = np.abs(guess - truth)[:, places]
    whole = {"relative_l2": (relative_l2(guess, truth).mean(keepdims=True), np.zeros(1))}
    return whole | {str(k): (each, steepness[k, places]) for k, each in enumerate(errors)}


def _log_steepness(fit: Transport, shape: BandShape, mollified: Array, sharp: Array) -> Array:
    """Against the typical slope of each field's fronts."""
    resampling, typical = fit.cases.places.resampling, fit.survey.typical_slopes[:, None, None]
    steep = (
        slopes(resampling.to_lattice(each), resampling.lattice) / np.maximum(typical, 1e-6)
        for each in (sharp, mollified)
    )
    return resampling.to_points(np.array(list(map(shape.log_steepness, *steep))))
