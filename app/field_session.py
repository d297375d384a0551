"""A browser tab's session on fields without an airfoil."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from msd_core import FrontModel, FrontSettings
from msd_core.fronts.data.cases import Cases
from msd_core.fronts.drawing.canvas import Canvas, canvas_of
from msd_core.fronts.files.field_file import result_bytes
from msd_core.fronts.models.transport import Transport
from msd_core.fronts.registration.frames import Registration
from msd_core.study.fields import FieldLimits, FieldStudy
from msd_core.support.arrays import Array
from msd_core.teaching import field_views, trust
from msd_core.tuning.diagnosis import Diagnosis

from .field_state import FieldState
from .jobs import SCORING, Job
from .session import REFIT_DELAY, BaseSession, Models, SliderOptions, slider_options


@dataclass(frozen=True, eq=False)
class Parts:
    """The split of one field of one case. Each array has one value for each place."""

    whole: Array
    mollified: Array
    sharp: Array
    indicator: Array


class FieldSession(BaseSession):
    """A session on fields, with the field on show and its split in the nearest case."""

    state_type = FieldState
    model_names: ClassVar[tuple[str, ...]] = "standard", "front"

    state: FieldState
    study: FieldStudy
    cases: Cases
    _split: tuple[Any, Parts] | None = None
    _canvas: tuple[Any, Canvas] | None = None
    _has_fitted = False
    trusted: FrontModel | None = None  # the model with its error bars, while Predict is on show
    _poor: dict[str, trust.Stretches] | None = None

    @property
    def may_check(self) -> bool:
        """Whether the first fit is done. In a volume, a check would hold it up for a minute."""
        self._has_fitted = self._has_fitted or (self.may_work_ahead and not self.models().running)
        return self._has_fitted

    @property
    def field(self) -> int:
        """The index of the field on show."""
        return self.study.cases.field_named(self.state.field)

    @property
    def label(self) -> str:
        """The name and the units of the field on show."""
        return self.study.cases.fields[self.field].label

    @property
    def limits(self) -> FieldLimits:
        """The limits of the colours for the field on show."""
        return self.study.limits_of(self.field)

    def canvas(self) -> Canvas:
        """Return the nearest case's canvas. It is the same object until its inputs change."""
        case, shapes = self.state.case, self.cases.shapes
        key = self.state.viewpoint, case if shapes else None
        if self._canvas is None or self._canvas[0] != key:
            self._canvas = key, canvas_of(self.cases, key[0], shapes.select(case))
        return self._canvas[1]

    def predicted_canvas(self, fit: Transport) -> Canvas:
        """Return the canvas with the mesh and the solid that the front model predicts here."""
        if not self.cases.shapes:
            return self.canvas()
        shape = field_views.shape_at(fit, self.state.condition)
        return canvas_of(self.cases, self.state.viewpoint, shape)

    def parts(self) -> Parts:
        """Return the nearest case's split. It is the same object until its inputs change."""
        key = self.state.case, self.state.settings, self.field
        if self._split is None or self._split[0] != key:
            self._split = key, self.parts_with(self.state.settings)
        return self._split[1]

    def parts_with(self, settings: FrontSettings) -> Parts:
        """Return the nearest case's split under other settings."""
        found = self.study.parts(self.state.case, settings)
        return Parts(
            *(found[each][self.field] for each in ("", "_mollified", "_sharp", "_indicator"))
        )

    def solved(self) -> Array:
        """Return the solver's values of the field on show, in the nearest case."""
        return self.cases.in_units(self.cases.values[self.state.case])[self.field]

    def registration(self) -> Job[Registration] | None:
        """Ask how the fronts move between the cases. Return None while that may not be computed."""
        return self.jobs.request("frames", None, self.study.registration)

    def fields(self) -> tuple[str, ...]:
        return self.cases.names

    def is_line(self) -> bool:
        return len(self.cases.places.axes) == 1

    def compared(self, models: Models) -> Models:
        return self.study.as_models(models)

    def diagnosis(self) -> Diagnosis | None:
        """Return the diagnosis of the current model, or None while it is being computed.

        The fit diagnoses itself, so this does not wait for the sidebar's cross-validation.
        """
        key = self.state.model, self.state.settings
        job = self.jobs.request("diagnosis", key, partial(self.study.diagnosis, *key), REFIT_DELAY)
        return None if job.running else job.fresh or Diagnosis()

    def start_checks(self) -> None:
        """On Predict, ask also how far to trust the model, once the sidebar has its score."""
        super().start_checks()
        state, self.trusted = self.state, None
        if state.tab == "Predict" and self.checks and self.checks.current.fresh:
            work = partial(self.study.calibrated, state.settings)
            self.trusted = self.jobs.request("trust", state.settings, work, pool=SCORING).fresh
        if not self.trusted:
            self._poor = {}
        elif not self.is_held:
            along = partial(trust.poor_stretches, self.trusted, self.field, dict(state.condition))
            key = state.settings, self.field, *state.condition.values()
            self._poor = self.jobs.request("poor", key, along, REFIT_DELAY).value or {}

    def rests_while_held(self) -> bool:
        return super().rests_while_held() or self.trusted is not None

    def poor_stretches(self, name: str) -> list[tuple[float, float]]:
        return (self._poor or {}).get(name, [])

    def expected_error(self) -> str:
        """Return a sentence on the error to expect in the field on show, if that is known."""
        condition, space = self.state.condition, self.study.training.space
        if not self.trusted or space.is_outside(space.condition(condition)):
            return ""
        case = self.study.case_at(condition)
        if case is not None and not self.cases.is_test[case]:
            return ""
        error = trust.expected_at(self.trusted, self.field, condition)
        if trust.is_poor_at(self.trusted, self.field, condition):
            return f"⚠ Expect an error of {error:.2g}, or far more."
        return f"Expect an error of about {error:.2g}."

    def setting_sliders(self) -> dict[str, SliderOptions]:
        sigma, places = self.study.default_settings.sigma, self.cases.places
        units = places.axes[0].attributes.get("units", "")
        units = "as a length" if units in ("", "1") else f"in {units}"
        ends = (float(f"{sigma * factor:.2g}") for factor in (0.05, 4))
        rows = {
            "sigma": ("Kernel width σ", f"How far a front is spread, {units}", *ends, 0.02, "log"),
            "s0": ("Slope floor s0", "Gentler slopes are not fronts", 1e-5, 0.5, 0.02, "log"),
            "s1": ("Saturation s1", "Steeper slopes count in full", 1e-4, 1.0, 0.02, "log"),
        }
        found = {name: slider_options(*row) | {"origin": "default"} for name, row in rows.items()}
        tracking = places.tracking
        found["sigma"]["limits"] = min(tracking.spacings) / 100, 10 * tracking.length
        return found

    def prediction_bytes(self) -> bytes:
        state = self.state
        if state.output == "bands":
            model = self.calibrated().current()
        else:
            model = FrontModel(state.settings).adopt(self.models().current()[state.model])
        return result_bytes(self.study.comparison(model, state.condition), state.settings)

    def _fit(self, name: str, settings: FrontSettings) -> Any:
        return self.study.fit(name, settings)
