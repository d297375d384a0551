"""The two buttons of a file that is slow to make: one builds it, and the other downloads it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msd_core.study.base import Study

from ..downloads import file_name
from ..jobs import EXPORTS, Job
from ..session import BaseSession
from ..widgets.controls import bar, button, download
from ..widgets.text import Text


class ExportBar:
    """Builds a file for the current settings on request, and forgets it when they change."""

    def __init__(
        self, session: BaseSession, name: str, make: Callable[[Study[Any], Any], bytes], about: str
    ) -> None:
        """`name` is such as report.html. `make` takes the study and the settings."""
        self._session, self._make, self._about = session, make, about
        self._what = what = name.partition(".")[0]
        self._asked_for: Any = None  # the settings at the time
        self._build = button(f"Build the {what}", self._ask)
        self._save = download(
            f"Download the {what}", partial(file_name, session, name), lambda: self._job().current()
        )
        self._remark = Text(tone="caption", align="center")
        self.layout = bar(self._build, self._save, self._remark)

    def update(self) -> None:
        if self._asked_for != self._session.state.settings:
            self._asked_for = None
            self._session.jobs.cancel(self._what)
        job: Job[bytes] = self._job() if self._asked_for else Job()
        self._save.disabled, self._build.disabled = not job.fresh, job.running or bool(job.fresh)
        self._remark.text = "Building…" if job.running else job.error or self._about

    def _ask(self) -> None:
        self._asked_for = self._session.state.settings
        self._session.jobs.cancel(self._what)  # so that a failed one is tried again
        self._session.redraw()

    def _job(self) -> Job[bytes]:
        settings = self._session.state.settings
        work = partial(self._make, self._session.study, settings)
        return self._session.jobs.request(self._what, settings, work, pool=EXPORTS)
