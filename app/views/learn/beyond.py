"""The last step: the same idea on the flow over a step, whatever data is in use."""

from functools import partial
from typing import Any

from bokeh.models import Range1d

from msd_core.for_app import FieldStudy, answers, field_views, moves
from msd_core.plot import theme

from ...plots.base import Series
from ...plots.field_plots import FieldPlots
from ...plots.profiles import LINE_COLOUR, ProfilePlots
from ...plots.projector import enlarge
from ...session import BaseSession
from ...studies import load_study
from ...widgets.controls import button, column, row, show_only
from .lesson_step import LessonStep
from .question import Script

_MACH = 2.9  # the Mach number of one of the simulated runs
_MODELS = "standard", "front"


class Beyond(LessonStep[BaseSession]):
    """The step that compares standard POD with the front model between two snapshots in time."""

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
    wording = Script(
        "The {slider} goes from {start} to {end}, between two snapshots. Whose fronts stay sharp?",
        (theme.MODEL_NAMES["standard"], "Neither", theme.MODEL_NAMES["front"]),
        2,
        "Standard POD fades one snapshot into the next. The front model lets the fronts travel.",
        "Drag the {slider} to {end}.",
        "step",
    )

    def plan(self, snapshots: Any) -> moves.Move:
        return moves.Move({"msd_time": 1.0}, "msd_time", 1.125)

    def answer(self) -> answers.Answer:
        return answers.sharper_fronts(_study(), {"mach": _MACH, "time": self.move.end})

    def build(self) -> tuple[Any, list[Any]]:
        self._plots: dict[str, Any] = {}
        self._figure = column()
        opening = partial(self.outer.open_study, "step", tab="Predict")
        return self._figure, [button("Open this flow in Predict", opening)]

    def update(self) -> None:
        if not (found := self.need(self.session.jobs.request("step flow", None, _fitted))):
            return
        (study, fits), time = found, self.state.msd_time
        if not self._plots:
            self._add_plots(study)
        if self.changed("fields", time):
            condition = {"mach": _MACH, "time": time}
            fields, _ = field_views.predicted(fits, 0, condition)
            for name, values in fields.items():
                self._plots[name].show(values)
            self._profiles.show(answers.step_profiles(study, fields))
            where = "between snapshots" if study.case_at(condition) is None else "a snapshot"
            self.result.text = f"Mach {_MACH} at time {time:.4g}: {where}."

    def _add_plots(self, study: FieldStudy) -> None:
        plots, line = FieldPlots(study.cases.places), answers.STEP_LINE
        scale = theme.Scale("density", theme.SEQUENTIAL, *field_views.limits_of(study, 0).whole)
        for name in _MODELS:
            self._plots[name] = plot = plots.new(f"beyond-{name}")
            plot.restyle(f"{theme.MODEL_NAMES[name]}: density", scale)
            Series(plot.figure.line, color=LINE_COLOUR, line_width=2).show(line[::2], line[1::2])
        self._profiles = ProfilePlots("beyond", _MODELS, ("x", "Density"), Range1d(*line[::2]), 1)
        charts = self._profiles.values, self._profiles.slopes
        if self.outer.state.is_projected:
            enlarge(each.figure for each in (*self._plots.values(), *charts))
        show_only(self._figure, row(column(*self._plots.values(), share=2), column(*charts)))


def _study() -> FieldStudy:
    study = load_study("step")
    assert isinstance(study, FieldStudy)
    return study


def _fitted() -> tuple[FieldStudy, dict[str, Any]]:
    study = _study()
    return study, {name: study.fit(name, study.default_settings) for name in _MODELS}
