"""Step 7: our own refinement, beside the paper's model."""

from typing import Any

from msd_core import Snapshots
from msd_core.for_app import answers, moves, relative_l2
from msd_core.plot import theme
from msd_core.plot.airfoil import palette

from ...plots.field import FieldPlot, Window
from ...plots.overlays import FrameLines
from ...session import Session
from ...widgets.controls import column, row
from .question import Wording
from .step import Step

_MODELS = "paper", "refined"


class Refining(Step[Session]):
    short = "Beyond the paper"
    title = "Ours: bend the frame"
    idea = (
        "Everything so far is the paper's: a straight frame for each sector that has a shock, "
        "and Gaussian processes.\n\n"
        "Our refined model keeps the exact split, but has one frame per side, which follows the "
        "shock (thick line) and widens away from the wall. Splines replace the Gaussian "
        "processes, and bring most of the gain in accuracy."
    )
    gist = "Our refined model has one curved frame for each side, and splines for its regression."
    equation = (
        r"\hat p = \hat{\tilde p} + \sum_{\text{sides}} \hat p^{\star}\bigl(x - \hat "
        r"x^{\star}(y),\, y\bigr)"
    )
    wording = Wording(
        "{slider} moves smoothly from {start} to {end}. Whose p* changes in sudden jumps?",
        ("The paper's", "Ours", "Neither", "Both"),
        0,
        "The paper switches a sector's whole correction on or off. Our frames are always on.",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.between_cases(snapshots, moves.main_parameter(snapshots), 0.4)

    def answer(self) -> answers.Answer:
        return answers.jumping_model(self.session.study, self.move)

    def build(self) -> tuple[Any, list[Any]]:
        session = self.session
        window = Window(session.domain)
        self._sharp, self._errors = (
            [
                FieldPlot(
                    window, f"step-{name}-{kind}", f"{theme.MODEL_NAMES[name]}: {title}", scale
                )
                for name in _MODELS
            ]
            for kind, title, scale in (
                ("sharp", "p* and frames", palette.SHARP_SCALE),
                ("error", "error", palette.ERROR_SCALE),
            )
        )
        self._frames = [FrameLines(plot.figure) for plot in self._sharp]
        return column(row(*self._sharp), row(*self._errors)), [self.other_flight_control()]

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
