"""Estimating an error model from cross-validation errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array
from ..support.progress import within
from .error_model import BandShape, Quantiles
from .parameters import Space
from .spline import Design

SHAPE = BandShape()
SAMPLED_NODES = 3000
_SAMPLED_CASES = 400  # the most cases predicted in each series of folds
# The quantiles of steepness at which errors are tabulated. They are denser at the steep end, where
# the fronts are.
_STEEPNESS_QUANTILES = 0.05, 0.2, 0.4, 0.6, 0.78, 0.89, 0.95, 0.98, 0.995

Errors = dict[str, tuple[Array, Array]]  # by kind: absolute errors, and the steepness at each
Fold = tuple[Array, Array]  # masks of the cases to fit, and of those to predict


@dataclass(frozen=True, eq=False)
class _Residual:
    """The errors of one prediction of a known case, and where that case lies."""

    condition: Array
    line: int
    distance_factor: float
    errors: Errors


def quantiles_of(
    space: Space,
    lines: Array,
    series: Sequence[Sequence[Fold]],
    design_for: Callable[[Space], Design],
    measure: Callable[[Array, Array], list[Errors]],
    most: int = _SAMPLED_CASES,
) -> dict[str, Quantiles]:
    """Return the error tables for each kind of value that enough cases have.

    `series` holds one or two series of folds. The second has twice the spacing of the first, and
    shows how errors shrink with the spacing. `lines` gives each case's line. `measure` takes a mask
    of the cases to fit and the indices of those to predict, and returns each one's errors. At
    `most` so many cases are predicted in a series.
    """
    held_out: list[list[_Residual]] = [[], []]
    done, total = 0, sum(map(len, series)) + 1
    most = min(most, _SAMPLED_CASES)

    def residuals(kept: Array, predicted: Array, limit: int) -> list[_Residual]:
        sample = np.sort(np.random.default_rng(0).permutation(np.flatnonzero(predicted))[:limit])
        inputs = space.coordinates[sample]
        distance_factor = design_for(space.select(kept)).error_factors(inputs).distance_factor
        return list(map(_Residual, inputs, lines[sample], distance_factor, measure(kept, sample)))

    with within(lambda: ("Calibrating error bars", done / total)):
        for found, folds in zip(held_out, series, strict=False):
            for fold in folds:
                found += residuals(*fold, most // len(folds))
                done += 1
        every = np.ones(len(space), dtype=bool)
        in_sample = residuals(every, every, most // 8)
    kinds, design = (
        dict.fromkeys(kind for each in in_sample for kind in each.errors),
        design_for(space),
    )
    tables = {kind: _quantiles(kind, design, in_sample, *held_out) for kind in kinds}
    return {kind: each for kind, each in tables.items() if each}


def _quantiles(kind: str, design: Design, *groups: list[_Residual]) -> Quantiles | None:
    """Return the error table for one kind of value, or None if too few cases have it.

    `groups` are the in-sample residuals, then those of the first and the second series of folds.
    """
    in_sample, fine, coarse = ([each for each in group if kind in each.errors] for group in groups)
    if min(len(in_sample), len(fine)) < 3:
        return None
    mean_errors, distance_factor = _mean_errors(fine, kind)
    points = design.coordinates(np.array([each.condition for each in fine]))
    difficulties = np.log(mean_errors / distance_factor)
    # A new case has no neighbour on its own line to estimate its difficulty from, so leave each
    # held-out case's own line out too.
    line = np.array([each.line for each in fine])
    scales = SHAPE.average(points, difficulties, points, line[:, None] == line) * distance_factor
    if len(coarse) >= 3:
        # Assume that errors shrink once more as they did between the two series, but by at most
        # half: a thin-plate spline is at best of second order, and the distance factor already
        # accounts for one order.
        log_ratio = difficulties.mean() - np.log(np.divide(*_mean_errors(coarse, kind))).mean()
        difficulties = difficulties + np.clip(log_ratio, np.log(0.5), 0)
    ratios, steepness = _pooled(fine, kind, scales)
    centres = np.unique(np.quantile(steepness, _STEEPNESS_QUANTILES))
    floors = _quantile_table(*_pooled(in_sample, kind, np.ones(len(in_sample))), centres)
    return Quantiles(
        points, difficulties, centres, _quantile_table(ratios, steepness, centres), floors
    )


def _pooled(residuals: list[_Residual], kind: str, scales: Array) -> tuple[Array, Array]:
    """Return all cases' errors, each divided by its case's scale, and the steepness at each."""
    errors, steepness = zip(*(each.errors[kind] for each in residuals), strict=True)
    return np.concatenate(list(map(np.divide, errors, scales))), np.concatenate(steepness)


def _quantile_table(errors: Array, steepness: Array, centres: Array) -> Array:
    """Return error quantiles (level, centre), binning the errors by the nearest steepness."""
    nearest = np.digitize(steepness, (centres[:-1] + centres[1:]) / 2)
    bins = (errors[nearest == k] for k in range(len(centres)))
    return np.column_stack(
        [np.quantile(each if len(each) else errors, SHAPE.levels) for each in bins]
    )


def _mean_errors(residuals: list[_Residual], kind: str) -> tuple[Array, Array]:
    """Return each case's mean error, and its distance factor."""
    pairs = [(each.errors[kind][0].mean(), each.distance_factor) for each in residuals]
    sizes, distance_factor = np.maximum(pairs, 1e-9).T
    return sizes, distance_factor
