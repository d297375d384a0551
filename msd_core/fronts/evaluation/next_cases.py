"""Where to run the solver next.

A spline's error at a condition grows with its distance from the cases, as a Gaussian process's
variance does. Each suggestion is the condition that lowers that variance most over the whole range.
A parameter that changes the fields more gets more of the cases.
"""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...meshes.text import is_time
from ...numerics.parameters import Space
from ...numerics.sobol import sobol
from ...numerics.spline import THIN_PLATE, basis, system
from ...support.arrays import Array
from ...support.errors import MsdError
from ..models.transport import Transport

_CANDIDATES = 1024
_MOST_RUNS = 1000  # more are thinned at random
_EDGE = 0.05  # of a range: candidates are stretched by this much, which puts some on the edges


def next_cases(fit: Transport, count: int, bounds: Mapping[str, Any]) -> Array:
    """Return `count` conditions (condition, parameter) within the bounds, the most needed first.

    A run gives every time. So time is chosen apart from the other parameters, and each condition is
    a new run if any of those is free.
    """
    if not (isinstance(count, numbers.Real) and float(count).is_integer()):
        raise MsdError(f"count is {count!r:.30}. Give a whole number.")
    space, low, high = _box(fit.cases.space, bounds)
    if not (high > low).any():
        raise MsdError("The bounds leave no parameter free. Give one a range.")
    shares = (sobol(_CANDIDATES, len(low), 0) * (1 + 2 * _EDGE) - _EDGE).clip(0, 1)
    candidates, count = low + shares * (high - low), min(max(int(count), 0), _CANDIDATES // 2)
    scales = _rates(fit, space) / np.where(space.varies | (high == low), space.span, high - low)
    found, are_times = np.tile(low, (count, 1)), np.array(list(map(is_time, space.names)))
    for is_used in ((high > low) & ~are_times, (high > low) & are_times):
        if is_used.any():
            known, wanted = (
                _embedded(each - low, space.periods, scales * is_used)
                for each in (space.coordinates, candidates)
            )
            found[:, is_used] = candidates[_best_of(wanted, known, count)][:, is_used]
    return space.unscaled(found)


def _embedded(points: Array, periods: Array, scales: Array) -> Array:
    """Return points in which distance can be measured: scaled, and with each period as a circle."""
    columns = []
    for values, period, scale in zip(points.T, periods, scales, strict=True):
        if scale and period:
            angles, radius = 2 * np.pi * values / period, scale * period / (2 * np.pi)
            columns += [radius * np.cos(angles), radius * np.sin(angles)]
        elif scale:
            columns.append(scale * values)
    return np.column_stack(columns)


def _best_of(candidates: Array, known: Array, count: int) -> list[int]:
    """Return the indices of the candidates that, one after another, lower the variance most."""
    runs = np.random.default_rng(0).permutation(np.unique(known.round(9), axis=0))[:_MOST_RUNS]
    covariance, chosen = _covariance(runs, candidates), list[int]()
    for _ in range(count):
        variance = covariance.diagonal().clip(1e-12 * np.abs(covariance).max() + 1e-300)
        gains = np.square(covariance).sum(axis=0) / variance
        gains[chosen] = -1
        chosen.append(best := int(gains.argmax()))
        covariance -= np.outer(covariance[best], covariance[best]) / variance[best]
    return chosen


def _box(space: Space, bounds: Mapping[str, Any]) -> tuple[Space, Array, Array]:
    """Return the space to search, and its lowest and highest coordinates.

    Those are the bounds, or else the data's range. A logarithmic scale is given up if they reach 0.
    """
    if not isinstance(bounds, Mapping):
        raise MsdError(f"Give the bounds by name, such as {{{space.names[0]!r}: (0, 1)}}.")
    ends = np.array([space.low, np.where(space.periods > 0, space.low + space.periods, space.high)])
    for name, pair in bounds.items():
        checked = replace(space.parameter(name), logarithmic=False).checked
        if np.shape(pair) != (2,) or checked(pair[0]) > checked(pair[1]):
            raise MsdError(f"The bounds of {name} are no range. Give them as (lowest, highest).")
        ends[:, space.axis(name)] = pair
    parameters = (
        replace(each, logarithmic=each.logarithmic and low > 0)
        for each, low in zip(space.parameters, ends[0].tolist(), strict=True)
    )
    space = Space(tuple(parameters), space.points)
    return space, space.scaled(ends[0]), space.scaled(ends[1])


def _rates(fit: Transport, space: Space) -> Array:
    """Return a length for each parameter's range, from how much it changes the fields.

    The square root at the end keeps a weak parameter from being neglected.
    """
    pairs = fit.registration.neighbourhood.pairs
    first, second = space.coordinates[pairs.T]
    offsets = (fit.registration.neighbourhood.near(second, first) - first) / space.span
    sample = fit.cases.sample()
    changes = np.abs(sample[pairs[:, 0]] - sample[pairs[:, 1]]).mean(axis=1)
    squares = np.linalg.lstsq(np.square(offsets), np.square(changes), rcond=None)[0].clip(0)
    rates = np.where(space.varies, np.sqrt(squares / (squares.max() or 1)), 1)
    return np.sqrt(rates.clip(0.1, 1))


def _covariance(known: Array, candidates: Array) -> Array:
    """Return the covariance (candidate, candidate) of a spline's errors, given the known points."""
    rows = basis(candidates, known, THIN_PLATE)
    among = basis(candidates, candidates, THIN_PLATE)[:, : len(candidates)]
    return among - rows @ np.linalg.lstsq(system(known, THIN_PLATE), rows.T, rcond=None)[0]
