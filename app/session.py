"""What a view works with: the tab's state, its background jobs and its controls."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msd_core import Decomposition, Scores, Settings, Snapshot, Trial, cross_validate
from msd_core.importing.curves import Measurement
from msd_core.rom.catalogue import MODELS
from msd_core.rom.model import Model
from msd_core.study import Study

from .jobs import Job, Jobs
from .state import State

REFIT_DELAY = 0.25  # seconds of rest before a slider starts a refit

Models = dict[str, Model[Any]]
AllScores = dict[str, dict[str, Scores]]  # by model, then "train" or "test"


class Session:
    def __init__(
        self,
        state: State,
        served_settings: Settings,
        jobs: Jobs,
        redraw: Callable[[], None],
        notify: Callable[[str], None],
        open_study: Callable[[Study | None], None],
    ) -> None:
        self.state, self.served_settings, self.jobs = state, served_settings, jobs
        self.redraw, self.notify, self.open_study = redraw, notify, open_study
        self.measurement: Measurement | None = None
        self.study, self.snapshots = state.study, state.study.snapshots
        self.domain = state.study.domain
        self._followers: list[Callable[[], None]] = []
        self._decomposed: tuple[Any, Decomposition] | None = None

    def follow(self, update: Callable[[], None]) -> None:
        """Keep a control in step with the state."""
        self._followers.append(update)
        update()

    def update_controls(self) -> None:
        for update in self._followers:
            update()

    def set_measurement(self, measurement: Measurement | None) -> None:
        self.measurement = measurement
        self.redraw()

    def decomposition(self) -> Decomposition:
        """Of the nearest case. The same object is returned until something it needs changes."""
        case, settings = self.state.case, self.state.settings
        key = case, settings.replace(energy=1, regression="gp")
        if self._decomposed is None or self._decomposed[0] != key:
            self._decomposed = key, self.study.decompose(case, settings)
        return self._decomposed[1]

    def unseen_case(self) -> Snapshot:
        """The test case nearest to the sliders, or the nearest case if there are none."""
        cases = self.snapshots.test or self.snapshots
        return cases[cases.nearest(self.state.alpha, self.state.mach)]

    def trial(self, job: str, model: str, settings: Settings) -> Job[Trial]:
        work = partial(cross_validate, self.snapshots, settings, model)
        return self.jobs.request(job, (model, settings), work, REFIT_DELAY)

    def models(self) -> Job[Models]:
        study, settings = self.study, self.state.settings
        return self.jobs.request(
            "models",
            settings,
            lambda: {name: study.model(name, settings) for name in MODELS},
            REFIT_DELAY,
        )

    def scores(self) -> Job[AllScores]:
        """Every model's errors on every case."""
        study, settings = self.study, self.state.settings
        return self.jobs.request(
            "scores",
            settings,
            lambda: {name: study.scores(name, settings) for name in MODELS},
            REFIT_DELAY,
        )
