"""Step 4: from the flow to the weight η."""

from typing import Any

from msd_core import Snapshots
from msd_core.airfoil.decomposition.indicator import gradient_factor, mach_factor
from msd_core.plot import theme
from msd_core.support.settings import Stage
from msd_core.teaching import answers, moves

from ...airfoil_session import AirfoilSession
from ...labels import describe_split
from ...plots.field import FieldPlot, Window
from ...plots.overlays import SectorLines, TraceLines
from ...widgets.controls import column, row
from ...widgets.equation import coloured
from .lesson_step import LessonStep
from .question import Script

_FAST = "#24578f"


class Finding(LessonStep[AirfoilSession]):
    """The step that shows the two factors of the shock score, the indicator and the weight."""

    short = "Find it"
    title = "Where is the shock?"
    idea = (
        "A shock is a steep pressure rise along the flow direction e (a), where the local "
        "Mach number M is near or above 1 (b). Their product is the score. Scores under the "
        "floor s0 are dropped, which leaves the indicator s.\n\n"
        "Each of four sectors, I to IV, may hold one shock, if s covers more area than τI. "
        "The centre of s on each row gives a trace, and blurring the trace by σ gives η."
    )
    gist = "A shock is a steep pressure rise (a) in fast flow (b). Scores under s0 are dropped."
    equation = (
        r"\text{score} \propto "
        + coloured(theme.SHARP, r"\max(\mathbf e\cdot\nabla p,\,0)")
        + r"\;"
        + coloured(_FAST, r"\tfrac{1+\tanh 2(M-0.99)}{2}")
    )
    symbols = "∇p is the pressure's gradient, and ∝ means “in proportion to”."
    is_in_handout = True
    wording = Script(
        "The floor s0 rises from {start} to {end}. What happens to the shocks that are found?",
        ("They shorten", "Nothing", "They lengthen"),
        0,
        "A shock weakens away from the wall, so its far end falls under the floor first.",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.setting_move(snapshots, "s0", 4)

    def answer(self) -> answers.Answer:
        return answers.length_of_traces(self.session.study, self.move)

    def build(self) -> tuple[Any, list[Any]]:
        session = self.session
        window = Window(session.domain)
        steep = theme.Scale("factor", theme.from_white(theme.SHARP), 0, 0.2)
        fast = theme.Scale("factor", theme.from_white(_FAST), 0, 1)
        self._gradient = FieldPlot(window, "lesson-gradient", "(a) Pressure rise", steep)
        self._mach = FieldPlot(window, "lesson-mach", "(b) Mach weighting", fast)
        self._indicator = FieldPlot(
            window,
            "lesson-indicator",
            "(c) Indicator s and trace",
            theme.INDICATOR_SCALE,
        )
        self._weight = FieldPlot(window, "lesson-weight", "(d) The weight η", theme.WEIGHT_SCALE)
        first = TraceLines(self._indicator.figure, "first-trace", line_width=7, line_alpha=0.2)
        self._first_trace, self._first_length = first, 0.0
        self._trace = TraceLines(self._indicator.figure)
        self._sectors = SectorLines(self._indicator.figure, session.domain.grid)
        controls = map(self.control, ("tau_i", moves.main_parameter(session.snapshots)))
        figure = column(row(self._gradient, self._mach), row(self._indicator, self._weight))
        return figure, list(controls)

    def update(self) -> None:
        settings = self.state.settings
        parts, snapshot = self.session.decomposition(), self.session.snapshots[self.state.case]
        if self.changed("factors", snapshot, settings.key(Stage.SCORE)):
            flow = snapshot.flow()
            self._gradient.show(gradient_factor(flow, settings), parts.domain)
            self._mach.show(mach_factor(flow, settings), parts.domain)
        if self.changed("first", snapshot, first := settings.with_value("s0", self.move.start)):
            at_first = self.session.study.decompose(self.state.case, first)
            self._first_trace.show(at_first)
            self._first_length = answers.trace_length(at_first)
        if self.changed("parts", parts):
            self._indicator.show(parts.indicator, parts.domain)
            self._weight.show(parts.weight, parts.domain)
            self._trace.show(parts)
            self._sectors.show(settings)
            self.result.text = (
                f"{describe_split(parts)}\n"
                f"The traces span {answers.trace_length(parts):.2f} chords, "
                f"and {self._first_length:.2f} at the paper's s0 (pale)."
            )
