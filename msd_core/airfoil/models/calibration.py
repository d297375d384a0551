"""Estimating error bars from the training cases alone.

On a lattice, fits to every second Mach line give real errors, but at twice the real spacing. Fits
to every fourth line show how errors shrink when the spacing halves, and that factor is applied once
more. Scattered cases are held out a fifth at a time, which hardly changes their spacing.
"""

from dataclasses import astuple
from functools import partial
from typing import Any

import numpy as np

from ...numerics.calibration import SAMPLED_NODES, SHAPE, Errors, quantiles_of
from ...numerics.folds import lines_of, make_folds
from ...numerics.spline import design_of
from ...support.arrays import Array
from ...support.errors import MsdError
from ..body.metrics import relative_l2
from ..body.wall import LOADS
from ..body.wall_shocks import wall_shocks
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from .error_bars import KINDS, ErrorBars, log_steepness
from .model import Model
from .prediction import Prediction

MIN_LINES = 7


def calibrate(model: Model[Any], training: Snapshots, transform: Array) -> ErrorBars:
    """Return error bars for `model`, estimated by cross-validation on `training`.

    The model must have been fitted to `training` with an interpolating regression, in the metric
    `transform`.
    """
    values, line, is_gridded = lines_of(space := training.space)
    if len(values) < MIN_LINES:
        raise MsdError(
            f"Error bars need cases at {MIN_LINES} or more values of M∞ (or of another parameter, "
            f"if M∞ is fixed), and this data has {len(values)}. Add cases."
        )
    inner = (line > 0) & (line < len(values) - 1)
    held_out = [make_folds(space).held_out]
    if is_gridded:
        held_out.append([inner & (line % 4 != offset) for offset in range(4)])

    def measure(kept: Array, predicted: Array) -> list[Errors]:
        fitted = (
            model if kept.all() else type(model)(model.settings).fit_quietly(training.fold(kept))
        )
        return fitted.compare(training.select(predicted), _errors)

    series = [[(~mask, mask) for mask in masks] for masks in held_out]
    found = quantiles_of(space, line, series, partial(design_of, transform=transform), measure)
    return ErrorBars(design_of(space, transform), SHAPE, {k: found[k] for k in KINDS if k in found})


def _errors(prediction: Prediction, snapshot: Snapshot) -> Errors:
    """Return, for each kind of value, the absolute errors and the log steepness where they lie."""
    domain, cp, reference, wall = snapshot.domain, prediction.cp, snapshot.cp, snapshot.wall
    error, steepness = cp - reference, log_steepness(SHAPE, prediction)
    nodes = np.random.default_rng(0).choice(np.flatnonzero(~domain.solid), SAMPLED_NODES)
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
