"""The last step: a shock whose position is truly uncertain. It brings its own data."""

from functools import cache, partial
from typing import Any

from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.study.airfoil import AirfoilStudy
from msd_core.teaching import answers, limits, mean_field, moves

from ...plots.base import add_rule
from ...plots.chart import Chart
from ...plots.field import FieldPlot, Window
from ...plots.profiles import LINE_COLOUR
from ...plots.projector import enlarge
from ...session import BaseSession
from ...studies import load_study
from ...widgets.controls import button, column, row, show_only
from .lesson_step import LessonStep
from .question import Script

_SINGLE, _MEAN, _MOLLIFIED = "p at one M∞", "mean over M∞", "p̃ at the best σ"


class Uncertain(LessonStep[BaseSession]):
    """The step that lays p̃ over the mean field of an uncertain Mach number."""

    short = "Uncertain"
    title = "When the shock's position is really uncertain"
    idea = (
        "Step 2 pretended that the shock's position is random. In flight it is, since M∞ is never "
        "known exactly. The mean over M∞ is then a mollified field, and σ is how far the shock "
        "wanders.\n\n"
        "The match is not exact. p̃ has one σ, and keeps the shock's strength. The real shock also "
        "grows as it moves back, moves further at some heights, and changes the flow around it."
    )
    gist = "M∞ is uncertain, so the shock's position is. The mean flow is nearly a mollified one."
    equation = r"\mathbb{E}[\,p\,] \approx \tilde p"
    symbols = "𝔼 is the mean over the uncertain M∞."
    has_own_data = True
    wording = Script(
        "Widen {slider} from {start} to {end}. What becomes of the shock in the mean field?",
        ("It stays sharp", "It becomes a ramp", "It vanishes"),
        1,
        "Every draw has a sharp shock, but each in another place.",
    )

    def plan(self, snapshots: Any) -> moves.Move:
        return moves.Move({"msd_spread": 0.0}, "msd_spread", 0.005)

    def answer(self) -> answers.Answer:
        return _mollifications().answer(self.move.end)

    def build(self) -> tuple[Any, list[Any]]:
        self._figure, self._chart = (
            column(),
            Chart("uncertain-line", "Along the orange line", "x/c", "Cp"),
        )
        self._chart.line(_SINGLE, theme.REFERENCE, line_width=1.2)
        self._chart.line(_MEAN, theme.MODEL_COLOURS["refined"], line_width=3)
        self._chart.line(_MOLLIFIED, theme.WEIGHT, line_dash="dashed", line_width=2)
        self._chart.legend()
        self._plots: list[FieldPlot] = []
        opening = partial(
            self.outer.open_study, "rae2822", then=lambda state: state.set("tab", "Predict")
        )
        return self._figure, [button("Open this airfoil in Predict", opening)]

    def update(self) -> None:
        flow = self.need(self.session.jobs.request("mollifications", None, _mollifications))
        if not (flow and self.changed("fields", self.state.msd_spread)):
            return
        if not self._plots:
            self._add_plots(flow)
        found = flow.compared_with_mean(self.state.msd_spread)
        self._plots[0].show(found.mean)
        self._plots[1].show(found.mean - found.mollified)
        for label, field in (
            (_SINGLE, found.single),
            (_MEAN, found.mean),
            (_MOLLIFIED, found.mollified),
        ):
            profile = flow.along_line(field)
            self._chart[label].show(profile.x, profile.values)
        self.result.text = (
            _headline(found)
            if found.sigma
            else f"{flow.snapshot.case.label}: the mean is as sharp as p itself."
        )

    def _add_plots(self, flow: mean_field.Mollifications) -> None:
        window, scale = Window(flow.snapshot.domain), limits.CpLimits.of(flow.snapshot).field
        self._plots = [
            FieldPlot(window, "uncertain-mean", "Mean Cp over M∞", palette.cp_scale(scale)),
            FieldPlot(window, "uncertain-gap", "Mean − p̃", palette.ERROR_SCALE),
        ]
        add_rule(
            self._plots[0].figure,
            "width",
            mean_field.LINE_Y,
            line_color=LINE_COLOUR,
            line_dash="solid",
        )
        if self.outer.state.is_projected:
            enlarge([self._chart.figure, *(each.figure for each in self._plots)])
        show_only(self._figure, column(row(*self._plots, share=1.4), row(self._chart)))


def _headline(found: mean_field.MeanField) -> str:
    x, y, size = found.worst
    return (
        f"σ = {found.sigma:.2g} explains {found.explained:.0%} of the change near the shock. "
        f"The largest gap is {size:.2f}, at x = {x:.2f}, y = {y:.2f}."
    )


@cache
def _mollifications() -> mean_field.Mollifications:
    study = load_study("rae2822")
    assert isinstance(study, AirfoilStudy)
    return mean_field.Mollifications(study)
