"""What a view works with: the tab's state, its background jobs and its controls."""

from collections.abc import Callable
from typing import Any

from msd_core import Decomposition, Scores
from msd_core.rom.catalogue import MODELS
from msd_core.rom.model import Model

from .jobs import Job, Jobs
from .state import State

REFIT_DELAY = 0.25  # seconds of rest before a slider starts a refit

Models = dict[str, Model[Any]]


class Session:
    def __init__(self, state: State, jobs: Jobs, redraw: Callable[[], None]) -> None:
        self.state, self.jobs, self.redraw = state, jobs, redraw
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

    def decomposition(self) -> Decomposition:
        """Of the nearest case. The same object is returned until something it needs changes."""
        case, settings = self.state.case, self.state.settings
        key = case, settings.replace(energy=1, regression="gp")
        if self._decomposed is None or self._decomposed[0] != key:
            self._decomposed = key, self.study.decompose(case, settings)
        return self._decomposed[1]

    def models(self) -> Job[Models]:
        study, settings = self.study, self.state.settings
        return self.jobs.request(
            "models",
            settings,
            lambda: {name: study.model(name, settings) for name in MODELS},
            REFIT_DELAY,
        )

    def scores(self) -> Job[dict[str, dict[str, Scores]]]:
        """Every model's errors on every case."""
        study, settings = self.study, self.state.settings
        return self.jobs.request(
            "scores",
            settings,
            lambda: {name: study.scores(name, settings) for name in MODELS},
            REFIT_DELAY,
        )
