"""Step 7: our own refinement, beside the paper's model."""

from msd_core.front import relative_l2
from msd_core.plot import theme

from ...plots.field import FieldPlot, Window
from ...plots.overlays import FrameLines
from ...session import Session
from ...widgets.controls import column, condition_slider, row
from .question import Outcome
from .step import Step

_MODELS = "paper", "refined"


class Refining(Step):
    short = "Beyond the paper"
    title = "Ours: bend the frame"
    idea = (
        "Everything so far is the paper's. Its straight frames cannot follow a curved shock, "
        "and a whole correction switches on at once when a shock appears or enters another "
        "sector.\n\n"
        "Our refined model keeps the exact split, but has one frame per side. It follows the "
        "shock (thick line), widens away from the wall (thin lines), and is always on. Splines "
        "that learn which parameters matter replace the Gaussian processes."
    )
    equation = (
        r"\hat p = \hat{\tilde p} + \sum_{\text{sides}} \hat p^{\star}\bigl(x - \hat "
        r"x^{\star}(y),\, y\bigr)"
    )
    gesture = "Press ▶ beside M∞: the paper's boxes jump in and out, while our frames slide."
    question = "Which frames put the shock closer to the CFD at a new condition?"
    options = ("Straight", "Curved")
    tested_by = "mach"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        window = Window(session.domain)
        self._outcome: Outcome | None = None
        self._sharp, self._errors = (
            [
                FieldPlot(
                    window, f"step-{name}-{kind}", f"{theme.MODEL_NAMES[name]}: {title}", scale
                )
                for name in _MODELS
            ]
            for kind, title, scale in (
                ("sharp", "p* and frames", theme.SHARP_SCALE),
                ("error", "error at the test case", theme.ERROR_SCALE),
            )
        )
        self._frames = [FrameLines(plot.figure) for plot in self._sharp]
        self.assemble(
            [condition_slider(session, "mach"), condition_slider(session, "alpha")],
            column(row(*self._sharp), row(*self._errors)),
        )

    def update(self) -> None:
        state, models = self.state, self.need(self.session.models())
        if models is None:
            return
        for name, plot, lines in zip(_MODELS, self._sharp, self._frames, strict=True):
            prediction = models[name].predict(**state.condition)
            plot.show(prediction.cp_sharp, prediction.domain)
            lines.show(prediction.frames)
        snapshot = self.session.unseen_case()
        if self.changed("errors", models, snapshot):
            case, errors = snapshot.case, []
            for name, plot in zip(_MODELS, self._errors, strict=True):
                cp = models[name].predict(**case.condition).cp
                plot.show(cp - snapshot.cp, snapshot.domain)
                errors.append(relative_l2(cp, snapshot.cp, snapshot.domain))
            self.result.text = (
                f"Nearest {'test' if case.is_test else 'training'} case, {case.label}: "
                f"the paper's model is off by {errors[0]:.1%}, ours by {errors[1]:.1%}."
            )
            self._outcome = int(errors[1] < errors[0]), self.result.text

    def finding(self) -> Outcome | None:
        return self._outcome
