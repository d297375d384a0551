"""The error curve of each tuning slider, computed only while the server has nothing else to do."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from msd_core import MsdError, Trial
from msd_core.support.progress import reporting
from msd_core.support.threads import one_thread, return_freed_memory
from msd_core.tuning import search

from .jobs import ACTIVITY, Jobs

_POOL = ThreadPoolExecutor(1, thread_name_prefix="idle")
_QUIET = 1.5  # seconds without a move or a job in any tab
_COARSE_TO_FINE = 4, 0, 8, 2, 6, 3, 5, 1, 7
_MAX_CACHED_TRIALS = 2000

Key = tuple[str, Any]


class ErrorCurve(NamedTuple):
    """The trials computed so far along one slider."""

    trials: list[Trial]
    missing: int  # how many are still to come


class _ServerBusyError(Exception):
    """The signal to abandon a trial because the server is no longer idle.

    Pausing the trial instead could block a job that waits for the same result.
    """


class Curves:
    """The error curves of one session, computed one trial at a time in a background thread."""

    def __init__(
        self, study: Any, jobs: Jobs, on_result: Callable[[], None], trials: dict[Key, Trial | None]
    ) -> None:
        """Keep the curves' points in `trials`, to which a sweep adds its own."""
        self._study, self._jobs, self._on_result, self._trials = study, jobs, on_result, trials
        self._around: Key | None = None
        self._wanted: dict[str, list[Key]] = {}
        self._is_queued = False

    def around(self, model: str, settings: Any) -> dict[str, ErrorCurve]:
        """Return each setting's curve so far, and queue the missing trials.

        The trials of a curve differ from `settings` in that one setting alone.
        """
        if self._around != (model, settings):
            self._around = model, settings
            self._wanted = {
                name: [
                    (model, settings.with_value(name, value))
                    for value in search.sweep_values(self._study.default_settings, name)
                ]
                for name in settings.ranges
            }
        # In a closed tab, the worker would return at once, and its redraw would queue it again.
        if not self._is_queued and self._next() and not self._jobs.is_abandoned():
            self._is_queued = True
            _POOL.submit(self._work)
        return {
            name: ErrorCurve(
                [t for key in keys if (t := self._trials.get(key))] + self._further(name),
                sum(key not in self._trials for key in keys),
            )
            for name, keys in self._wanted.items()
        }

    def _further(self, name: str) -> list[Trial]:
        """Return the other known trials along one curve, such as those beyond a sweep's range."""
        assert self._around
        model, settings = self._around
        fixed = {other: getattr(settings, other) for other in settings.specs() if other != name}
        return [
            trial
            for key, trial in list(self._trials.items())
            if trial
            and key[0] == model
            and all(getattr(trial.settings, other) == fixed[other] for other in fixed)
            and key not in self._wanted[name]
        ]

    def stop(self) -> None:
        self._around, self._wanted = None, {}

    def _next(self) -> Key | None:
        """Return the next trial to compute, coarse points first, or None if all are done."""
        wanted = list(self._wanted.values())
        keys = (each[k] for k in _COARSE_TO_FINE for each in wanted)
        return next((key for key in keys if key not in self._trials), None)

    def _work(self) -> None:
        """Compute one trial, then free the worker so that other browser tabs get a turn."""
        try:
            while (key := self._next()) and not self._jobs.is_abandoned():
                if ACTIVITY.quiet_for() < _QUIET:
                    time.sleep(0.1)
                elif self._run_trial(key):
                    break
            return_freed_memory()
        finally:
            self._is_queued = False
        self._jobs.on_page(self._on_result)

    def _run_trial(self, key: Key) -> bool:
        """Run one trial, and return False if it was interrupted.

        One that fails is recorded as None.
        """
        if len(self._trials) > _MAX_CACHED_TRIALS:
            self._trials.clear()
        try:
            with reporting(self._listen), one_thread():
                self._trials[key] = self._study.trial(*key)
        except _ServerBusyError:
            return False
        except Exception as error:
            self._trials[key] = None
            # The user sees an MsdError on moving the slider to that value.
            if not isinstance(error, MsdError):
                logging.getLogger(__name__).error("A point of a curve failed", exc_info=error)
        return True

    def _listen(self, task: str, fraction: float) -> None:
        if ACTIVITY.quiet_for() < _QUIET or not self._wanted or self._jobs.is_abandoned():
            raise _ServerBusyError
