"""Estimating error bars from the training cases alone.

On a lattice, fits to every second Mach line give real errors, but at twice the real spacing. Fits
to every fourth line show how errors shrink when the spacing halves, and that factor is applied once
more. Scattered cases are held out a fifth at a time, which hardly changes their spacing.
"""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ...numerics.folds import lines_of, make_folds
from ...numerics.spline import Design, design_of
from ...support.common import Array, MsdError
from ...support.progress import within
from ..body.metrics import relative_l2
from ..body.wall import LOADS
from ..body.wall_shocks import wall_shocks
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from .error_bars import KINDS, BandShape, ErrorBars, Quantiles
from .model import Model
from .prediction import Prediction

MIN_LINES = 7
_SAMPLED_NODES = 3000
_SAMPLED_CASES = 400  # of each series of folds
# The quantiles of steepness at which errors are tabulated; closer where the shocks are.
_CENTRES = 0.05, 0.2, 0.4, 0.6, 0.78, 0.89, 0.95, 0.98, 0.995
_SHAPE = BandShape()

Errors = dict[str, tuple[Array, Array]]  # by kind: absolute errors, and the steepness at each


@dataclass(frozen=True, eq=False)
class _Residual:
    """One prediction of a known case."""

    condition: Array
    line: int
    distance_factor: float
    errors: Errors


def calibrate(model: Model[Any], training: Snapshots, transform: Array) -> ErrorBars:
    """For `model`, fitted to `training` with an interpolating regression in that metric."""
    values, line, is_gridded = lines_of(training.space)
    if len(values) < MIN_LINES:
        raise MsdError(
            f"Error bars need cases at {MIN_LINES} or more values of M∞ (or of another parameter, "
            f"if M∞ is fixed), and this data has {len(values)}. Add cases."
        )
    inner = (line > 0) & (line < len(values) - 1)
    series = [make_folds(training.space).held_out]
    series += [[inner & (line % 4 != offset) for offset in range(4)]] * is_gridded
    held_out: list[list[_Residual]] = [[], []]
    done, total = 0, sum(map(len, series)) + 1

    def residuals(fitted: Model[Any], which: Array, most: int) -> list[_Residual]:
        sample = np.sort(np.random.default_rng(0).permutation(np.flatnonzero(which))[:most])
        cases = training.select(sample)
        inputs = cases.space.coordinates
        distance_factor = (
            design_of(fitted.context_.space, transform).error_factors(inputs).distance_factor
        )
        errors = fitted.compare(cases, _errors)
        return list(map(_Residual, inputs, line[sample], distance_factor, errors))

    with within(lambda: ("Calibrating error bars", done / total)):
        for found, masks in zip(held_out, series, strict=False):
            for mask in masks:
                fold = type(model)(model.settings).fit_quietly(training.fold(~mask))
                found += residuals(fold, mask, _SAMPLED_CASES // len(masks))
                done += 1
        seen = residuals(model, np.ones(len(training), dtype=bool), _SAMPLED_CASES // 8)
    design = design_of(training.space, transform)
    found_kinds = {kind: _quantiles(kind, design, seen, *held_out) for kind in KINDS}
    return ErrorBars(design, _SHAPE, {kind: each for kind, each in found_kinds.items() if each})


def _errors(prediction: Prediction, snapshot: Snapshot) -> Errors:
    domain, cp, reference, wall = snapshot.domain, prediction.cp, snapshot.cp, snapshot.wall
    error, steepness = cp - reference, _SHAPE.log_steepness(prediction)
    nodes = np.random.default_rng(0).choice(np.flatnonzero(~domain.solid), _SAMPLED_NODES)
    numbers = {"relative_l2": [relative_l2(cp, reference, domain)]}
    errors = {
        "field": (error.take(nodes), steepness.take(nodes)),
        "surface": (domain.surface.sample(error), domain.surface.sample(steepness)),
    }
    if prediction.solver:
        ours, true = (wall_shocks(each, prediction.mach) for each in (prediction.wall, wall))
        numbers["position"] = [ours[side][0] - true[side][0] for side in ours if side in true]
        gaps = np.subtract(astuple(prediction.loads), astuple(snapshot.loads))
        numbers |= dict(zip(LOADS, gaps[:, None], strict=True))
        on_wall = prediction.wall.cp - wall.resampled(wall.cp, prediction.wall)
        errors["wall"] = on_wall, prediction.along_wall(steepness)
    errors |= {kind: (np.array(each), np.zeros(len(each))) for kind, each in numbers.items()}
    return {kind: (np.abs(each), steep) for kind, (each, steep) in errors.items() if len(each)}


def _quantiles(kind: str, design: Design, *groups: list[_Residual]) -> Quantiles | None:
    seen, near, far = ([each for each in group if kind in each.errors] for group in groups)
    if min(len(seen), len(near)) < 3:
        return None
    sizes, distance_factor = _sizes(near, kind)
    points = design.coordinates(np.array([each.condition for each in near]))
    difficulties = np.log(sizes / distance_factor)
    # A new case has no neighbour on its own line to learn its difficulty from, so these get none.
    line = np.array([each.line for each in near])
    scales = _SHAPE.average(points, difficulties, points, line[:, None] == line) * distance_factor
    if len(far) >= 3:
        # A thin-plate spline is at best of second order, and the distance factor holds one.
        observed = difficulties.mean() - np.log(np.divide(*_sizes(far, kind))).mean()
        difficulties = difficulties + np.clip(observed, np.log(0.5), 0)
    ratios, steepness = _pooled(near, kind, scales)
    centres = np.unique(np.quantile(steepness, _CENTRES))
    floors = _table(*_pooled(seen, kind, np.ones(len(seen))), centres)
    return Quantiles(points, difficulties, centres, _table(ratios, steepness, centres), floors)


def _pooled(residuals: list[_Residual], kind: str, scales: Array) -> tuple[Array, Array]:
    errors, steepness = zip(*(each.errors[kind] for each in residuals), strict=True)
    return np.concatenate(list(map(np.divide, errors, scales))), np.concatenate(steepness)


def _table(errors: Array, steepness: Array, centres: Array) -> Array:
    """The quantiles of the errors nearest in steepness to each centre."""
    nearest = np.digitize(steepness, (centres[:-1] + centres[1:]) / 2)
    bins = (errors[nearest == k] for k in range(len(centres)))
    return np.column_stack(
        [np.quantile(each if len(each) else errors, _SHAPE.levels) for each in bins]
    )


def _sizes(residuals: list[_Residual], kind: str) -> tuple[Array, Array]:
    """Each case's mean error and its distance_factor."""
    pairs = [(each.errors[kind][0].mean(), each.distance_factor) for each in residuals]
    sizes, distance_factor = np.maximum(pairs, 1e-9).T
    return sizes, distance_factor
