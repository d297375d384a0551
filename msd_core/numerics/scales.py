"""Choosing which parameters are modelled by their logarithm."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..support.arrays import Array
from .metric import left_out_error
from .parameters import Space

_DECADE = 10  # a narrower range stays linear
_CLEARLY = 0.9  # the share of the error at which one scale beats the other


def chosen_scales(space: Space, is_training: Array, sample: Callable[[], Array]) -> Space:
    """`sample` gives values (training case, node), if any parameter spans a decade.

    A spline predicts left-out values of the parameter on either scale. If neither is clearly
    better, the one on which the cases are more evenly spaced wins.
    """
    training = space.select(is_training)
    spans = (space.low > 0) & (training.high >= _DECADE * training.low)
    # One with a wording of its own is a known quantity, whose scale is settled.
    axes = [k for k in np.flatnonzero(spans).tolist() if not space.parameters[k].wording.symbol]
    values = sample() if axes else np.empty(0)
    for axis in axes:
        parameters = list(space.parameters)
        parameters[axis] = replace(parameters[axis], logarithmic=True)
        other = Space(tuple(parameters), space.points)
        both = space.select(is_training), other.select(is_training)
        # Its values are the same on both scales, but only the logarithm tells the small ones apart.
        lines = both[1].lines(axis)[1]
        if lines.max() < 2:
            continue
        linear, logarithmic = (left_out_error(each, values, lines) for each in both)
        is_even = _widest_gap(both[1], axis) < _widest_gap(both[0], axis)
        if logarithmic < (linear / _CLEARLY if is_even else _CLEARLY * linear):
            space = other
    return space


def _widest_gap(space: Space, axis: int) -> float:
    return float(np.diff(np.sort(space.coordinates[:, axis])).max() / space.span[axis])
