"""What a view works with: the tab's state, its background jobs and its controls."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msd_core import Decomposition, Settings, Snapshot, Suspect, Trial
from msd_core.for_app import MODELS, Measurement, Model, limits

from .idle import Curve, Curves
from .jobs import ACTIVITY, FITS, SCORING, Job, Jobs
from .state import State
from .uploads import Uploads

REFIT_DELAY = 0.25  # seconds of rest before a slider starts a refit
_RESCALE_DELAY = 0.7  # and before colours and axes adapt to the case

Models = dict[str, Model[Any]]


class Session:
    def __init__(
        self,
        state: State,
        served_settings: Settings,
        jobs: Jobs,
        redraw: Callable[[], None],
        notify: Callable[[str], None],
        open_study: Callable[..., None],
        uploads: Uploads,
        owner: str = "",
    ) -> None:
        """`open_study` takes the data's name in links, and its study if that is at hand.

        `owner` tells this session's jobs from those of another in the same browser tab.
        """
        self.uploads, self._owner = uploads, owner
        self.state, self.served_settings, self.jobs = state, served_settings, jobs
        self.redraw, self.notify, self.open_study = redraw, notify, open_study
        self.measurement: Measurement | None = None
        self.study, self.snapshots = state.study, state.study.snapshots
        self.domain, self.space = state.study.domain, state.space
        self.may_work_ahead = False
        self.limits = limits.CpLimits.of(self.snapshots[state.case])
        self.is_held = False  # a slider is being dragged
        self._curves = Curves(self.study, jobs, redraw)
        self._followers: list[Callable[[], None]] = []
        self._decomposed: tuple[Any, Decomposition] | None = None
        state.param.watch(lambda *_: self._rescale_soon(), ["alpha", "mach", "others"])

    def for_lesson(self, state: State) -> "Session":
        """The same page, with other sliders."""
        shared = self.jobs, self.redraw, self.notify, self.open_study, self.uploads
        return Session(state, Settings(), *shared, owner="lesson's ")

    def note_change(self, *_: object) -> None:
        """The user has moved something."""
        ACTIVITY.touch()
        self.redraw()

    def close(self) -> None:
        self._curves.stop()

    def follow(self, update: Callable[[], None]) -> None:
        """Keep a control in step with the state."""
        self._followers.append(update)
        update()

    def update_controls(self) -> None:
        for update in self._followers:
            update()

    def hold(self, is_held: bool) -> None:
        self.is_held = is_held
        if not is_held:
            self._rescale_soon()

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

    def case_here(self) -> Snapshot | None:
        """The CFD case at the very condition of the sliders."""
        case = self.snapshots.find(**self.state.condition)
        return None if case is None else self.snapshots[case]

    def unseen_case(self) -> Snapshot:
        """The test case nearest to the sliders, or the nearest case if there are none."""
        cases = self.snapshots.test or self.snapshots
        return cases[cases.nearest(**self.state.condition)]

    def suspects(self) -> tuple[Suspect, ...]:
        """Among the training cases, once they are known."""
        if not self.may_work_ahead:
            return ()
        return self.jobs.request("suspects", None, self.study.suspects, pool=SCORING).value or ()

    def trial(self, job: str, model: str, settings: Settings) -> Job[Trial]:
        work = partial(self.study.trial, model, settings)
        return self.jobs.request(job, (model, settings), work, REFIT_DELAY, SCORING)

    def curves(self) -> dict[str, Curve]:
        """The error along each tuning slider, as far as idle time has allowed."""
        return self._curves.around(self.state.model, self.state.settings)

    def work_ahead(self) -> None:
        """Have the models ready for when they are wanted, once the sidebar's score is there."""
        if self.state.tab == "Learn":
            self._curves.stop()
        if self.may_work_ahead and not self.jobs.is_running("current"):
            self.models()

    def models(self) -> Job[Models]:
        settings = self.state.settings
        return self.jobs.request(
            f"{self._owner}models",
            settings,
            lambda: {name: self.study.model(name, settings) for name in MODELS},
            REFIT_DELAY,
            FITS,
        )

    def _rescale_soon(self) -> None:
        self.jobs.after_rest(f"{self._owner}rescale", _RESCALE_DELAY, self._rescale_and_redraw)

    def _rescale_and_redraw(self) -> None:
        if not self.is_held and self.rescale():
            self.redraw()

    def rescale(self) -> bool:
        """Whether the limits had to change to suit the nearest case."""
        best, old = limits.CpLimits.of(self.snapshots[self.state.case]), self.limits
        self.limits = old if old.suit(best) else best
        return self.limits is not old
