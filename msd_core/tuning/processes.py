"""Trials in worker processes on this computer, which are replaced when they die."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import joblib
from joblib.externals.loky import ProcessPoolExecutor

from ..support.errors import MsdError
from ..support.settings import BaseSettings
from .trial import Trial
from .workers import Task, run_trial

MAX_DEATHS = 2  # of a process that runs the same trial with no other beside it

_own_task: Task  # of a worker process, which keeps its gridded cases from trial to trial


class Processes:
    """Never falls back on this process, which a deadly trial would take along."""

    def __init__(self, task: Task, jobs: int, say: Callable[[str], None]) -> None:
        self._task, self._say = task, say
        self._jobs = joblib.effective_n_jobs(jobs)
        self._pool: Any = None
        self._lifeline = multiprocessing.Pipe(duplex=False)

    def run(self, candidates: Sequence[BaseSettings]) -> Iterator[Trial]:
        """Yields in the order of finishing."""
        waiting, deaths = list(candidates), 0
        while waiting:
            try:
                for trial in self._attempt(waiting):
                    waiting.remove(trial.settings)
                    deaths = 0
                    yield trial
            except BrokenExecutor as error:
                self.close()
                deaths += self._jobs == 1
                if deaths == MAX_DEATHS:
                    raise MsdError(_deadly(waiting[0])) from error
                # Lack of memory is the usual cause, and a lone process shows which trial it is.
                self._jobs = (self._jobs + 1) // 2
                self._say(f"A worker process died. Going on with {self._jobs} new.")

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
            self._pool = None

    def _attempt(self, candidates: Sequence[BaseSettings]) -> Iterator[Trial]:
        self._pool = self._pool or self._new_pool()
        # Few at a time: a pool that is shut down with work still queued prints a traceback.
        unsent, running = iter(list(candidates)), set[Any]()
        while True:
            with _deaf_children():
                for each in islice(unsent, 2 * self._jobs - len(running)):
                    running.add(self._pool.submit(_with_own_task, run_trial, each))
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            # Finished trials come before the error of a lost one.
            yield from (each.result() for each in sorted(done, key=lambda f: bool(f.exception())))

    def _new_pool(self) -> Any:
        threads = str(max(joblib.cpu_count() // self._jobs, 1))
        limits = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
        defaults = {**dict.fromkeys(limits, threads), "PYTHONFAULTHANDLER": ""}
        return ProcessPoolExecutor(
            self._jobs,
            initializer=_start_worker,
            initargs=(self._lifeline[0], self._task),
            env={name: os.environ.get(name, value) for name, value in defaults.items()},
        )


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes started in the block leave Ctrl+C to this one, even while they are importing."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(lifeline: Any, task: Task) -> None:
    global _own_task
    _own_task = task
    _end_with_parent(lifeline)


def _with_own_task(run: Callable[[Task, BaseSettings], Trial], settings: BaseSettings) -> Trial:
    return run(_own_task, settings)


def _end_with_parent(lifeline: Any) -> None:
    """A killed parent cannot stop its workers, but its end of the pipe closes."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _deadly(settings: BaseSettings) -> str:
    values = ", ".join(f"{name} = {getattr(settings, name):g}" for name in settings.ranges)
    return (
        f"The trial with {values} keeps killing its process, perhaps for lack of memory. "
        "Free some, or use a coarser --grid or other values. Finished trials are not run again."
    )
