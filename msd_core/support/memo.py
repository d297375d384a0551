"""Bounded in-memory caches for the stages of the pipeline."""

import threading
from collections.abc import Callable, Hashable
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
        wrapper = cached(store, key=key, condition=threading.Condition())(function)
        _memoized.append(wrapper)
        return cast(Function, wrapper)

    return decorate


def clear_memory() -> None:
    """Forget every result held in memory."""
    for function in _memoized:
        function.cache_clear()
