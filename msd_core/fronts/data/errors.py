"""The error of a prediction against a case."""

from typing import Any

import numpy as np

from ...support.arrays import Array
from .cases import Cases

_UNIFORM = 1e-3  # a case whose standardized values vary less than this counts as uniform


def relative_l2(guess: Array, truth: Array) -> Array:
    """Return ‖guess − truth‖ / ‖truth − its mean‖ per field, of standardized (field, place).

    The mean is subtracted because a field's zero is arbitrary. If the truth is nearly uniform, the
    error is relative to the field's standard deviation in training instead.
    """
    is_fluid = fluid_of(truth)
    size = truth.std(axis=-1, dtype=float, where=is_fluid)
    error = np.sqrt(np.square(guess - truth).mean(axis=-1, dtype=float, where=is_fluid))
    return error / np.where(size > _UNIFORM, size, 1)


def fluid_of(truth: Array) -> Any:
    """Return a mask of the values outside a case's own solid, where it is NaN; or True for all."""
    is_solid = np.isnan(truth)
    return ~is_solid if is_solid.any() else True


def mean_error(cases: Cases, guess: Array, truth: Array) -> float:
    """Return the centred L2 error, averaged over the fields that are not constant."""
    return float(relative_l2(guess, truth)[cases.is_counted].mean())
