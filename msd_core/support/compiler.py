"""Compiling hot loops with Numba. A failure of the disk cache only causes a recompilation."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

import numba
from numba.core import caching, runtime
from numba.extending import is_jitted

from .arrays import Function

# Fastmath flags; they let sums and maxima vectorize.
_FASTMATH = {"reassoc", "nsz", "nnan", "contract"}
# These are private to Numba. If a version lacks them, we use its cache unmodified.
_NUMBA_CACHE: Any = getattr(caching, "FunctionCache", object)
_REQUIRED_METHODS = "_load_overload", "save_overload", "_index_key", "flush"


def compiled(function: Function) -> Function:
    """Compile a loop at its first call. The compiled code releases the GIL.

    Never `parallel=True`: Numba's default threading layer aborts when two threads enter it.
    """
    loop: Any = numba.njit(nogil=True, error_model="numpy", fastmath=_FASTMATH)(function)
    with suppress(Exception):  # raised if no cache folder is writable
        if hasattr(loop, "_cache") and all(
            hasattr(_NUMBA_CACHE, name) for name in _REQUIRED_METHODS
        ):
            loop._cache = _Cache(function)
        else:
            loop.enable_caching()
    return cast(Function, loop)


class _Cache(_NUMBA_CACHE):
    """Numba's function cache, made to survive damage and to notice more edits.

    The original notices only edits to the function's own file, and raises on a damaged entry.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba would first load every lowering rule, which takes half a second and serves
            # only to compile. Stored code needs no more than its runtime.
            runtime.rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            with suppress(Exception):
                self.flush()  # a damaged index would stop the new code from being saved
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)

    def _index_key(self, *arguments: Any) -> tuple[Any, ...]:
        return *super()._index_key(*arguments), _digest(self._py_func), _digest(compiled)


def _digest(function: Callable[..., Any]) -> str:
    """Return a hash of a function's file, its global constants and the loops that it calls."""
    digest = hashlib.sha256(Path(inspect.getfile(function)).read_bytes())
    for name in function.__code__.co_names:
        used: Any = function.__globals__.get(name)
        if is_jitted(used):
            digest.update(_digest(used.py_func).encode())
        elif isinstance(used, int | float):
            digest.update(repr(used).encode())
    return digest.hexdigest()
