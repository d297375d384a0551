"""The steps that take the idea beyond airfoils. They bring their own data, whatever is in use."""

from functools import partial
from typing import Any, ClassVar

from bokeh.models import Range1d

from msd_core.fronts.drawing.canvas import canvas_of
from msd_core.plot import theme
from msd_core.study.fields import FieldStudy
from msd_core.support.arrays import Array
from msd_core.teaching import answers, comparison, field_views, moves, wing_views

from ...plots.base import Series
from ...plots.field_plots import FieldPlots
from ...plots.profiles import LINE_COLOUR, ProfilePlots
from ...plots.projector import enlarge
from ...session import BaseSession
from ...studies import load_study
from ...widgets.controls import button, column, row, show_only
from .lesson_step import LessonStep
from .question import Script

_MODELS = "standard", "front"
_OPTIONS = theme.MODEL_NAMES["standard"], "Neither", theme.MODEL_NAMES["front"]


class BetweenCases(LessonStep[BaseSession]):
    """A step that compares standard POD with the front model, between two of the solver's cases."""

    has_own_data = True
    field_label: ClassVar[str]
    along: ClassVar[tuple[str, float, float]]  # the label and the ends of the line's axis

    def condition(self, value: float) -> dict[str, float]:
        """Return the condition at one value of the step's slider."""
        raise NotImplementedError

    def describe(self, value: float, is_case: bool) -> str:
        """Return the headline at one value of the step's slider."""
        raise NotImplementedError

    def line(self, study: FieldStudy) -> tuple[Any, Any]:
        """Return x and y of the ends of the line along which the models are compared."""
        raise NotImplementedError

    def profiles(
        self, study: FieldStudy, fields: dict[str, Array]
    ) -> dict[str, comparison.Profile]:
        """Return each model's field along that line."""
        raise NotImplementedError

    def answer(self) -> answers.Answer:
        return answers.sharper_fronts(self._study(), self.condition(self.move.end), self.profiles)

    def build(self) -> tuple[Any, list[Any]]:
        self._plots: dict[str, Any] = {}
        self._figure = column()
        opening = partial(
            self.outer.open_study,
            self.wording.shown_by,
            then=lambda state: state.set("tab", "Predict"),
        )
        return self._figure, [button("Open this flow in Predict", opening)]

    def update(self) -> None:
        job = self.session.jobs.request(f"{self.wording.shown_by} flow", None, self._fitted)
        if not (found := self.need(job)):
            return
        (study, fits), value = found, self.state.get(self.move.name)
        if not self._plots:
            self._add_plots(study)
        if self.changed("fields", value):
            condition, canvas = self.condition(value), canvas_of(study.cases)
            fields, _ = field_views.predicted(fits, 0, condition, canvas)
            for name, values in fields.items():
                self._plots[name].show(canvas, values)
            self._charts.show(self.profiles(study, fields))
            self.result.text = self.describe(value, study.case_at(condition) is not None)

    def _add_plots(self, study: FieldStudy) -> None:
        plots, label = FieldPlots(canvas_of(study.cases)), self.field_label
        scale = theme.Scale(label, theme.SEQUENTIAL, *study.limits_of(0).whole)
        for name in _MODELS:
            self._plots[name] = plot = plots.new(f"beyond-{name}")
            plot.restyle(f"{theme.MODEL_NAMES[name]}: {label}", scale)
            Series(plot.figure.line, color=LINE_COLOUR, line_width=2).show(*self.line(study))
        labels, ends = (self.along[0], label), Range1d(*self.along[1:])
        self._charts = ProfilePlots("beyond", _MODELS, labels, ends, 1 if plots.is_wide else 2)
        pictures, charts = self._plots.values(), (self._charts.values, self._charts.slopes)
        if self.outer.state.is_projected:
            enlarge(each.figure for each in (*pictures, *charts))
        if plots.is_wide:
            show_only(self._figure, row(column(*pictures, share=2), column(*charts)))
        else:
            show_only(self._figure, column(row(*pictures, share=2), row(*charts)))

    @classmethod
    def _study(cls) -> FieldStudy:
        study = load_study(cls.wording.shown_by)
        assert isinstance(study, FieldStudy)
        return study

    @classmethod
    def _fitted(cls) -> tuple[FieldStudy, dict[str, Any]]:
        study = cls._study()
        return study, {name: study.fit(name, study.default_settings) for name in _MODELS}


class Beyond(BetweenCases):
    """The flow over a step, between two snapshots in time."""

    short = "Any front"
    title = "Any front that moves"
    idea = (
        "Nothing in the split needs an airfoil. Here a supersonic stream meets a step in a wind "
        "tunnel, and its shocks grow, reflect and cross. Time is a parameter like any other.\n\n"
        "p* is now whatever is steep, in any direction. Its frames come from matching each "
        "snapshot with its neighbours."
    )
    gist = "A supersonic stream meets a step. Both models know the same snapshots."
    equation = r"p^* = (I - K)\,\Delta^{-1} \nabla\cdot(s\,\nabla p)"
    symbols = (
        "s ∇p is the steep part of the gradient. Here Δ is no jump, but the Laplacian: Δ⁻¹ ∇· sums "
        "a gradient back into a field. K blurs that field by σ and I leaves it as it is, so I − K "
        "keeps what the blur removes."
    )
    wording = Script(
        "The {slider} goes from {start} to {end}, between two snapshots. Whose fronts stay sharp?",
        _OPTIONS,
        2,
        "Standard POD fades one snapshot into the next. The front model lets the fronts travel.",
        "Drag the {slider} to {end}.",
        "step",
    )
    field_label, along = "density", ("x", *answers.STEP_LINE[::2])
    _MACH = 2.9  # the Mach number of one of the simulated runs

    def plan(self, snapshots: Any) -> moves.Move:
        return moves.Move({"msd_time": 1.0}, "msd_time", 1.125)

    def condition(self, value: float) -> dict[str, float]:
        return {"mach": self._MACH, "time": value}

    def describe(self, value: float, is_case: bool) -> str:
        where = "a snapshot" if is_case else "between snapshots"
        return f"Mach {self._MACH} at time {value:.4g}: {where}."

    def line(self, study: FieldStudy) -> tuple[Any, Any]:
        return answers.STEP_LINE[::2], answers.STEP_LINE[1::2]

    def profiles(
        self, study: FieldStudy, fields: dict[str, Array]
    ) -> dict[str, comparison.Profile]:
        return answers.step_profiles(study, fields)


class OnAWing(BetweenCases):
    """The ONERA M6 wing, between two of its Mach numbers."""

    short = "Wing"
    title = "A shock across a wing"
    idea = (
        "On a swept wing the shock has the shape of a λ. One leg runs behind the leading edge, the "
        "other across the middle, and they merge towards the tip.\n\n"
        "The surface is unrolled into a flat lattice. There the two legs are fronts like any "
        "other, and each moves in its own way."
    )
    gist = "The upper side of a swept wing, with its λ-shock. Both models know the same cases."
    wording = Script(
        "{slider} goes from {start} to {end}, between two cases. Whose shock stays sharp?",
        _OPTIONS,
        2,
        "Standard POD shows the shocks of both cases at once. The front model moves the one shock.",
        shown_by="wing",
    )
    field_label, along = "Cp", ("x/c", 0.0, 1.0)
    _ALPHA = 3.0  # one of the simulated angles

    def plan(self, snapshots: Any) -> moves.Move:
        return moves.Move({"msd_mach": 0.84}, "msd_mach", 0.855)

    def condition(self, value: float) -> dict[str, float]:
        return {"alpha": self._ALPHA, "mach": value}

    def describe(self, value: float, is_case: bool) -> str:
        where = "one of the solver's cases" if is_case else "between the solver's cases"
        return f"α = {self._ALPHA:g}° and M∞ = {value:.4g}: {where}."

    def line(self, study: FieldStudy) -> tuple[Any, Any]:
        x, y = wing_views.along_section(study.cases, answers.WING_SECTION)[0].T
        return x, y

    def profiles(
        self, study: FieldStudy, fields: dict[str, Array]
    ) -> dict[str, comparison.Profile]:
        return answers.wing_profiles(study, fields)
