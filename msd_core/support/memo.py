"""Bounded in-memory caches for the stages of the pipeline."""

import ctypes
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, cast

from cachetools import LRUCache, cached
from cachetools.keys import hashkey

from .arrays import Function

MEGABYTE = 2**20

_memoized: list[Any] = []
_private: ContextVar[dict[Any, Any] | None] = ContextVar("private_results", default=None)


def memoize(
    limit: int,
    key: Callable[..., Hashable] = hashkey,
    size: Callable[[Any], int] | None = None,
) -> Callable[[Function], Function]:
    """Keep the latest results, up to `limit` of them, or `limit` in the units of `size`.

    Threads that ask for the same key share one computation. A result larger than the limit is
    kept alone.
    """

    def decorate(function: Function) -> Function:
        measure = (lambda value: min(size(value), limit)) if size else None
        store: LRUCache[Hashable, Any] = LRUCache(limit, getsizeof=measure)

        @cached(store, key=key, condition=threading.Condition())
        def remembered(*arguments: Any) -> Any:
            if limit == 1:  # free the old result before building its successor
                remembered.cache_clear()
            return function(*arguments)

        @wraps(function)
        def wrapper(*arguments: Any) -> Any:
            private = _private.get()
            if private is None:
                return remembered(*arguments)
            if (entry := (function, key(*arguments))) not in private:
                private[entry] = function(*arguments)
            return private[entry]

        _memoized.append(remembered)
        return cast(Function, wrapper)

    return decorate


def clear_memory() -> None:
    """Forget every result held in memory."""
    for function in _memoized:
        function.cache_clear()


@contextmanager
def uncached() -> Iterator[None]:
    """In this thread, start from empty caches and discard them afterwards: for honest timings."""
    token = _private.set({})
    try:
        yield
    finally:
        _private.reset(token)


def return_freed_memory() -> None:
    """Ask glibc to hand back what threads have freed; it would otherwise keep hundreds of MB."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
