"""Step 3: the same construction on one line through a CFD shock."""

from msd_core.front import limits, line_cut

from ...plots.field import CpPlot, Window
from ...plots.line_cut import LineCutPlots, add_cut_line
from ...session import Session
from ...widgets.controls import column, condition_slider, cut_slider, row, slider
from .question import Outcome
from .step import Step


class RealLine(Step):
    short = "A real shock"
    title = "Spread the jump, keep the rest"
    idea = (
        "Take one line through a CFD shock. Its pressure also varies away from the shock, and "
        "that must survive.\n\n"
        "A weight η, 1 at the shock x* and 0 outside [x−, x+], cuts the spike out of the "
        "gradient. What is left integrates to the background q. The spike's area is the jump "
        "Δp, which goes back in as the ramp of step 2."
    )
    equation = (
        r"\tilde p = \underbrace{p(x_-) + \int_{x_-}^{x}(1-\eta)\,\partial_x p\,dx'}_{q}"
        r" + \Delta p\,F(x)"
    )
    gesture = "Drag σ. A click on the field moves the line."
    question = "A wider σ smooths p̃ more. Does p̃ + p* then drift away from p?"
    options = ("Yes", "No")
    tested_by = "sigma"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        cp_range = limits.usual_cp_range(session.snapshots)
        window = Window(session.domain)
        self._field = CpPlot(session, window, "lesson-pressure", "p, as Cp")
        self._line = add_cut_line(self._field.figure, lambda y: self.state.set("cut", y))
        self._plots = LineCutPlots("lesson-cut", cp_range)
        controls = [
            slider(session, "sigma"),
            cut_slider(session),
            condition_slider(session, "mach"),
        ]
        cuts = column(self._plots.values, self._plots.gradients, share=1.35)
        self.assemble(controls, row(self._field, cuts))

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

    def finding(self) -> Outcome:
        parts = self.session.decomposition()
        gap = (
            abs(sum(parts.corrections.values(), parts.mollified) - parts.values).max() / parts.scale
        )
        return int(gap < 1e-6), f"They differ by {gap:.0e} in Cp: p* keeps whatever p̃ gives up."
