"""Step 3: the same construction on one line through a CFD shock."""

from dataclasses import replace
from typing import Any

from msd_core import Snapshots
from msd_core.plot import theme
from msd_core.teaching import answers, limits, moves
from msd_core.teaching.line_cut import line_cut

from ...airfoil_session import AirfoilSession
from ...plots.field import CpPlot, Window
from ...plots.line_cut import LineCutPlots, add_cut_line
from ...widgets.controls import column, row
from ...widgets.equation import coloured
from .lesson_step import LessonStep
from .question import Script


class RealLine(LessonStep[AirfoilSession]):
    """The step that shows the terms of the split along a line through a CFD shock."""

    short = "A real shock"
    title = "Spread the jump, keep the rest"
    idea = (
        "Take one line through a CFD shock. Its pressure also varies away from the shock, and "
        "that must survive.\n\n"
        "A weight η, 1 at the shock x* and 0 outside [x−, x+], cuts the spike out of the "
        "gradient. What is left integrates to the background q. The spike's area is the jump "
        "Δp, which goes back in as the ramp of step 2."
    )
    gist = "The weight η cuts the spike out of the gradient. Its area goes back in as a ramp."
    equation = (
        coloured(theme.MOLLIFIED, r"\tilde p")
        + " = "
        + coloured(
            theme.BACKGROUND,
            r"\underbrace{p(x_-) + \int_{x_-}^{x}(1-"
            + coloured(theme.WEIGHT, r"\eta")
            + r")\,\partial_x p\,dx'}_{q}",
        )
        + " + "
        + coloured(theme.RAMP, r"\Delta p\,F(x)")
    )
    symbols = "∂ₓp is the gradient of p along the line, and F the ramp of step 2, from 0 to 1."
    is_in_handout = True
    wording = Script(
        "σ doubles, from {start} to {end}, and p̃ gets smoother. What does p̃ + p* do?",
        ("It drifts from p", "It stays p"),
        1,
        "p* takes up whatever p̃ gives up, so the split is exact at any σ.",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        move = moves.setting_move(snapshots, "sigma", 2)
        return replace(move, opening=move.opening | {"cut": 0.15})

    def answer(self) -> answers.Answer:
        return answers.drift_of_sum(self.session.study, self.move)

    def build(self) -> tuple[Any, list[Any]]:
        session = self.session
        window, cp_range = Window(session.domain), limits.usual_cp_range(session.snapshots)
        title = "p as Cp (click to cut)" if session.host.is_live else "p as Cp"
        self._field = CpPlot(session, window, "lesson-pressure", title)
        self._line = add_cut_line(self._field.figure, lambda y: self.state.set("cut", y))
        self._plots = plots = LineCutPlots("lesson-cut", cp_range, is_stacked=True)
        cuts = column(
            column(plots.values, share=2.3),
            column(plots.weight, css_classes=["column", "low"]),
            column(plots.gradients, share=3),
            share=1.5,
        )
        controls = map(self.control, ("cut", moves.main_parameter(session.snapshots)))
        return row(self._field, cuts), list(controls)

    def update(self) -> None:
        parts, snapshot = self.session.decomposition(), self.session.snapshots[self.state.case]
        if self.changed("case", snapshot):
            self._field.show(parts.cp, parts.domain)
        cut = line_cut(parts, self.state.cut)
        self._line.location = cut.y
        self._plots.show(cut)
        jump = cut.values["ramp"][-1]
        finding = f"Δp is {jump:.2f} in Cp" if cut.supports else "no shock is near this line"
        self.result.text = f"{snapshot.case.label}, y = {cut.y:.2f}: {finding}."
        if self.is_revealed:
            self.result.text += f"\np̃ + p* is within {answers.format_round_off(cut.gap)} of p."
