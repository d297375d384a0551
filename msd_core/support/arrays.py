"""The array type used throughout."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def read_only(array: Array) -> Array:
    """Return the array contiguous and read-only, so that a cache can share it between callers."""
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array
