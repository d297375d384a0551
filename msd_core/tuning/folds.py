"""Folds that do not flatter: cases on one Mach line are held out together."""

from dataclasses import dataclass

import numpy as np

from ..data.snapshots import Snapshots
from ..support.arrays import Array
from ..support.errors import MsdError

MIN_CASES = 6
SCATTERED_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Folds:
    """Which cases each fold holds out, and how those stand in for a new condition."""

    held_out: list[Array]  # boolean masks
    weights: Array  # the share of the parameter range that each case represents
    reach: float  # a new case's distance from the training cases, over a held-out case's


def make_folds(training: Snapshots) -> Folds:
    """Every other line of a gridded database, or every fifth case of a scattered one.

    Shocks move fastest with M∞, so a case whose line stays in the fit is too easy. The two end
    lines always stay, since predicting them would be extrapolation.
    """
    if len(training) < MIN_CASES:
        raise MsdError(
            f"Cross-validation needs at least {MIN_CASES} training cases, and this data has "
            f"{len(training)}. Add cases."
        )
    values, line, is_gridded = lines_of(training)
    inner = (line > 0) & (line < len(values) - 1)
    count = 2 if is_gridded else SCATTERED_FOLDS
    held_out = [mask for k in range(count) if (mask := inner & (line % count == k)).any()]
    if not is_gridded:
        return Folds(held_out, inner / inner.sum(), 1.0)
    weights = inner * (np.gradient(values) / np.bincount(line))[line]
    # A held-out line is one gap from its neighbours; a new case, a quarter of one on average.
    return Folds(held_out, weights / weights.sum(), 0.25)


def lines_of(training: Snapshots) -> tuple[Array, Array, bool]:
    """The values of the parameter that folds cut across, each case's index among them, and
    whether cases share those values."""
    alpha, mach = training.parameters.round(6).T
    values, line = np.unique(mach if len(np.unique(mach)) > 3 else alpha, return_inverse=True)
    if len(values) <= 3:  # too few lines to spare one
        return np.arange(len(training)), np.lexsort((alpha, mach)).argsort(), False
    is_sweep = np.ptp(training.parameters, axis=0).min() == 0
    return values, line, bool(is_sweep or len(values) <= len(training) / 2)
