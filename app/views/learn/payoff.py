"""Two steps that lay standard POD beside the method while a shock moves."""

from typing import Any

from msd_core import MsdError, Snapshots
from msd_core.for_app import answers, comparison, moves
from msd_core.plot import theme

from ...plots.field import CpPlot, Window
from ...plots.surface import SurfacePlot, model_style
from ...session import REFIT_DELAY, Session
from ...widgets.controls import button, column, row
from .question import Wording
from .step import Step

_MODELS = {"standard": "Standard POD", "refined": "Mollified-sharp"}
_TITLES = _MODELS | {"refined": "Mollified-sharp (refined)"}
OPTIONS = "Standard POD", "Neither", "Mollified-sharp"
_CLOSE = (-0.15, 1.25, -0.35, 0.75)


class Payoff(Step[Session]):
    short = "Start"
    title = "One shock, or a smear?"
    idea = (
        "From a few hundred flow simulations (CFD), a model predicts the pressure at any angle "
        "of attack α and Mach number M∞ at once. Dark is suction, and it ends in a shock.\n\n"
        "The standard model uses proper orthogonal decomposition (POD). O. T. Schmidt's "
        "mollified-sharp method, here in our refined form, splits the pressure first."
    )
    gist = "Two models predict the pressure from the same simulations. Dark is suction."
    wording = Wording(
        "{slider} goes from {start} to {end}, where nothing was simulated. Whose shock is sharper?",
        OPTIONS,
        2,
        "Standard POD blends shocks that lie apart. The method moves a single one into place.",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.between_cases(snapshots, moves.main_parameter(snapshots), 0.1)

    def answer(self) -> answers.Answer:
        return answers.sharper_model(self.session.study, self.move)

    def build(self) -> tuple[Any, list[Any]]:
        session = self.session
        window = Window(session.domain, _CLOSE)
        self._plots = {
            name: CpPlot(session, window, f"{self.short.lower()}-{name}", title)
            for name, title in _TITLES.items()
        }
        curves: dict[str, Any] = {"CFD": {"color": theme.MOLLIFIED, "line_width": 4}}
        curves |= {title: model_style(name) for name, title in _MODELS.items()}
        self._surface = SurfacePlot(f"{self.short.lower()}-surface", session, curves)
        onward = button("Open the refined model in Predict", self._open_in_predict)
        figure = column(row(*self._plots.values(), share=1.7), self._surface)
        return figure, [self.other_flight_control(), onward]

    def update(self) -> None:
        state, study = self.state, self.session.study
        settings, is_revealed = state.settings, self.attempt.is_revealed
        work = lambda: {name: study.model(name, settings) for name in _MODELS}  # noqa: E731
        models = self.need(self.session.jobs.request("payoff", settings, work, REFIT_DELAY))
        if not (models and self.changed("fields", models, state.condition, is_revealed)):
            return
        predictions = {name: each.predict(**state.condition) for name, each in models.items()}
        for name, each in predictions.items():
            self._plots[name].show(each.cp, each.domain)
        walls, case = {_MODELS[k]: v.wall for k, v in predictions.items()}, self.session.case_here()
        self._surface.show(walls | ({"CFD": case.wall} if case else {}))
        text = predictions["refined"].label
        if case and case.case.is_test:
            text += ", a test case that neither has seen"
            if is_revealed:
                theirs, ours = (
                    comparison.case_errors(each, case, case.cp).rel_l2
                    for each in predictions.values()
                )
                text += f": standard POD is off by {theirs:.1%}, the method by {ours:.1%}"
        outside = " ⚠ Outside the simulated cases." * predictions["refined"].extrapolated
        self.result.text = f"{text}.{outside}"

    def _open_in_predict(self) -> None:
        self.outer.state.go_to(
            self.state.condition, tab="Predict", output="fields", model="refined"
        )


class Shaping(Payoff):
    short = "Shape"
    title = "Change the airfoil"
    idea = (
        "The paper varies α and M∞ over one airfoil. A designer varies the shape as well.\n\n"
        "Each flow is first slid up or down until its wall lies on the mean wall. There the "
        "split works as before, and a prediction slides back to its own outline."
    )
    gist = "Each flow slides onto the mean airfoil, is modelled there, and slides back."
    wording = Wording(
        "The {slider} goes from {start} to {end}, a new airfoil. Whose shock is sharper?",
        OPTIONS,
        2,
        "A change of shape moves the shock just as M∞ does, and POD blends it all the same.",
        "Drag the {slider} to {end}.",
        "naca-family",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.between_cases(snapshots, moves.shape_parameter(snapshots), 0.3)

    def answer(self) -> answers.Answer:
        if not self.session.snapshots.has_shapes:
            raise MsdError("All its cases have the same airfoil.")
        return super().answer()
