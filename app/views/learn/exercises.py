"""The page after the lesson's steps: exercises, and a playground in one dimension."""

from functools import partial
from typing import Any, ClassVar

from msd_core.plot import theme
from msd_core.study.airfoil import AirfoilStudy
from msd_core.study.base import Study
from msd_core.study.opening import DEFAULT_DATA
from msd_core.teaching import playground
from msd_core.teaching.exercises import Exercise, exercises

from ...plots.chart import Chart
from ...session import BaseSession
from ...studies import load_study
from ...widgets.controls import column, row
from ...widgets.exercise_list import ExerciseList
from .lesson_page import LessonPage, panel_controls

X = playground.X
_POD, _METHOD = theme.MODEL_NAMES["standard"], "The method"
_POD_COLOUR, _METHOD_COLOUR = (theme.MODEL_COLOURS[name] for name in ("standard", "paper"))


class Exercises(LessonPage[BaseSession]):
    """The exercises, beside the playground that some of them use."""

    short = title = "Exercises"
    idea = gist = "The playground predicts a unit jump midway between two cases."
    recorded: ClassVar = {
        "msd_spacing": len(playground.SPACINGS),
        "msd_width": len(playground.SIGMAS),
    }

    def __init__(self, outer: BaseSession, study: Study[Any]) -> None:
        super().__init__(outer, study, {})
        self._list, self._prediction = ExerciseList(), MidwayChart()
        self._parts = parts = Chart(
            *("playground-parts", "The method's two parts", "x", "pressure"),
            x_range=self._prediction.figure.x_range,
            y_range=(-0.6, 1.1),
        )
        parts.line("mean of both p̃", theme.MOLLIFIED, line_width=4)
        parts.line("p*, moved", theme.SHARP, line_width=2)
        parts.legend()
        self._errors = errors = Chart(
            *("playground-errors", "The largest error at this σ", "spacing", "% of the jump"),
            x_range=(0, 1.03 * playground.SPACINGS[-1]),
            y_range=(-2, 55),
        )
        errors.line(_POD, _POD_COLOUR, line_dash="dashed")
        errors.line(_METHOD, _METHOD_COLOUR, line_width=2.5)
        errors.dots("now", _METHOD_COLOUR, size=10)
        errors.legend(_POD, _METHOD)
        sliders = panel_controls(*map(self.control, self.recorded))
        self.lay_out([self._list, sliders], column(row(self._prediction), row(parts, errors)), [])

    def data_name(self) -> str:
        return "playground"

    def update(self) -> None:
        spacing, sigma = self.state.msd_spacing, self.state.msd_width
        found = playground.predict_midway(spacing, sigma)
        self._prediction.show(found)
        self._parts["mean of both p̃"].show(X, found.mollified)
        self._parts["p*, moved"].show(X, found.sharp)
        if self.changed("errors", sigma):
            ours, theirs = 100 * playground.errors_by_spacing(sigma)
            self._errors[_METHOD].show(playground.SPACINGS, ours)
            self._errors[_POD].show(playground.SPACINGS, theirs)
        self._errors["now"].show([spacing], [100 * found.error])
        self.result.text = (
            f"The cases lie {spacing / sigma:.2g} σ apart. The largest error is {found.error:.2%} "
            f"of the jump, and {found.standard_error:.0%} with standard POD."
        )
        study = self.session.study
        job = self.session.jobs.request("exercises", None, partial(exercises_on, study))
        self._list.exercises = [[each.task, each.answer] for each in self.need(job) or ()]


class MidwayChart(Chart):
    """The playground's two cases, the truth midway, and both predictions of it."""

    def __init__(self) -> None:
        axes = {"x_range": (0, 1), "y_range": (-0.1, 1.1)}
        super().__init__("playground", "The prediction midway", "x", "pressure", **axes)
        self.add("multi_line", "the two cases", "xs", "ys", color=theme.MUTED, line_dash="dotted")
        self.line("truth", theme.MOLLIFIED, line_width=5, alpha=0.7)
        self.line(_POD, _POD_COLOUR, line_dash="dashed", line_width=2)
        self.line(_METHOD, _METHOD_COLOUR, line_width=2.5)
        self.legend(columns=2)

    def show(self, found: playground.Midway) -> None:
        self["the two cases"].show([X, X], list(found.cases))
        self["truth"].show(X, found.truth)
        self[_POD].show(X, found.standard)
        self[_METHOD].show(X, found.prediction)


def exercises_on(study: Study[Any]) -> list[Exercise]:
    """Return the exercises on this airfoil, or on the bundled one if the data has none."""
    if not isinstance(study, AirfoilStudy):
        return exercises_on(load_study(DEFAULT_DATA))
    return exercises(study.snapshots)
