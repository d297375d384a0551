"""The array type used throughout, and the compiler options of the hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a loop, cached on disk and free of the GIL.

    Never `parallel=True`: Numba's default threading layer aborts when two threads enter it.
    """
    reorder = {"reassoc", "nsz", "nnan", "contract"}  # lets sums and maxima vectorize
    jit = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=reorder)
    return cast(Function, jit(function))


def read_only(array: Array) -> Array:
    """Guard an array that caches share between callers."""
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array
