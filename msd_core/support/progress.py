"""Progress reports from long work, without a callback in every signature."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self

Listener = Callable[[str, float], None]

_LOG_INTERVAL = 5.0  # seconds between progress lines when nobody is watching live
_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


@contextmanager
def reporting(listener: Listener | None) -> Iterator[None]:
    """Call `listener(task, fraction done)` during the block. It cancels the work by raising."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(task: str, fraction: float) -> None:
    if listener := _listener.get():
        listener(task, fraction)


@contextmanager
def within(overall: Callable[[], tuple[str, float]]) -> Iterator[None]:
    """Report `overall()` in place of the details of the steps in the block."""
    outer = _listener.get()
    with reporting((lambda *_: outer(*overall())) if outer else None):
        yield


class ProgressLine:
    """One line, rewritten on a terminal and repeated now and then in a log."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        wipe()

    def __call__(self, task: str, fraction: float) -> None:
        live, now = sys.stderr.isatty(), time.monotonic()
        if fraction >= 1:
            wipe()
        elif now - self._last > (0.1 if live else _LOG_INTERVAL):
            self._last = now
            wipe()
            print(f"{task}: {fraction:.0%}", end="" if live else "\n", file=sys.stderr, flush=True)


@contextmanager
def shown(progress: Listener | bool) -> Iterator[None]:
    """To the given listener, to none, or else to the present one or to standard error."""
    with ProgressLine() as line:
        usual = (_listener.get() or line) if progress else None
        with reporting(progress if callable(progress) else usual):
            yield


def wipe() -> None:
    if sys.stderr.isatty():
        print("\r" + " " * 72 + "\r", end="", file=sys.stderr, flush=True)
