"""Bounded in-memory caches for the stages of the pipeline."""

import ctypes
import sys
import threading
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, cast

from cachetools import LRUCache, cached
from cachetools.keys import hashkey

from .arrays import Function

MEGABYTE = 2**20

_memoized: list[Any] = []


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

        _memoized.append((function.__module__, remembered))
        return cast(Function, wraps(function)(remembered))

    return decorate


def clear_memory(package: str = "") -> None:
    """Forget the results held in memory: all, or those of one package's functions."""
    for module, function in _memoized:
        if module.startswith(package):
            function.cache_clear()


def return_freed_memory() -> None:
    """Ask glibc to hand back what threads have freed; it would otherwise keep hundreds of MB."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
