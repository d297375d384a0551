"""Background work for one browser tab, where the newest request wins."""

import asyncio
import threading
import time
from collections.abc import Callable, Collection, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from bokeh.document import Document

from msd_core import MsdError
from msd_core.support.progress import reporting
from msd_core.support.threads import return_freed_memory

from .failures import explain

Value = TypeVar("Value")

# All browser tabs share these pools, which bounds the memory in use. Sweeps run for minutes, so
# they get a pool of their own.
FITS = ThreadPoolExecutor(2, thread_name_prefix="fit")
SWEEPS = ThreadPoolExecutor(1, thread_name_prefix="sweep")
EXPORTS = ThreadPoolExecutor(2, thread_name_prefix="export")  # reports and animations
SCORING = ThreadPoolExecutor(1, thread_name_prefix="score")
_PROGRESS_INTERVAL = 0.15


class Activity:
    """The time of the last user action or job in any browser tab, which idle work waits on."""

    _last = 0.0

    def touch(self) -> None:
        self._last = time.monotonic()

    def quiet_for(self) -> float:
        """Return the seconds since the last activity."""
        return time.monotonic() - self._last


ACTIVITY = Activity()


class _SupersededError(Exception):
    """The signal to stop work whose result is no longer wanted."""


@dataclass
class Job(Generic[Value]):
    """The latest request under one name, and the last result that arrived."""

    key: Hashable = None
    value: Value | None = None  # stale while `running`
    error: str = ""
    running: bool = False
    task: str = ""
    fraction: float = 0.0
    ticket: int = 0
    is_wanted: bool = True

    @property
    def fresh(self) -> Value | None:
        """The result of the latest request, or None if that is still running or has failed."""
        return None if self.running or self.error else self.value

    def current(self) -> Value:
        """Return the result of the latest request. Raise if it is still running or has failed."""
        if (value := self.fresh) is None:
            raise MsdError(self.error or "This is still being computed. Try again in a moment.")
        return value


class Jobs:
    """The background jobs of one browser tab, by name.

    Views request what they need on every redraw, and are redrawn when it arrives.
    """

    def __init__(
        self,
        document: Document,
        loop: asyncio.AbstractEventLoop,
        on_result: Callable[[], None],
        on_progress: Callable[[], None],
        on_failure: Callable[[Exception], None],
    ) -> None:
        self._document, self._loop = document, loop
        self._on_result, self._on_progress, self._on_failure = on_result, on_progress, on_failure
        self._jobs: dict[str, Job[Any]] = {}
        self._timers: dict[str, object] = {}
        self._connection: Any = None
        self._is_destroyed = False

    def request(
        self,
        name: str,
        key: Hashable,
        work: Callable[[], Value],
        delay: float = 0.0,
        pool: ThreadPoolExecutor = FITS,
    ) -> Job[Value]:
        """Return the job called `name`, starting `work` if `key` differs from the last request's.

        If the job has an earlier result, the start waits for `delay` seconds, so that a drag does
        not start work at every value.
        """
        job = self._jobs.setdefault(name, Job())
        job.is_wanted = True
        if job.key != key or not job.ticket:
            job.key, job.running, job.error = key, True, ""
            job.task, job.fraction = "Waiting to start", 0.0
            job.ticket += 1
            start = partial(self._start, pool, job, job.ticket, work)
            if delay and job.value is not None:
                self._document.add_timeout_callback(start, int(1000 * delay))
            else:
                start()
        return job

    def running(self) -> list[Job[Any]]:
        return [job for job in self._jobs.values() if job.running]

    def is_running(self, name: str) -> bool:
        return name in self._jobs and self._jobs[name].running

    def is_busy(self) -> bool:
        return bool(self._timers or self.running())

    def debounce(self, name: str, delay: float, callback: Callable[[], None]) -> None:
        """Run `callback` after `delay` seconds, unless a later call with `name` replaces it."""
        self._timers[name] = token = object()

        def fire() -> None:
            if self._timers.get(name) is token:
                del self._timers[name]
                callback()

        self._document.add_timeout_callback(fire, int(1000 * delay))

    def is_connected(self) -> bool:
        """Return whether the browser has opened its socket to this tab's session."""
        session = getattr(self._document.session_context, "session", None)
        return bool(session and session.connection_count)

    def visitors(self) -> int:
        """Return how many browser tabs are connected to the server."""
        context: Any = self._document.session_context
        return sum(bool(each.connection_count) for each in context.server_context.sessions)

    def note_connected(self) -> None:
        self._connection = getattr(self._document.session_context, "session", None)

    def is_abandoned(self) -> bool:
        """Return whether the browser tab has closed or the server is stopping.

        Bokeh keeps a closed tab's session for half a minute, so we check its socket, which closes
        at once.
        """
        is_closed = self._connection is not None and not self._connection.connection_count
        return is_closed or self._is_destroyed or not threading.main_thread().is_alive()

    def abandon(self) -> None:
        self._is_destroyed, self._connection = True, None
        self.cancel_all()

    def cancel(self, name: str) -> None:
        """Stop a job and forget its result."""
        if job := self._jobs.pop(name, None):
            job.ticket, job.running, job.value = -1, False, None

    def forget_unwanted(self) -> None:
        """Free the finished results that no one has asked for since the last call."""
        for name, job in list(self._jobs.items()):
            if not (job.is_wanted or job.running):
                del self._jobs[name]
            job.is_wanted = False

    def cancel_all(self, besides: Collection[str] = ()) -> None:
        self._timers.clear()
        for name in self._jobs.keys() - besides:
            self.cancel(name)

    def on_page(self, callback: Callable[[], None]) -> None:
        """Run a callback with the page locked. Any thread may call this."""

        def guarded() -> None:
            try:
                callback()
            except Exception as error:
                self._on_failure(error)

        def schedule() -> None:
            with suppress(Exception):  # the tab may have closed meanwhile
                self._document.add_next_tick_callback(guarded)

        # Bokeh keeps one current document for all threads. Scheduling from here would make this
        # tab's the current one while the server draws another's.
        with suppress(RuntimeError):  # the server has stopped
            self._loop.call_soon_threadsafe(schedule)

    def _start(self, pool: ThreadPoolExecutor, job: Job[Any], ticket: int, work: Any) -> None:
        if job.ticket == ticket:
            pool.submit(self._run, job, ticket, work)

    def _run(self, job: Job[Any], ticket: int, work: Callable[[], Any]) -> None:
        shown = 0.0

        def listen(task: str, fraction: float) -> None:
            nonlocal shown
            if job.ticket != ticket or self.is_abandoned():
                raise _SupersededError
            ACTIVITY.touch()
            job.task, job.fraction = task, fraction
            if time.monotonic() - shown > _PROGRESS_INTERVAL:
                shown = time.monotonic()
                self.on_page(self._on_progress)

        value, error = None, ""
        try:
            listen("Starting", 0.0)
            with reporting(listen):
                value = work()
        except _SupersededError:
            return
        except Exception as failure:
            error = explain(failure, "This could not be computed", "Try other settings.")
        finally:
            return_freed_memory()
        self.on_page(partial(self._finish, job, ticket, value, error))

    def _finish(self, job: Job[Any], ticket: int, value: Any, error: str) -> None:
        if job.ticket == ticket:
            job.running, job.error = False, error
            job.value = job.value if error else value
            self._on_result()
            FITS.submit(return_freed_memory)  # frees the result that this one replaced
