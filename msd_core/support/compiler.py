"""Compiling the hot loops, with a cache on disk whose every failure costs only time."""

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

_REORDER = {"reassoc", "nsz", "nnan", "contract"}  # lets sums and maxima vectorize
# Private to Numba. Where they are gone, its own cache is used as it is.
_NUMBAS: Any = getattr(caching, "FunctionCache", object)
_RELIED_ON = "_load_overload", "save_overload", "_index_key", "flush"


def compiled(function: Function) -> Function:
    """Compile a loop at its first call, free of the GIL.

    Never `parallel=True`: Numba's default threading layer aborts when two threads enter it.
    """
    loop: Any = numba.njit(nogil=True, error_model="numpy", fastmath=_REORDER)(function)
    with suppress(Exception):  # no folder can be written
        if hasattr(loop, "_cache") and all(hasattr(_NUMBAS, name) for name in _RELIED_ON):
            loop._cache = _Cache(function)
        else:
            loop.enable_caching()
    return cast(Function, loop)


class _Cache(_NUMBAS):
    """Numba's own notices edits to a function's file alone, and raises on any damage."""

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
    """Of all that is compiled into a function: its file, its constants and the loops it calls."""
    digest = hashlib.sha256(Path(inspect.getfile(function)).read_bytes())
    for name in function.__code__.co_names:
        used: Any = function.__globals__.get(name)
        if is_jitted(used):
            digest.update(_digest(used.py_func).encode())
        elif isinstance(used, int | float):
            digest.update(repr(used).encode())
    return digest.hexdigest()
