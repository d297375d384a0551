"""The session that a view works with: the browser tab's state, background jobs and controls.

The shared views know the data only through `BaseSession` and its `study`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, ClassVar, Self

from msd_core import Suspect, Trial
from msd_core.airfoil.importing.measurement import Measurement
from msd_core.study.base import CaseSet, Study
from msd_core.teaching import uncertainty
from msd_core.tuning.diagnosis import Diagnosis

from .belongings import Belongings
from .checks import Checks
from .host import Host
from .idle import Curves, ErrorCurve
from .jobs import ACTIVITY, FITS, SCORING, Job
from .state import BaseState

REFIT_DELAY = 0.25  # seconds of rest before a slider starts a refit

Models = dict[str, Any]
SliderOptions = dict[str, Any]
_SLIDER_COLUMNS = "label", "help", "start", "end", "step", "scale"


class BaseSession(ABC):
    """One study in one browser tab. A subclass adds what its kind of data needs."""

    state_type: ClassVar[type[BaseState]]
    model_names: ClassVar[tuple[str, ...]]  # the models that the tabs draw, standard POD first
    can_check: ClassVar[bool] = True  # whether the sidebar gets a cross-validated error
    # How far the sliders extend beyond the data, as a fraction of its range.
    slider_margin: ClassVar[float] = 0.0
    # The label and the unit of each parameter that always has a slider, even if it never varies.
    named_parameters: ClassVar[Mapping[str, tuple[str, str]]] = {}

    study: Study[Any]
    cases: CaseSet

    def __init__(
        self,
        state: BaseState,
        served_settings: Any,
        host: Host,
        owner: str = "",
        belongings: Belongings | None = None,
    ) -> None:
        """Start a session.

        `owner` prefixes job names, to tell apart two sessions in one browser tab.
        """
        self.state, self.served_settings, self.host = state, served_settings, host
        self.jobs, self.redraw, self.notify = host.jobs, host.redraw, host.notify
        self.open_study, self.uploads, self._owner = host.open_study, host.uploads, owner
        self.belongings = belongings or Belongings()
        self.study, self.cases, self.space = state.study, state.study.cases, state.space
        self.metrics = self.study.metrics
        self.may_work_ahead = False  # background work waits until the browser has drawn the page
        self.checks: Checks | None = None  # None while no check may run
        self.is_held = False  # whether a slider is being dragged
        self._curves = Curves(self.study, self.jobs, self.redraw, self.belongings.trials)
        # Each follower, with the choices of the state under which its view is on show.
        self._followers: list[tuple[Callable[[], None], dict[str, Any]]] = []
        self._shown_under: dict[str, Any] = {}

    @property
    def measurement(self) -> Measurement | None:
        """The measured Cp that the plots show, if there is any."""
        return self.belongings.measurement

    @property
    def may_check(self) -> bool:
        """Whether cross-validation and the other checks of the model may start unasked."""
        return self.may_work_ahead

    def for_lesson(self, state: BaseState) -> Self:
        """Return a session on the same page, for a lesson step's own sliders and data."""
        belongings = self.belongings if state.study is self.study else None
        return type(self)(state, state.study.default_settings, self.host, "lesson's ", belongings)

    def note_change(self, *_: object) -> None:
        """Redraw, because the user has moved something."""
        ACTIVITY.touch()
        self.redraw()

    def close(self) -> None:
        self._curves.stop()

    def follow(self, update: Callable[[], None]) -> None:
        """Call `update` now and on every redraw, to keep a control in step with the state.

        It starts no work of its own: `start_checks` and the views do that.
        """
        self._followers.append((update, self._shown_under))
        update()

    @contextmanager
    def only_while(self, name: str, value: Any) -> Iterator[None]:
        """Let the followers that the block adds rest, unless the state's `name` is `value`.

        A hidden view stays in the browser, which would otherwise keep repainting it.
        """
        outer, self._shown_under = self._shown_under, self._shown_under | {name: value}
        try:
            yield
        finally:
            self._shown_under = outer

    def update_controls(self) -> None:
        for update, choices in self._followers:
            if all(self.state.get(name) == value for name, value in choices.items()):
                update()

    def hold(self, is_held: bool) -> None:
        """Record whether a slider is being dragged."""
        was_held, self.is_held = self.is_held, is_held
        if was_held and not is_held and self.rests_while_held():
            self.redraw()

    def rests_while_held(self) -> bool:
        """Return whether something on the page waits for the end of a drag, such as its colours."""
        return bool(self.state.output == "uncertainty")

    def poor_stretches(self, name: str) -> list[tuple[float, float]]:
        """Return the stretches of one parameter in which the prediction on show would be poor."""
        return []

    def rescale(self) -> bool:
        """Fit the limits of colours and axes to the nearest case. Return whether they changed."""
        return False

    def unseen_condition(self) -> dict[str, float]:
        """Return the condition of the nearest test case, or of any case if none is a test."""
        cases = self.cases.test or self.cases
        return condition_of(cases, int(cases.space.distances(self.state.condition).argmin()))

    def fields(self) -> tuple[str, ...]:
        """Return the names of the fields among which the sidebar lets the user choose."""
        return ()

    def is_line(self) -> bool:
        """Return whether the data is 1-D, and so is drawn as curves."""
        return False

    def banded_or_chosen_model(self) -> str:
        """Return the name of the model that Predict shows. Some sections have only the best."""
        has_choice = self.state.output not in ("bands", "uncertainty")
        return str(self.state.model if has_choice else self.study.best_model)

    def suspects(self) -> tuple[Suspect, ...]:
        """Return the suspect training cases, or an empty tuple until the search has finished."""
        if not self.may_check:
            return ()
        return self.jobs.request("suspects", None, self.study.suspects, pool=SCORING).value or ()

    def trial(self, job: str, model: str, settings: Any) -> Job[Trial]:
        """Ask for a cross-validation in the background, as the job named `job`."""
        work = partial(self.study.trial, model, settings)
        return self.jobs.request(job, (model, settings), work, REFIT_DELAY, SCORING)

    def curves(self) -> dict[str, ErrorCurve]:
        """Return the error along each tuning slider, as far as it has been computed."""
        return self._curves.around(self.state.model, self.state.settings)

    def start_checks(self) -> None:
        """Ask for the cross-validations and the other checks that the sidebar and warnings show."""
        state, self.checks = self.state, None
        if state.tab == "Learn" or not self.may_check:
            return
        current = self.trial("current", state.model, state.settings)
        defaults = self.trial("defaults", state.model, self.study.default_settings)
        curves = self.curves() if current.value and not current.error else {}
        self.checks = Checks(current, defaults, curves, self.suspects(), self.diagnosis())

    def work_ahead(self) -> None:
        """Start fitting the models before a tab needs them, once the sidebar has its score."""
        if self.state.tab == "Learn":
            self._curves.stop()
        if self.may_work_ahead and not self.jobs.is_running("current"):
            self.models()

    def models(self) -> Job[Models]:
        """Ask for each of `model_names`, fitted with the current settings."""
        settings = self.state.settings
        return self.jobs.request(
            f"{self._owner}models",
            settings,
            lambda: {name: self._fit(name, settings) for name in self.model_names},
            REFIT_DELAY,
            FITS,
        )

    def calibrated(self) -> Job[Any]:
        """Ask for the best model with its error bars."""
        work = partial(self.study.calibrated, self.state.settings)
        return self.jobs.request("calibrated", self.state.settings, work, REFIT_DELAY)

    def compared(self, models: Models) -> Models:
        """Return standard POD and the best of the fitted `models`, as `propagate` takes them."""
        return {name: models[name] for name in ("standard", self.study.best_model)}

    def spreads(self) -> dict[str, float]:
        """Return the standard deviation of each parameter that varies, at most its whole range."""
        space = self.study.training.space
        given = [float(each) for each in self.state.msd_spreads.split(",") if each]
        varying = [name for name in space.names if space.varies[space.axis(name)]]
        return {
            name: min(given[k], uncertainty.widest_spread(space, name))
            if k < len(given)
            else uncertainty.spread_slider(space, name)[2]
            for k, name in enumerate(varying)
        }

    def draws(self) -> Job[dict[str, uncertainty.Outcome]]:
        """Ask for the statistics of the compared models under the spreads, from all draws."""
        condition, spreads = dict(self.state.condition), self.spreads()
        if not (fits := self.models().fresh):
            return Job()
        work = partial(uncertainty.outcomes, self.compared(fits), condition, spreads)
        key = self.state.settings, *condition.values(), *spreads.values()
        return self.jobs.request("draws", key, work, REFIT_DELAY)

    def statistics_bytes(self) -> bytes:
        """Return the statistics that Predict shows under Uncertainty, as a NetCDF file."""
        found, best = self.draws().current(), self.study.best_model
        return uncertainty.outcomes_to_bytes(found, best, self.state.settings, self.spreads())

    @abstractmethod
    def diagnosis(self) -> Diagnosis | None:
        """Return the diagnosis of the current model, or None while it is being computed."""

    @abstractmethod
    def setting_sliders(self) -> dict[str, SliderOptions]:
        """Return the options of the slider for each setting that has one."""

    @abstractmethod
    def prediction_bytes(self) -> bytes:
        """Return the fields that the Predict tab shows, as a NetCDF file."""

    def split_bytes(self) -> bytes:
        """Return the split of the nearest case as a NetCDF file."""
        return self.study.split_bytes(self.state.case, self.state.settings)

    @abstractmethod
    def _fit(self, name: str, settings: Any) -> Any:
        """Return one of `model_names` fitted, in the form that this kind's views draw from."""


def slider_options(*values: Any) -> SliderOptions:
    """Return a dict of a slider's label, help, start, end, step and optional scale."""
    return dict(zip(_SLIDER_COLUMNS, values, strict=False))


def condition_of(cases: CaseSet, case: int) -> dict[str, float]:
    """Return the parameters of one case, by name."""
    return cases.space.named(cases.space.points[case])
