"""An in-memory cache with a budget in bytes. It belongs to the data whose results it holds."""

import dataclasses
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar
from weakref import WeakValueDictionary

Value = TypeVar("Value")

MEGABYTE = 2**20
_OVERHEAD = 1000  # bytes counted for each entry, so that small ones are bounded too


class Cache:
    """A thread-safe cache that evicts the least recently used results first.

    Threads that ask for the same key share one computation.
    """

    def __init__(self, budget: int = 256 * MEGABYTE, take_turns: bool = False) -> None:
        """Set the budget, in bytes.

        With `take_turns`, `fit_lock` lets one fit run at a time, so that their memory peaks do not
        add up.
        """
        self.fit_lock: AbstractContextManager[Any] = (
            threading.RLock() if take_turns else nullcontext()
        )
        self.budget, self.used = budget, 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._pending: set[Hashable] = set()
        self._changed = threading.Condition()

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, (self.budget,)  # a copy starts empty

    def grow_to(self, budget: int) -> None:
        """Raise the budget to suit one more study. A cache that several share suits the largest."""
        self.budget = max(self.budget, budget)

    def sibling(self) -> "Cache":
        """Return an empty cache that shares this one's `fit_lock`. Its owner sets its budget.

        Its results are freed with it, but fits on the two caches take turns.
        """
        other = Cache(0)
        other.fit_lock = self.fit_lock
        return other

    def get(self, key: Hashable, compute: Callable[[], Value], expected: int = 0) -> Value:
        """Return the cached result for `key`, computing it if necessary.

        `expected` bytes are freed before computing, which keeps the peak within the budget.
        """
        with self._changed:
            self._changed.wait_for(lambda: key not in self._pending)
            if key in self._entries:
                return self.peek(key)
            self._pending.add(key)
            self._make_room(expected)
        try:
            value = compute()
            self.put(key, value)
            return value
        finally:
            with self._changed:
                self._pending.discard(key)
                self._changed.notify_all()

    def peek(self, key: Hashable) -> Any:
        """Return the cached result for `key`, or None. Nothing is computed."""
        with self._changed:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any) -> None:
        """Store a result, unless it is larger than the whole budget or the key is present."""
        size = size_of(value) + _OVERHEAD
        with self._changed:
            if size <= self.budget and key not in self._entries:
                self._make_room(size)
                self._entries[key], self.used = (value, size), self.used + size

    def _make_room(self, size: int) -> None:
        while self._entries and self.used + size > self.budget >= size:
            self.used -= self._entries.popitem(last=False)[1][1]


class RecentCaches:
    """A cache for each of several data sets that have no place to keep one.

    A cache lives while anything else refers to it, or while it is among the last `kept` asked for.
    """

    def __init__(self, kept: int) -> None:
        self._alive: WeakValueDictionary[Hashable, Cache] = WeakValueDictionary()
        self._latest: list[Cache] = []
        self._kept, self._lock = kept, threading.Lock()

    def __len__(self) -> int:
        return len(self._alive)

    def cache_for(self, key: Hashable, budget: int) -> Cache:
        """Return the cache of the data that `key` identifies. A new one gets `budget`."""
        with self._lock:
            cache = self._alive.setdefault(key, Cache(budget))
            others = [each for each in self._latest if each is not cache]
            self._latest = [cache, *others][: self._kept]
        return cache


def size_of(value: Any) -> int:
    """Return the total bytes of all arrays in nested dataclasses and containers."""
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return sum(map(size_of, value))
    return int(getattr(value, "nbytes", 0))
