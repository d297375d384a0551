"""A user's fields case by case, before they are standardized. They may be larger than memory."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...support.arrays import Array
from ...support.disk_cache import fingerprint
from ...support.errors import MsdError
from ...support.rows import Computed, Layout
from .conventions import valid_values

_COMPARED_AT_ONCE = 5_000_000  # values


@dataclass(frozen=True)
class Facts:
    """What one reading of a field in one case tells about it."""

    content: str  # a hash of the values, if one was asked for
    gaps: str  # a hash of where they are NaN
    is_empty: bool = True
    mean: float = math.nan
    variance: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @property
    def is_infinite(self) -> bool:
        return math.isinf(self.low) or math.isinf(self.high)


def rows_of(array: Any, cases: Sequence[str], places: Sequence[str], is_lazy: bool) -> Any:
    """Return a DataArray's valid values as (case, point), given the dimensions of each."""
    count, size = (math.prod(array.sizes[name] for name in each) for each in (cases, places))
    if not is_lazy:
        return valid_values(array).transpose(*cases, *places).values.reshape(count, size)
    array = array.drop_vars(list(array.coords))

    def read(case: int) -> Array:
        return valid_values(one_case(array, cases, case)).transpose(*places).values.ravel()

    return Computed(count, Layout((size,), "float64"), read, lambda case: "")


def one_case(data: Any, dimensions: Sequence[str], case: int) -> Any:
    """Read one case of any xarray object, whose case `dimensions` are counted as if flattened."""
    index = np.unravel_index(case, [data.sizes[name] for name in dimensions])
    try:
        # This is already one of many tasks, in a thread or on a cluster's worker.
        return data.isel(dict(zip(dimensions, index, strict=True))).compute(scheduler="sync")
    except (MsdError, MemoryError):
        raise
    except Exception as error:  # each format reports damage in its own way
        raise MsdError(
            f"Case {case} of {data.encoding.get('source') or 'the data'} cannot be read: it is "
            f"damaged, incomplete or out of reach ({type(error).__name__}). Copy or write it again."
        ) from error


def without_repeats(variable: Any, dimensions: Sequence[str]) -> Any:
    """Return a variable without these dimensions, or None if it differs along them.

    A large one is read case by case, and only until a difference shows.
    """
    own = [name for name in variable.dims if name in dimensions]
    first = variable.isel(dict.fromkeys(own, 0)).compute()
    if variable.size <= _COMPARED_AT_ONCE:
        return first if variable.broadcast_equals(first) else None
    others = range(1, math.prod(variable.sizes[name] for name in own))
    return first if all(one_case(variable, own, k).equals(first) for k in others) else None


def facts_of(arrays: Sequence[Any], is_hashed: bool, case: int) -> list[Facts]:
    """Return the facts on each field in one case. `arrays` are from `rows_of`."""
    found = []
    for values in (each[case] for each in arrays):
        is_gap = np.isnan(values)
        hashes = fingerprint(values) if is_hashed else "", gaps_key(is_gap)
        if not len(known := values[~is_gap].astype(float)):
            found.append(Facts(*hashes))
            continue
        with np.errstate(all="ignore"):
            numbers = known.mean(), known.var(), known.min(), known.max()
        found.append(Facts(*hashes, False, *map(float, numbers)))
    return found


def gaps_key(is_gap: Array) -> str:
    return fingerprint(np.packbits(is_gap))
