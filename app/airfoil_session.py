"""A browser tab's session on an airfoil."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

from msd_core import Decomposition, Settings, Snapshot, Snapshots
from msd_core.airfoil.evaluation.diagnosis import POOR
from msd_core.airfoil.files.field_file import compared_fields, fields_to_bytes, split_fields
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.airfoil.models.model import Model
from msd_core.study.airfoil import AirfoilStudy
from msd_core.teaching import limits
from msd_core.tuning.diagnosis import Diagnosis

from .airfoil_state import AirfoilState
from .jobs import SCORING
from .session import BaseSession, SliderOptions, slider_options

_RESCALE_DELAY = 0.7  # seconds of rest before colours and axes adapt to the case
_SETTING_SLIDERS = {
    "sigma": ("Kernel width σ", "How far a shock is spread, in chords", 0.0025, 0.2, 0.0025),
    "s0": ("Score floor s0", "Weaker shock scores are ignored", 0.0, 0.5, 0.0025),
    "s1": ("Saturation s1", "Stronger scores count in full", 0.01, 1.0, 0.01),
    "tau_s": ("Peak test τs", "A shock's score must peak above this", 0.0, 1.0, 0.005),
    "tau_i": ("Area test τI", "A shock must cover this area, in chords²", 1e-6, 0.1, 0.05, "log"),
    "energy": ("POD energy", "A higher share keeps more modes", 0.9, 0.999999, 0.25, "nines"),
}


class AirfoilSession(BaseSession):
    """A session on an airfoil, with the nearest case's decomposition and its Cp limits."""

    state_type, model_names, slider_margin = AirfoilState, tuple(MODELS), 0.1
    named_parameters: ClassVar[Mapping[str, tuple[str, str]]] = {
        "alpha": ("Angle of attack α", "°"),
        "mach": ("Mach number M∞", ""),
    }

    state: AirfoilState
    study: AirfoilStudy
    cases: Snapshots

    def __init__(self, state: AirfoilState, *others: Any, **named: Any) -> None:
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
        """Return the nearest case's split. It is the same object until its inputs change."""
        case, settings = self.state.case, self.state.settings
        key = case, settings.replace(energy=1, regression="gp")
        if self._decomposed is None or self._decomposed[0] != key:
            self._decomposed = key, self.study.decompose(case, settings)
        return self._decomposed[1]

    def wall_range(self) -> tuple[float, float]:
        """Return the range of Cp that holds the nearest case's wall and any measurement."""
        span = self.limits.wall
        return limits.widened(span, self.measurement.cp) if self.measurement else span

    def unseen_case(self) -> Snapshot:
        """Return the snapshot at `unseen_condition`."""
        return self.snapshots[self.snapshots.nearest(**self.unseen_condition())]

    def case_here(self) -> Snapshot | None:
        """Return the CFD case at exactly the sliders' condition, or None if there is none."""
        case = self.study.case_at(self.state.condition)
        return None if case is None else self.snapshots[case]

    def diagnosis(self) -> Diagnosis | None:
        """Return the diagnosis of the current model, or None while it is being computed.

        Remedies are tried only if the cross-validated error is poor, since each costs another
        cross-validation.
        """
        key = self.state.model, self.state.settings
        job = self.trial("current", *key)
        if job.running:
            return None
        if not job.fresh or job.fresh.estimate["rel_l2"] < POOR:
            return Diagnosis()
        work = partial(self.study.diagnosis, *key)
        found = self.jobs.request("diagnosis", key, work, pool=SCORING)
        return Diagnosis() if found.error else found.fresh

    def setting_sliders(self) -> dict[str, SliderOptions]:
        return {name: slider_options(*row) for name, row in _SETTING_SLIDERS.items()}

    def prediction_bytes(self) -> bytes:
        others = dict(self.models().current())
        if self.state.output == "bands":
            model, others = self.calibrated().current(), {"standard": others["standard"]}
        else:
            model = others.pop(self.state.model)
        table = compared_fields(model, others, self.state.condition, self.case_here())
        return fields_to_bytes(table)

    def split_bytes(self) -> bytes:
        state = self.state
        shows_other_field = (state.tab, state.bench) == ("Tune", "alternatives")
        field = state.field if shows_other_field else "cp"
        return fields_to_bytes(split_fields(self.decomposition(), field))

    def _fit(self, name: str, settings: Settings) -> Model[Any]:
        return self.study.model(name, settings)

    def _rescale_soon(self) -> None:
        self.jobs.debounce(f"{self._owner}rescale", _RESCALE_DELAY, self._rescale_and_redraw)

    def _rescale_and_redraw(self) -> None:
        if not self.is_held and self.rescale():
            self.redraw()

    def rescale(self) -> bool:
        best, old = limits.CpLimits.of(self.snapshots[self.state.case]), self.limits
        self.limits = old if old.is_close_to(best) else best
        return self.limits is not old
