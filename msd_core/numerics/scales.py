"""Choosing which parameters are modelled by their logarithm."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..support.arrays import Array
from .metric import left_out_error
from .parameters import Space

_DECADE = 10  # a parameter whose max / min is smaller stays linear
_CLEAR_RATIO = 0.9  # a scale clearly wins if its error is below this fraction of the other's


def chosen_scales(space: Space, is_training: Array, sample: Callable[[], Array]) -> Space:
    """Return `space` with each parameter made logarithmic where that predicts better.

    A spline predicts left-out values of the parameter on both scales. If neither is clearly better,
    the one on which the cases are more evenly spaced wins. `sample` returns field values
    (training case, node), and is called only if some parameter spans a decade.
    """
    training = space.select(is_training)
    spans_decade = (
        (space.low > 0) & (training.high >= _DECADE * training.low) & (space.periods == 0)
    )
    # A parameter with its own symbol, such as M∞, is a known quantity whose scale is fixed.
    axes = [
        k for k in np.flatnonzero(spans_decade).tolist() if not space.parameters[k].wording.symbol
    ]
    values = sample() if axes else np.empty(0)
    for axis in axes:
        parameters = list(space.parameters)
        parameters[axis] = replace(parameters[axis], logarithmic=True)
        other = Space(tuple(parameters), space.points)
        both = space.select(is_training), other.select(is_training)
        # Group the cases on the logarithmic scale, since the linear one merges the small values.
        lines = both[1].lines(axis)[1]
        if lines.max() < 2:
            continue
        linear, logarithmic = (left_out_error(each, values, lines) for each in both)
        is_even = _widest_gap(both[1], axis) < _widest_gap(both[0], axis)
        if logarithmic < (linear / _CLEAR_RATIO if is_even else _CLEAR_RATIO * linear):
            space = other
    return space


def _widest_gap(space: Space, axis: int) -> float:
    """Return the widest gap between the cases along one axis, as a fraction of its range."""
    return float(np.diff(np.sort(space.coordinates[:, axis])).max() / space.span[axis])
