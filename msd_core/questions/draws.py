"""The conditions at which an uncertain flow is predicted."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..numerics.parameters import is_table
from ..numerics.sobol import sobol
from ..numerics.surrogate import Surrogate
from ..support.arrays import Array
from ..support.errors import MsdError

MAX_DRAWS = 1_000_000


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
    columns = model.with_defaults(_columns(model, conditions))
    uncertain = [name for name in space.names if _quantile_function(columns.get(name))]
    fixed = columns | {name: space.low[space.axis(name)] for name in uncertain}
    rows = len(space.conditions(fixed))
    if uncertain:
        # Each row of the other parameters gets as many draws, and all together at least `count`.
        each_row = np.repeat(space.conditions(fixed), -(-int(count) // rows), axis=0)
        columns |= {
            n: each for n, each in zip(space.names, each_row.T, strict=True) if n not in uncertain
        }
        shares = sobol(len(each_row), len(uncertain), int(seed))
        for name, each in zip(uncertain, shares.T, strict=True):
            columns[name] = _drawn(name, columns[name], each)
    points = space.conditions(columns)
    if rows > 1:  # a table's rows may be sorted, as over a period
        return points, np.random.default_rng(seed).permutation(len(points))
    return points, np.arange(len(points))


def unused_columns(model: Surrogate[Any], conditions: Any) -> list[str]:
    """Return the names of the columns of numbers in a table that are no parameters."""
    names = getattr(getattr(conditions, "dtype", None), "names", None) or list(conditions)
    others = (name for name in names if name not in model.space_.names)
    return [
        str(name)
        for name in others
        if np.ndim(conditions[name]) == 1 and np.asarray(conditions[name]).dtype.kind in "fiu"
    ]


def _columns(model: Surrogate[Any], conditions: Any) -> dict[str, Any]:
    """Return the parameters by name. Only a table may have further columns."""
    is_plain = isinstance(conditions, Mapping) and not hasattr(conditions, "dims")
    if is_plain and not all(hasattr(each, "__len__") for each in conditions.values()):
        return dict(conditions)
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
