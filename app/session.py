"""What a view works with: the tab's state, its background jobs and its controls.

`BaseSession` is all that the shared views know of the data.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

from msd_core import Decomposition, FrontSettings, Settings, Snapshot, Suspect, Trial
from msd_core.for_app import (
    MODELS,
    Array,
    FieldStudy,
    Measurement,
    Model,
    Study,
    field_views,
    limits,
)
from msd_core.plot import words

from .host import Host
from .idle import Curves, ErrorCurve
from .jobs import ACTIVITY, FITS, SCORING, Job
from .state import BaseState, FieldState, State

REFIT_DELAY = 0.25  # seconds of rest before a slider starts a refit
_RESCALE_DELAY = 0.7  # and before colours and axes adapt to the case

Models = dict[str, Any]


class BaseSession:
    has_airfoil: ClassVar[bool]
    model_names: ClassVar[tuple[str, ...]]  # standard POD first
    defaults: ClassVar[str]  # what the default settings are called

    def __init__(self, state: BaseState, served_settings: Any, host: Host, owner: str = "") -> None:
        """`owner` tells this session's jobs from those of another in the same browser tab."""
        self.state, self.served_settings, self.host = state, served_settings, host
        self.jobs, self.redraw, self.notify = host.jobs, host.redraw, host.notify
        self.open_study, self.uploads, self._owner = host.open_study, host.uploads, owner
        self.measurement: Measurement | None = None
        self.study, self.cases, self.space = state.study, state.study.cases, state.space
        self.metrics = {name: words.METRICS[name] for name in state.param.metric.objects}
        self.may_work_ahead = False
        self.is_held = False  # a slider is being dragged
        self._curves = Curves(self.study, self.jobs, self.redraw)
        self._followers: list[Callable[[], None]] = []

    def for_lesson(self, state: BaseState) -> Self:
        """The same page, with other sliders."""
        return type(self)(state, self.study.default_settings, self.host, owner="lesson's ")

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

    def set_measurement(self, measurement: Measurement | None) -> None:
        self.measurement = measurement
        self.redraw()

    def rescale(self) -> bool:
        """Whether the limits of colours and axes had to change to suit the nearest case."""
        return False

    def unseen_condition(self) -> dict[str, float]:
        """Of the test case nearest to the sliders, or of the nearest case if there are none."""
        cases = self.cases.test or self.cases
        return condition_of(cases, int(cases.space.distances(self.state.condition).argmin()))

    def subsets(self) -> list[str]:
        """Those whose errors are worth showing."""
        return [name for name in ("train", "test") if len(getattr(self.cases, name))]

    def suspects(self) -> tuple[Suspect, ...]:
        """Among the training cases, once they are known."""
        if not self.may_work_ahead:
            return ()
        return self.jobs.request("suspects", None, self.study.suspects, pool=SCORING).value or ()

    def trial(self, job: str, model: str, settings: Any) -> Job[Trial]:
        work = partial(self.study.trial, model, settings)
        return self.jobs.request(job, (model, settings), work, REFIT_DELAY, SCORING)

    def curves(self) -> dict[str, ErrorCurve]:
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
            lambda: {name: self._fit(name, settings) for name in self.model_names},
            REFIT_DELAY,
            FITS,
        )

    def calibrated(self) -> Job[Any]:
        """The model that has error bars, with them."""
        work = partial(self.study.calibrated, self.state.settings)
        return self.jobs.request("calibrated", self.state.settings, work, REFIT_DELAY)

    def _fit(self, name: str, settings: Any) -> Any:
        raise NotImplementedError


class Session(BaseSession):
    """On an airfoil."""

    has_airfoil, model_names, defaults = True, tuple(MODELS), "the paper's values"
    state: State
    study: Study

    def __init__(self, state: State, *others: Any, **named: Any) -> None:
        super().__init__(state, *others, **named)
        self.snapshots, self.domain = state.study.snapshots, state.study.domain
        self.limits = limits.CpLimits.of(self.snapshots[state.case])
        self._decomposed: tuple[Any, Decomposition] | None = None
        state.param.watch(lambda *_: self._rescale_soon(), ["alpha", "mach", "others"])

    def hold(self, is_held: bool) -> None:
        super().hold(is_held)
        if not is_held:
            self._rescale_soon()

    def decomposition(self) -> Decomposition:
        """Of the nearest case. The same object is returned until something it needs changes."""
        case, settings = self.state.case, self.state.settings
        key = case, settings.replace(energy=1, regression="gp")
        if self._decomposed is None or self._decomposed[0] != key:
            self._decomposed = key, self.study.decompose(case, settings)
        return self._decomposed[1]

    def wall_range(self) -> tuple[float, float]:
        """The range of Cp that holds the nearest case's wall, and the measurement if any."""
        span = self.limits.wall
        return limits.widened(span, self.measurement.cp) if self.measurement else span

    def unseen_case(self) -> Snapshot:
        return self.snapshots[self.snapshots.nearest(**self.unseen_condition())]

    def case_here(self) -> Snapshot | None:
        """The CFD case at the very condition of the sliders."""
        case = self.snapshots.find(**self.state.condition)
        return None if case is None else self.snapshots[case]

    def _fit(self, name: str, settings: Settings) -> Model[Any]:
        return self.study.model(name, settings)

    def _rescale_soon(self) -> None:
        self.jobs.after_rest(f"{self._owner}rescale", _RESCALE_DELAY, self._rescale_and_redraw)

    def _rescale_and_redraw(self) -> None:
        if not self.is_held and self.rescale():
            self.redraw()

    def rescale(self) -> bool:
        best, old = limits.CpLimits.of(self.snapshots[self.state.case]), self.limits
        self.limits = old if old.suit(best) else best
        return self.limits is not old


@dataclass(frozen=True, eq=False)
class Parts:
    """The split of one field of one case, each (place)."""

    whole: Array
    mollified: Array
    sharp: Array
    indicator: Array


class FieldSession(BaseSession):
    """On fields without an airfoil."""

    has_airfoil, model_names, defaults = False, ("standard", "front"), "the defaults"
    state: FieldState
    study: FieldStudy
    _split: tuple[Any, Parts] | None = None

    def __init__(self, state: FieldState, *others: Any, **named: Any) -> None:
        super().__init__(state, *others, **named)
        if len(self.cases.names) > 1:
            self.metrics = {name: f"{label} of all fields" for name, label in self.metrics.items()}

    @property
    def field(self) -> int:
        return self.study.cases.field_named(self.state.field)

    @property
    def label(self) -> str:
        return self.study.cases.fields[self.field].label

    @property
    def limits(self) -> field_views.FieldLimits:
        return field_views.limits_of(self.study, self.field)

    def parts(self) -> Parts:
        """Of the nearest case. The same object is returned until something it needs changes."""
        key = self.state.case, self.state.settings, self.field
        if self._split is None or self._split[0] != key:
            self._split = key, self.parts_with(self.state.settings)
        return self._split[1]

    def parts_with(self, settings: FrontSettings) -> Parts:
        found = self.study.parts(self.state.case, settings)
        return Parts(
            *(found[each][self.field] for each in ("", "_mollified", "_sharp", "_indicator"))
        )

    def solved(self) -> Array:
        """The solver's values in the nearest case."""
        return self.cases.in_units(self.cases.values[self.state.case])[self.field]

    def subsets(self) -> list[str]:
        """Our model passes through its training cases."""
        return super().subsets()[-1:]

    def _fit(self, name: str, settings: FrontSettings) -> Any:
        return self.study.fit(name, settings)


def condition_of(cases: Any, case: int) -> dict[str, float]:
    return cases.space.named(cases.space.points[case])
