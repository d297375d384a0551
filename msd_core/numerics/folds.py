"""Folds that do not flatter: cases on one line of a lattice are held out together."""

from dataclasses import dataclass

import numpy as np

from ..support.common import Array, MsdError
from .parameters import Space

MIN_CASES = 6
SCATTERED_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Folds:
    """Which cases each fold holds out, and how those stand in for a new condition."""

    held_out: list[Array]  # boolean masks
    weights: Array  # the share of the parameter range that each case represents
    reach: float  # a new case's distance from the training cases, over a held-out case's
    lines: Array  # of each case; cases with one number are held out together, and err together


def make_folds(space: Space) -> Folds:
    """Every other line of a gridded database, or every fifth case of a scattered one.

    A case is too easy while others with its fronts in the same place stay in the fit. The two end
    lines always stay, since predicting them would be extrapolation.
    """
    if len(space.merged) < MIN_CASES:
        raise MsdError(
            f"Cross-validation needs at least {MIN_CASES} training cases, and this data has "
            f"{len(space.merged)}. Add cases."
        )
    values, line, is_gridded = lines_of(space)
    inner = (line > 0) & (line < len(values) - 1)
    count = 2 if is_gridded else SCATTERED_FOLDS
    held_out = [mask for k in range(count) if (mask := inner & (line % count == k)).any()]
    if not is_gridded:
        return Folds(held_out, inner / inner.sum(), 1.0, line)
    weights = inner * (np.gradient(values) / np.bincount(line))[line]
    # A held-out line is one gap from its neighbours; a new case, a quarter of one on average.
    return Folds(held_out, weights / weights.sum(), 0.25, line)


def lines_of(space: Space) -> tuple[Array, Array, bool]:
    """The values of the parameter that folds cut across, each case's index among them, and
    whether cases share those values. Cases that a model merges share a line."""
    merged = space.merged
    for axis in space.order:
        values, line = merged.lines(axis)
        if len(values) > 3:  # enough to spare one
            is_gridded = space.varies.sum() == 1 or len(values) <= len(merged) / 2
            return values, line[space.groups], bool(is_gridded)
    order = np.lexsort([*merged.points.T, merged.points[:, space.order[0]]]).argsort()
    return np.arange(len(merged)), order[space.groups], False
