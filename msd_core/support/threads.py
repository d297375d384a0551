"""Work spread over the cores by threads, which share the large arrays."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import count
from typing import Any, TypeVar

from .cache import MEGABYTE
from .progress import report

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_THREADS = 8
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from malloc.h

_is_serial: ContextVar[bool] = ContextVar("is_serial", default=False)


@contextmanager
def one_thread() -> Iterator[None]:
    """Make `map_threads` run serially in the block.

    This is for work that must leave the other cores free, and be able to stop between any two
    items.
    """
    token = _is_serial.set(True)
    try:
        yield
    finally:
        _is_serial.reset(token)


class _SerialBlas:
    """A context that limits BLAS to one thread.

    The limit is global to the process, so it is lifted only when its last user leaves.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limit = _controller().limit(limits=1, user_api="blas")
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.restore_original_limits()


serial_blas = _SerialBlas()


@cache
def _controller() -> Any:
    # These imports are slow, so they come late. SciPy must load its BLAS before the controller
    # searches for loaded libraries.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@cache
def thread_count() -> int:
    import joblib

    return min(joblib.cpu_count(), MAX_THREADS)


def map_threads(
    function: Callable[[Item], Result],
    items: Sequence[Item] | Any,
    task: str,
    threads: int | None = None,
) -> list[Result]:
    """Apply `function` to every item, in order, reporting progress under the name `task`.

    Fewer `threads` than there are cores bound the memory of work on large items.
    """
    report(task, 0.0)
    results, failed = [], list[int]()

    def unless_failed(index: int, item: Item) -> Any:
        """Skip the items after a failed one, whose error is raised before their turn comes."""
        if any(each < index for each in failed):
            return None
        try:
            return function(item)
        except BaseException:
            failed.append(index)
            raise

    with serial_blas():
        pool = ThreadPoolExecutor(min(threads or MAX_THREADS, thread_count()))
        try:
            for result in (map if _is_serial.get() else pool.map)(unless_failed, count(), items):
                results.append(result)
                report(task, len(results) / len(items))
        finally:
            pool.shutdown(cancel_futures=True)
    return results


def map_briefly(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Apply `function` to a few items in threads, for work that takes only milliseconds.

    Starting threads would cost as much as the work, so these wait in a pool. The work begins at
    once, and goes on until the caller reads the results. `function` must not call this again.
    """
    return (map if _is_serial.get() else _waiting_threads(os.getpid()).map)(function, items)


@cache
def _waiting_threads(process: int) -> ThreadPoolExecutor:
    """Return the pool of one process. A forked process inherits no threads, and needs its own."""
    return ThreadPoolExecutor(thread_count())


def keep_heap_small() -> None:
    """Make glibc use one heap for all future threads, and keep large arrays out of it.

    By default each thread gets its own heap. Their peaks add up, and freed arrays leave holes.
    """
    _call_glibc("mallopt", _M_ARENA_MAX, 1)
    _call_glibc("mallopt", _M_MMAP_THRESHOLD, 4 * MEGABYTE)
    # With a lower threshold, every redraw would shrink and regrow the heap.
    _call_glibc("mallopt", _M_TRIM_THRESHOLD, 16 * MEGABYTE)


def return_freed_memory() -> None:
    """Ask glibc to hand back what threads have freed; it would otherwise keep hundreds of MB."""
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
