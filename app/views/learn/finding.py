"""Step 4: from the flow to the weight η."""

from msd_core import Settings
from msd_core.front import Stage, gradient_factor, mach_factor
from msd_core.plot import theme

from ...plots.field import FieldPlot, Window
from ...plots.overlays import SectorLines, TraceLines
from ...session import Session
from ...widgets.controls import column, condition_slider, row, slider
from ..decompose import describe
from .question import Outcome
from .step import Step


class Finding(Step):
    short = "Find it"
    title = "Where is the shock?"
    idea = (
        "A shock is a steep pressure rise along the flow direction e (a), where the local "
        "Mach number M is near or above 1 (b). Their product is the score. Scores under the "
        "floor s0 are dropped, which leaves the indicator s.\n\n"
        "Each of four sectors, I to IV, may hold one shock, if s covers more area than τI. "
        "The centre of s on each row gives a trace, and blurring the trace by σ gives η."
    )
    equation = (
        r"\text{score} \propto \max(\mathbf e\cdot\nabla p,\,0)\;"
        r"\tfrac{1+\tanh 2(M-0.99)}{2}"
    )
    gesture = "Drag s0 up. Then drag M∞ down until no shock is left."
    question = "What does a higher floor s0 do to the shocks that are found?"
    options = ("Shortens them", "Nothing", "Lengthens them")
    tested_by = "s0"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        window = Window(session.domain)
        steep = theme.Scale("factor", theme.from_white(theme.SHARP), 0, 0.2)
        fast = theme.Scale("factor", theme.from_white("#24578f"), 0, 1)
        self._gradient = FieldPlot(
            window, "lesson-gradient", "(a) Pressure rise along the flow", steep
        )
        self._mach = FieldPlot(window, "lesson-mach", "(b) Mach weighting", fast)
        self._indicator = FieldPlot(
            window,
            "lesson-indicator",
            "(c) a × b, thresholded, and its trace",
            theme.INDICATOR_SCALE,
        )
        self._weight = FieldPlot(window, "lesson-weight", "(d) The weight η", theme.WEIGHT_SCALE)
        self._trace = TraceLines(self._indicator.figure)
        self._sectors = SectorLines(self._indicator.figure, session.domain.grid)
        self.assemble(
            [slider(session, "s0"), slider(session, "tau_i"), condition_slider(session, "mach")],
            column(row(self._gradient, self._mach), row(self._indicator, self._weight)),
        )

    def update(self) -> None:
        settings = self.state.settings
        parts, snapshot = self.session.decomposition(), self.session.snapshots[self.state.case]
        if self.changed("factors", snapshot, settings.key(Stage.SCORE)):
            flow = snapshot.flow()
            self._gradient.show(gradient_factor(flow, settings), parts.domain)
            self._mach.show(mach_factor(flow, settings), parts.domain)
        if self.changed("parts", parts):
            self._indicator.show(parts.indicator, parts.domain)
            self._weight.show(parts.weight, parts.domain)
            self._trace.show(parts)
            self._sectors.show(settings)
            self.result.text = describe(parts)

    def finding(self) -> Outcome:
        own, usual = self.state.settings.s0, Settings().s0
        floors = (usual, 4 * usual) if own == usual else sorted((own, usual))
        found = (
            self.session.study.decompose(self.state.case, self.state.settings.pushed("s0", each))
            for each in floors
        )
        low, high = (
            sum((~t.is_bridge).sum() for t in each.detection.traces.values()) for each in found
        )
        text = f"The traces have {low} nodes at s0 = {floors[0]:g}, and {high} at {floors[1]:g}."
        return 0 if high < low else 1 if high == low else 2, text
