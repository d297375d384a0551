"""The conditions at which an uncertain flow is predicted."""

import numbers
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..numerics.parameters import is_table
from ..numerics.sobol import sobol
from ..numerics.surrogate import Surrogate
from ..support.arrays import Array
from ..support.errors import MsdError

MAX_DRAWS = 1_000_000
WEIGHT_NAMES = "weight", "weights", "probability"
_DRAWS_PER_ROW = 4  # the least, on average, where rows have weights


def draws_of(model: Surrogate[Any], conditions: Any, count: int, seed: int) -> tuple[Array, Array]:
    """Return the draws (draw, parameter), and an order in which any run is a fair sample."""
    space = model.space_
    if not is_table(conditions):
        raise MsdError(
            f"Give {', '.join(space.names)} in a dict of numbers and scipy.stats distributions, or "
            "as the columns of a table."
        )
    for name, value, least, most in (("draws", count, 1, MAX_DRAWS), ("seed", seed, 0, 2**32)):
        if not (isinstance(value, numbers.Integral) and least <= value <= most):
            raise MsdError(
                f"{name} is {value!r:.30}. Give a whole number from {least} to {most:,}."
            )
    weights = _weights(model, conditions)
    columns = model.with_defaults(_columns(model, conditions))
    columns |= {name: found for name, each in columns.items() if (found := _histogram(each))}
    uncertain = [name for name in space.names if _quantile_function(columns.get(name))]
    fixed = columns | {name: space.low[space.axis(name)] for name in uncertain}
    rows = len(each_row := space.conditions(fixed))
    if weights is not None or uncertain:
        each_row = np.repeat(each_row, _repeats(rows, weights, int(count)), axis=0)
        columns |= {
            n: each for n, each in zip(space.names, each_row.T, strict=True) if n not in uncertain
        }
    if uncertain:
        shares = sobol(len(each_row), len(uncertain), int(seed))
        for name, each in zip(uncertain, shares.T, strict=True):
            columns[name] = _drawn(name, columns[name], each)
    points = space.conditions(columns)
    if rows > 1:  # a table's rows may be sorted, as over a period
        return points, np.random.default_rng(seed).permutation(len(points))
    return points, np.arange(len(points))


def normal_scores(count: int, seed: int) -> Array:
    """Return `count` evenly spread draws of a standard normal distribution, in random order."""
    from scipy.special import ndtri  # slow to import

    return np.random.default_rng([seed, 1]).permutation(ndtri((np.arange(count) + 0.5) / count))


def _repeats(rows: int, weights: Array | None, count: int) -> Array:
    """Return how many draws each row gets: at least `count` in all, in proportion to its weight."""
    if weights is None:
        return np.full(rows, -(-count // rows))
    if weights.shape != (rows,):
        raise MsdError(f"There are {weights.size} weights for {rows} rows. Give one for each.")
    # Rounding the running total keeps every run of rows within one draw of its share.
    total = min(max(count, _DRAWS_PER_ROW * rows), max(MAX_DRAWS, rows))
    return np.diff(np.rint(np.cumsum(weights) / weights.sum() * total), prepend=0).astype(int)


def weight_column(model: Surrogate[Any], names: Iterable[Any]) -> str | None:
    """Return the one of these names that weighs the rows, if any does."""
    free = (name for name in names if name not in model.space_.names)
    return next((name for name in free if str(name).lower() in WEIGHT_NAMES), None)


def _weights(model: Surrogate[Any], conditions: Any) -> Array | None:
    if (name := weight_column(model, _names(conditions))) is None:
        return None
    with suppress(TypeError, ValueError):
        weights = np.asarray(conditions[name], dtype=float)
        if (weights >= 0).all() and 0 < weights.sum() < np.inf:
            return weights.ravel()
    raise MsdError(f"{name} must hold numbers from 0 up, not all of them 0. Correct it.")


def _names(conditions: Any) -> list[Any]:
    return list(getattr(getattr(conditions, "dtype", None), "names", None) or conditions)


def _histogram(value: Any) -> Any:
    """Return the distribution of a pair (counts, edges) from NumPy, or None for anything else."""
    is_pair = isinstance(value, tuple) and [np.ndim(each) for each in value] == [1, 1]
    if not (is_pair and len(value[1]) == len(value[0]) + 1):
        return None
    from scipy import stats  # slow to import

    return stats.rv_histogram(value, density=np.asarray(value[0]).dtype.kind == "f")


def unused_columns(model: Surrogate[Any], conditions: Any) -> list[str]:
    """Return the names of the columns of numbers in a table that are no parameters."""
    used = *model.space_.names, weight_column(model, _names(conditions))
    others = (name for name in _names(conditions) if name not in used)
    return [
        str(name)
        for name in others
        if np.ndim(conditions[name]) == 1 and np.asarray(conditions[name]).dtype.kind in "fiu"
    ]


def _columns(model: Surrogate[Any], conditions: Any) -> dict[str, Any]:
    """Return the parameters by name. Only a table may have further columns."""
    is_plain = isinstance(conditions, Mapping) and not hasattr(conditions, "dims")
    if is_plain and not all(hasattr(each, "__len__") for each in conditions.values()):
        weight = weight_column(model, conditions)
        return {name: each for name, each in conditions.items() if name != weight}
    return model.space_.columns_of(conditions)


def _quantile_function(value: Any) -> Any:
    """Return the inverse of a distribution's CDF, or None if `value` is no distribution."""
    return getattr(value, "ppf", None) or getattr(value, "icdf", None)


def _drawn(name: str, distribution: Any, shares: Array) -> Array:
    try:
        with np.errstate(invalid="ignore"):
            values = np.asarray(_quantile_function(distribution)(shares), dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    from scipy import stats  # slow to import

    # scipy.stats.norm itself would draw a standard normal. A histogram needs no arguments.
    is_whole = isinstance(distribution, stats.rv_histogram) or hasattr(distribution, "xk")
    is_frozen = is_whole or not callable(distribution)
    if not is_frozen or values.shape != shares.shape or not np.isfinite(values).all():
        raise MsdError(
            f"The distribution of {name} gives no numbers. Give a frozen one with a positive "
            "scale, such as scipy.stats.norm(0.8, 0.01)."
        )
    return values
