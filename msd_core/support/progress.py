"""Progress reports from long work, without a callback in every signature."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]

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
