"""Progress reports from long work, without a callback in every signature."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self

Listener = Callable[[str, float], None]

_LOG_INTERVAL = 5.0  # seconds between progress lines when stderr is not a terminal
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
    """Tell the current listener, if there is one, what fraction of `task` is done."""
    if listener := _listener.get():
        listener(task, fraction)


@contextmanager
def within(overall: Callable[[], tuple[str, float]]) -> Iterator[None]:
    """Replace each progress report in the block by `overall()`, a (task, fraction) pair."""
    outer = _listener.get()
    with reporting((lambda *_: outer(*overall())) if outer else None):
        yield


class ProgressLine:
    """A listener that prints to stderr: one updating line on a terminal, else periodic lines."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        wipe()

    def __call__(self, task: str, fraction: float) -> None:
        is_terminal, now = sys.stderr.isatty(), time.monotonic()
        if fraction >= 1:
            wipe()
        elif now - self._last > (0.1 if is_terminal else _LOG_INTERVAL):
            self._last = now
            wipe()
            print(
                f"{task}: {fraction:.0%}",
                end="" if is_terminal else "\n",
                file=sys.stderr,
                flush=True,
            )


@contextmanager
def shown(progress: Listener | bool) -> Iterator[None]:
    """Choose where the progress reports of the block go.

    A listener receives them, and False drops them. True keeps the current listener or, if there is
    none, prints them to standard error.
    """
    with ProgressLine() as line:
        default = (_listener.get() or line) if progress else None
        with reporting(progress if callable(progress) else default):
            yield


def wipe() -> None:
    """Erase the progress line, if standard error is a terminal."""
    if sys.stderr.isatty():
        print("\r" + " " * 72 + "\r", end="", file=sys.stderr, flush=True)
