"""The first and the last step: standard POD beside the method, while a shock moves."""

from functools import partial
from typing import Any

import param

from msd_core.front import comparison
from msd_core.plot import theme

from ...plots.field import CpPlot, Window
from ...plots.surface import SurfacePlot, model_style
from ...session import REFIT_DELAY, Session
from ...widgets.controls import button, column, condition_slider, row
from .question import Outcome
from .step import Step

_MODELS = {"standard": "Standard POD", "refined": "Mollified-sharp"}
_CLOSE = (-0.15, 1.25, -0.35, 0.75)


class Payoff(Step):
    short = "Start"
    title = "One shock, or a smear?"
    idea = (
        "A flow simulation (CFD) takes minutes. From a few hundred of them, a model predicts the "
        "pressure at any angle of attack α and Mach number M∞ at once. Colours show the pressure "
        "coefficient Cp: dark is suction, and it ends in a shock.\n\n"
        "The standard model blends stored fields, by proper orthogonal decomposition (POD). "
        "O. T. Schmidt's mollified-sharp method, here in our refined form, takes the shock out "
        "first and then moves it. The next steps show how."
    )
    gesture = "Drag M∞, or press ▶, and watch where the contour lines crowd."
    question = "Between two simulated Mach numbers, whose shock is sharper?"
    options = tuple(_MODELS.values())
    tested_by = "mach"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        if not self.state.is_placed and session.snapshots.test:  # any model shines on the others
            with param.parameterized.discard_events(self.state):
                self.state.go_to(comparison.telling_case(session.snapshots.test))
            self.state.is_placed = False
            session.rescale()
        window = Window(session.domain, _CLOSE)
        self._plots = {
            name: CpPlot(session, window, f"{self.short.lower()}-{name}", title)
            for name, title in _MODELS.items()
        }
        curves: dict[str, Any] = {"CFD": {"color": theme.MOLLIFIED, "line_width": 4}}
        curves |= {title: model_style(name) for name, title in _MODELS.items()}
        self._surface = SurfacePlot(f"{self.short.lower()}-surface", session, curves)
        self._outcome: Outcome | None = None
        figure = column(row(*self._plots.values(), share=1.7), self._surface)
        self.assemble(self._controls(), figure)

    def _controls(self) -> list[Any]:
        return [condition_slider(self.session, name) for name in ("mach", "alpha")]

    def update(self) -> None:
        state, study = self.state, self.session.study
        settings = state.settings
        work = lambda: {name: study.model(name, settings) for name in _MODELS}  # noqa: E731
        models = self.need(self.session.jobs.request("payoff", settings, work, REFIT_DELAY))
        if not (models and self.changed("fields", models, state.condition)):
            return
        predictions = {name: each.predict(**state.condition) for name, each in models.items()}
        for name, each in predictions.items():
            self._plots[name].show(each.cp, each.domain)
        walls, case = {_MODELS[k]: v.wall for k, v in predictions.items()}, self.session.case_here()
        self._surface.show(walls | ({"CFD": case.wall} if case else {}))
        (_, blended), (x, moved) = map(comparison.steepest_rise, predictions.values())
        self._outcome = (
            int(moved > blended),
            (
                f"At x = {x:.2f}, Cp rises by {moved:.0f} per chord, against {blended:.0f} with "
                "standard POD."
            ),
        )
        label = predictions["refined"].label
        self.result.text = (
            f"{label}." + " ⚠ Outside the simulated cases." * predictions["refined"].extrapolated
        )
        if case and case.case.is_test:
            theirs, ours = (
                comparison.case_errors(each, case, case.cp).rel_l2 for each in predictions.values()
            )
            self.result.text = (
                f"{label}, a test case that neither has seen: standard POD is off by {theirs:.1%}, "
                f"the method by {ours:.1%}."
            )

    def finding(self) -> Outcome | None:
        return self._outcome


class Shaping(Payoff):
    short = "Shape"
    title = "Thicken the airfoil"
    idea = (
        "The paper varies α and M∞ over one airfoil. A designer varies the shape, and that moves "
        "shocks just as much.\n\n"
        "Each flow is first slid up or down until its wall lies on the mean wall. There the "
        "split works as before, and a prediction slides back to its own outline."
    )
    gesture = "Drag the thickness, and watch each shock move or smear."
    question = "For an airfoil that was never simulated, whose shock is sharper?"

    def _controls(self) -> list[Any]:
        session = self.session
        if not session.snapshots.has_shapes:
            opening = partial(session.open_study, "naca-family")
            label = "Open the NACA family, whose shapes vary"
            return [button(label, opening, css_classes=["primary"]), *super()._controls()[:1]]
        others = list(self.state.others)
        self.tested_by = "thickness" if "thickness" in others else others[0]
        return [condition_slider(session, name) for name in (self.tested_by, "mach")]
