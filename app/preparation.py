"""The slow work of a server's start, which is done once for all browser tabs."""

import threading
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

from msd_core import MsdError
from msd_core.study.airfoil import AirfoilStudy
from msd_core.study.base import Study
from msd_core.study.opening import DataSource
from msd_core.support.messages import worded
from msd_core.support.progress import report, reporting
from msd_core.support.remedies import in_command
from msd_core.teaching import moves

from .studies import load_study, name_or_default

_POLL = 0.2  # seconds


class _Preparation:
    """Loads a study and fits the models of the lesson's first step, in a thread of its own.

    Any number of browser tabs may wait for it, and closing one does not stop it.
    """

    def __init__(self, data: DataSource) -> None:
        self.task, self.fraction = "Reading the cases", 0.0
        self._task_start = 0.0
        self.done: Future[None] = Future()
        threading.Thread(target=self._run, args=(data,), daemon=True).start()

    def _run(self, data: DataSource) -> None:
        try:
            with reporting(partial(self._note, 0.0, 0.6)):
                study = load_study(data)
            if isinstance(study, AirfoilStudy):
                self._fit_first_step(study)
            self.done.set_result(None)
        except Exception as error:
            self.done.set_exception(error)

    def _fit_first_step(self, study: AirfoilStudy) -> None:
        condition = moves.opening_condition(study.snapshots)
        for name, start, end in (("standard", 0.6, 0.7), ("refined", 0.7, 1.0)):
            with reporting(partial(self._note, start, end)):
                try:
                    study.model(name, study.default_settings).predict(**condition)
                except MsdError:
                    return  # the step itself says why it has no models

    def _note(self, start: float, end: float, task: str, fraction: float) -> None:
        """Turn the progress of one task into that of the whole, which never falls back."""
        if not threading.main_thread().is_alive():
            raise MsdError("The server has stopped.")
        if task != self.task:  # a stage has an unknown number of tasks, so each gets a share
            self._task_start = max(self.fraction, start)
        self.task = task
        self.fraction = max(
            self.fraction, self._task_start + fraction * (end - self._task_start) / 2
        )


_preparations: dict[DataSource, _Preparation] = {}


def start_preparing(data: DataSource) -> _Preparation:
    """Start to prepare the data in the background, unless that has begun already."""
    data = name_or_default(data)
    if data not in _preparations:
        _preparations[data] = _Preparation(data)
    return _preparations[data]


def stop_keeping(data: DataSource) -> None:
    """Forget a preparation, so that its data can be freed or prepared anew."""
    _preparations.pop(name_or_default(data), None)


def is_prepared(data: DataSource) -> bool:
    """Return whether the lesson's first step can be drawn on this data without a wait."""
    found = _preparations.get(name_or_default(data))
    return found is not None and found.done.done() and not found.done.exception()


def wait_until_prepared(data: DataSource) -> Study[Any]:
    """Return the study once it is prepared, and report the progress meanwhile."""
    preparation = start_preparing(data)
    while not wait([preparation.done], _POLL).done:
        report(preparation.task, preparation.fraction)
    if error := preparation.done.exception():
        stop_keeping(data)  # so that a reload tries again
        if isinstance(error, MsdError):  # this data was named on the command line
            raise MsdError(worded(error.message, in_command)) from error
        raise error
    return load_study(data)
