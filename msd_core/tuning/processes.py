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
from ..support.messages import Message
from ..support.remedies import Option, Remedy
from ..support.settings import BaseSettings
from .trial import Trial
from .workers import Task, run_trial

MAX_DEATHS = 2  # times that one trial may kill a lone worker before the run ends

_worker_task: Task  # set in each worker process, so that its gridded cases last between trials


class Processes:
    """A runner of trials in a pool of worker processes.

    It never falls back on the main process, since a trial that kills a worker would kill that too.
    """

    def __init__(self, task: Task, jobs: int, say: Callable[[str], None]) -> None:
        self._task, self._say = task, say
        self._jobs = joblib.effective_n_jobs(jobs)
        self._pool: Any = None
        self._parent_pipe = multiprocessing.Pipe(duplex=False)

    def run(self, candidates: Sequence[BaseSettings]) -> Iterator[Trial]:
        """Yield the trial of each candidate, in the order in which they finish."""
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
                    raise MsdError(_crash_message(waiting[0])) from error
                # Halve the pool: lack of memory is the usual cause, and a single worker reveals
                # which trial is at fault.
                self._jobs = (self._jobs + 1) // 2
                self._say(f"A worker process died. Continuing with a new pool of {self._jobs}.")

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
            self._pool = None

    def _attempt(self, candidates: Sequence[BaseSettings]) -> Iterator[Trial]:
        self._pool = self._pool or self._new_pool()
        # Submit only a few at a time: shutting down a pool with queued work prints a traceback.
        unsent, running = iter(list(candidates)), set[Any]()
        while True:
            with _children_ignore_interrupts():
                for each in islice(unsent, 2 * self._jobs - len(running)):
                    running.add(self._pool.submit(_with_worker_task, run_trial, each))
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            # Yield the finished trials before raising the error of a lost one.
            yield from (each.result() for each in sorted(done, key=lambda f: bool(f.exception())))

    def _new_pool(self) -> Any:
        threads = str(max(joblib.cpu_count() // self._jobs, 1))
        limits = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
        defaults = {**dict.fromkeys(limits, threads), "PYTHONFAULTHANDLER": ""}
        return ProcessPoolExecutor(
            self._jobs,
            initializer=_start_worker,
            initargs=(self._parent_pipe[0], self._task),
            env={name: os.environ.get(name, value) for name, value in defaults.items()},
        )


@contextmanager
def _children_ignore_interrupts() -> Iterator[None]:
    """Block Ctrl+C for processes started in the block, even while they are still importing.

    The main process alone handles it.
    """
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent_pipe: Any, task: Task) -> None:
    global _worker_task
    _worker_task = task
    _end_with_parent(parent_pipe)


def _with_worker_task(run: Callable[[Task, BaseSettings], Trial], settings: BaseSettings) -> Trial:
    return run(_worker_task, settings)


def _end_with_parent(parent_pipe: Any) -> None:
    """Make this worker ignore Ctrl+C, and exit when its parent dies.

    A killed parent cannot stop its workers, but its end of the pipe closes, which they can see.
    """

    def watch() -> None:
        with suppress(EOFError, OSError):
            parent_pipe.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _crash_message(settings: BaseSettings) -> str:
    """Return the message for a trial that keeps killing its worker process."""
    values = ", ".join(f"{name} = {getattr(settings, name):g}" for name in settings.ranges)
    return Message(
        f"The trial with {values} keeps killing its process, perhaps for lack of memory. "
        "Free memory, or use other values. Finished trials are not run again.",
        Remedy("For an airfoil on a coarser grid", Option.TUNING_GRID),
    )
