"""Cross-validation folds. Cases on one line of a parameter lattice are held out together.

A line is the set of cases that share one parameter's value, such as a Mach number. Predicting a
case while the rest of its line stays in the fit would understate the error.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.notes import Note, assumed
from .parameters import Space

MIN_CASES = 6
SCATTERED_FOLDS = 5
TEST_SHARE, MIN_CASES_TO_SPLIT = 0.2, 8
_MANY_CASES, _MANY_LINES = 100, 8
_REACH = 0.25  # a held-out line is one gap from its neighbours; a new case, a quarter on average
# The error at a front halves with the spacing, and across a gap averages two thirds of its peak.
_FRONT_REACH = 1 / 3


@dataclass(frozen=True, eq=False)
class Folds:
    """The cases that each fold holds out, and how their errors relate to a new condition's."""

    held_out: list[Array]  # boolean masks
    weights: Array  # the share of the parameter range that each case represents
    reach: float  # a new case's distance from the training cases, divided by a held-out case's
    lines: Array  # each case's line; a line is held out whole, and its errors are correlated
    spared: list[Array] | None = None  # cases that a fold neither fits nor predicts

    @property
    def kept(self) -> list[Array]:
        """The mask of the cases that each fold fits."""
        spared = self.spared or self.held_out
        return [~(held | more) for held, more in zip(self.held_out, spared, strict=True)]


def make_folds(space: Space) -> Folds:
    """Return folds that each hold out every other line, or every fifth scattered case.

    A case is too easy to predict while others with their fronts in the same place stay in the fit.
    The two end lines are never held out, since predicting them would be extrapolation.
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
    return Folds(held_out, weights / weights.sum(), _REACH, line)


def crossed_folds(space: Space) -> Folds:
    """Return folds for fronts that may move with any parameter.

    Each fold leaves out every other line of two parameters, such as runs and times, and predicts
    the cases where those lines cross. Without two such parameters, lines of one are held out.
    """
    folds, merged, by_axis = make_folds(space), space.merged, []
    for values, line in map(merged.lines, space.order):
        if 2 < len(values) <= len(merged) / 2:
            line = line[space.groups]
            shares = (line > 0) * (line < len(values) - 1) * np.gradient(values)[line]
            by_axis.append((line, shares, [(shares > 0) & (line % 2 == k) for k in range(2)]))
    if len(by_axis) == 1 and folds.reach == 1:  # runs whose times differ
        line, shares, masks = by_axis[0]
        weights = shares / np.bincount(line)[line]
        return Folds(
            [each for each in masks if each.any()], weights / weights.sum(), _FRONT_REACH, line
        )
    if len(by_axis) < 2 or (weights := by_axis[0][1] * by_axis[1][1]).astype(bool).sum() < 2:
        return folds if folds.reach == 1 else replace(folds, reach=_FRONT_REACH)
    pairs = [(a, b) for a in by_axis[0][2] for b in by_axis[1][2] if (a & b).any()]
    held_out, spared = [a & b for a, b in pairs], [a | b for a, b in pairs]
    lines = max((line for line, _, _ in by_axis[:2]), key=np.max)
    return Folds(held_out, weights / weights.sum(), _FRONT_REACH, lines, spared)


def lines_of(space: Space) -> tuple[Array, Array, bool]:
    """Group the cases into lines of the parameter that the folds hold out.

    Return that parameter's distinct values, each case's index among them, and whether the cases are
    gridded rather than scattered. Cases that a model merges share a line. If no parameter has more
    than three values, each case is its own line.
    """
    merged = space.merged
    for axis in space.order:
        values, line = merged.lines(axis)
        if len(values) > 3:  # enough lines to hold some out
            is_gridded = space.varies.sum() == 1 or len(values) <= len(merged) / 2
            return values, line[space.groups], bool(is_gridded)
    order = np.lexsort([*merged.points.T, merged.points[:, space.order[0]]]).argsort()
    return np.arange(len(merged)), order[space.groups], False


def halved(space: Space) -> Array | None:
    """Return a mask of every other line of a large lattice of cases, or None if there is none.

    The lines are those of the second parameter, so the folds still hold out the same lines.
    """
    if len(space) < _MANY_CASES or len(space.order) < 2 or not lines_of(space)[2]:
        return None
    values, line = space.lines(space.order[1])
    return line % 2 == 0 if _MANY_LINES <= len(values) <= len(space) / _MANY_LINES else None


def chosen_tests(points: Array, seed: int) -> tuple[Array, list[Note]]:
    """Choose test cases at random. Return their mask, and a note if there are any.

    Cases on the edge of the parameter range are chosen last.
    """
    if len(points) < MIN_CASES_TO_SPLIT:
        return np.zeros(len(points), dtype=bool), []
    low, high = points.min(axis=0), points.max(axis=0)
    on_edge = (((points == low) | (points == high)) & (high > low)).sum(axis=1)
    # Assign the draws in order of condition, so that reordering the table changes nothing.
    draws = np.random.default_rng(seed).random(len(points))[np.lexsort(points.T).argsort()]
    tests = round(TEST_SHARE * len(points))
    note = f"No split was given: {tests} of {len(points)} cases became test cases (seed {seed})."
    return (on_edge + draws).argsort().argsort() < tests, [assumed(note)]
