"""Estimating an error model from the errors of folds."""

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
_SAMPLED_CASES = 400  # of each series of folds
# The quantiles of steepness at which errors are tabulated; closer where the fronts are.
_CENTRES = 0.05, 0.2, 0.4, 0.6, 0.78, 0.89, 0.95, 0.98, 0.995

Errors = dict[str, tuple[Array, Array]]  # by kind: absolute errors, and the steepness at each
Fold = tuple[Array, Array]  # masks of the cases to fit, and of those to predict


@dataclass(frozen=True, eq=False)
class _Residual:
    """One prediction of a known case."""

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
) -> dict[str, Quantiles]:
    """`measure` takes the mask of the cases to fit, and the indices of those to predict.

    A second series of folds, at twice the first's spacing, shows how errors shrink with it.
    """
    held_out: list[list[_Residual]] = [[], []]
    done, total = 0, sum(map(len, series)) + 1

    def residuals(kept: Array, predicted: Array, most: int) -> list[_Residual]:
        sample = np.sort(np.random.default_rng(0).permutation(np.flatnonzero(predicted))[:most])
        inputs = space.coordinates[sample]
        distance_factor = design_for(space.select(kept)).error_factors(inputs).distance_factor
        return list(map(_Residual, inputs, lines[sample], distance_factor, measure(kept, sample)))

    with within(lambda: ("Calibrating error bars", done / total)):
        for found, folds in zip(held_out, series, strict=False):
            for fold in folds:
                found += residuals(*fold, _SAMPLED_CASES // len(folds))
                done += 1
        every = np.ones(len(space), dtype=bool)
        seen = residuals(every, every, _SAMPLED_CASES // 8)
    kinds, design = dict.fromkeys(kind for each in seen for kind in each.errors), design_for(space)
    tables = {kind: _quantiles(kind, design, seen, *held_out) for kind in kinds}
    return {kind: each for kind, each in tables.items() if each}


def _quantiles(kind: str, design: Design, *groups: list[_Residual]) -> Quantiles | None:
    seen, near, far = ([each for each in group if kind in each.errors] for group in groups)
    if min(len(seen), len(near)) < 3:
        return None
    sizes, distance_factor = _sizes(near, kind)
    points = design.coordinates(np.array([each.condition for each in near]))
    difficulties = np.log(sizes / distance_factor)
    # A new case has no neighbour on its own line to learn its difficulty from, so these get none.
    line = np.array([each.line for each in near])
    scales = SHAPE.average(points, difficulties, points, line[:, None] == line) * distance_factor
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
        [np.quantile(each if len(each) else errors, SHAPE.levels) for each in bins]
    )


def _sizes(residuals: list[_Residual], kind: str) -> tuple[Array, Array]:
    """Each case's mean error and its distance_factor."""
    pairs = [(each.errors[kind][0].mean(), each.distance_factor) for each in residuals]
    sizes, distance_factor = np.maximum(pairs, 1e-9).T
    return sizes, distance_factor
