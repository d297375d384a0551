"""Two steps that lay standard POD beside the method while a shock moves."""

from typing import Any

from bokeh.models import BoxAnnotation

from msd_core import Snapshots
from msd_core.plot.theme import MODEL_NAMES
from msd_core.teaching import answers, comparison, moves

from ...airfoil_session import AirfoilSession
from ...plots.base import add_rule
from ...plots.field import CpPlot, Window
from ...plots.profiles import CFD, LINE_COLOUR, ProfilePlots
from ...session import REFIT_DELAY, BaseSession
from ...widgets.controls import button, column, row
from .lesson_step import LessonStep
from .question import Script

_MODELS = "standard", "refined"
OPTIONS = MODEL_NAMES["standard"], "Neither", MODEL_NAMES["refined"]
_WHOLE = -0.1, 1.15, -0.25, 0.6
_HALF_WIDTH, _HEIGHTS = 0.17, (0.03, 0.35)  # of the close-up, in chords
_SHOCK_SLOPE = 4  # Cp per chord, above which the close-up follows a rise


class Payoff(LessonStep[AirfoilSession]):
    """The opening step, which compares the shocks of standard POD and the refined model."""

    short = "Start"
    title = "One shock, or a smear?"
    idea = (
        "From a few hundred flow simulations (CFD), a model predicts the pressure at any angle "
        "of attack α and Mach number M∞ at once. Dark is suction, and it ends in a shock.\n\n"
        "Standard POD (proper orthogonal decomposition) blends the simulations. The refined "
        "model, our form of O. T. Schmidt's mollified-sharp method, splits off the shock first."
    )
    gist = "Two models predict the pressure from the same simulations. Dark is suction."
    symbols = (
        "Cp is the pressure coefficient, negative in suction. x/c and y/c are measured from the "
        "nose, in airfoil lengths (chords)."
    )
    wording = Script(
        "{slider} goes from {start} to {end}, where nothing was simulated. Whose shock is sharper?",
        OPTIONS,
        2,
        "Standard POD blends shocks that lie apart. The refined model moves one into place.",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.between_cases(snapshots, moves.main_parameter(snapshots), 0.1)

    def answer(self) -> answers.Answer:
        return answers.sharper_model(self.session.study, self.move)

    def build(self) -> tuple[Any, list[Any]]:
        session, name = self.session, self.short.lower()
        x, _ = comparison.cp_profile(session.snapshots[self.state.case]).steepest
        self._window = window = Window(
            session.domain, (x - _HALF_WIDTH, x + _HALF_WIDTH, *_HEIGHTS)
        )
        self._plots = {
            model: CpPlot(session, window, f"{name}-{model}", f"{MODEL_NAMES[model]}: Cp")
            for model in _MODELS
        }
        self._plots[CFD] = CpPlot(session, window, f"{name}-cfd", "CFD: Cp")
        self._whole = CpPlot(
            session, Window(session.domain, _WHOLE), f"{name}-whole", "Where the close-ups are"
        )
        self._outline_close_up()
        grid = session.domain.grid
        y = float(grid.y[grid.nearest_row(comparison.LINE_Y)])
        for plot in self._plots.values():
            add_rule(plot.figure, "width", y, line_color=LINE_COLOUR, line_width=2)
        self._profiles = ProfilePlots(name, (CFD, *_MODELS), ("x/c", "Cp"), window.x_range, 2)
        onward = button("Open the refined model in Predict", self._open_in_predict)
        below: list[Any] = [self._profiles.values, self._profiles.slopes]
        # On a projector, the large type leaves no room for a third figure.
        if not self.outer.state.is_projected:
            below.insert(0, self._whole)
        figure = column(row(*self._plots.values(), share=1.6), row(*below))
        return figure, [self.other_flight_control(), onward]

    def _outline_close_up(self) -> None:
        """Draw a box on the picture of the whole airfoil, which follows the close-up's zoom."""
        x, y = self._window.x_range, self._window.y_range
        sides = {
            "left": (x, "start"),
            "right": (x, "end"),
            "bottom": (y, "start"),
            "top": (y, "end"),
        }
        box = BoxAnnotation(fill_alpha=0, line_color="white", line_alpha=1, line_width=2)
        for side, (span, end) in sides.items():
            setattr(box, side, getattr(span, end))
            span.js_link(end, box, side)
        box.level = "overlay"
        self._whole.figure.renderers = [*self._whole.figure.renderers, box]

    def update(self) -> None:
        state, study = self.state, self.session.study
        settings, is_revealed = state.settings, self.is_revealed
        work = lambda: {name: study.model(name, settings) for name in _MODELS}  # noqa: E731
        models = self.need(self.session.jobs.request(self.short, settings, work, REFIT_DELAY))
        self._show_cfd()
        if not (models and self.changed("fields", models, state.condition, is_revealed)):
            return
        predictions = {name: each.predict(**state.condition) for name, each in models.items()}
        for name, each in predictions.items():
            self._plots[name].show(each.cp, each.domain)
        refined, case = predictions["refined"], self.session.case_here()
        self._whole.show(refined.cp, refined.domain)
        profiles = {name: comparison.cp_profile(each) for name, each in predictions.items()}
        self._profiles.show(profiles | ({CFD: comparison.cp_profile(case)} if case else {}))
        x, slope = profiles["refined"].steepest
        if slope > _SHOCK_SLOPE:
            self._window.keep_in_view(x)
        is_borrowed = self.session.study is not self.outer.study
        text = f"NACA family, {refined.label}" if is_borrowed else refined.label
        if case and case.case.is_test:
            text += ", a test case that neither has seen"
            if is_revealed:
                theirs, ours = (
                    comparison.case_errors(each, case, case.cp).rel_l2
                    for each in predictions.values()
                )
                text += f": standard POD is off by {theirs:.1%}, the refined model by {ours:.1%}"
        outside = " ⚠ Outside the simulated cases." if refined.extrapolated else ""
        self.result.text = f"{text}.{outside}"

    def _show_cfd(self) -> None:
        """Show the simulation at the sliders' condition, or else the nearest one."""
        nearest, plot = self.session.snapshots[self.state.case], self._plots[CFD]
        if self.changed("CFD", nearest):
            plot.show(nearest.cp, nearest.domain)
        parameter = self.session.space.parameter(self.move.name)
        there = parameter.text(nearest.case.condition[parameter.name])
        is_here = self.session.case_here() is not None
        plot.figure.title.text = "CFD, the truth: Cp" if is_here else f"Nearest CFD: {there}"

    def _open_in_predict(self) -> None:
        def show(state: Any) -> None:
            state.show_prediction(self.state.condition, model="refined")

        if self.session.study is self.outer.study:
            show(self.outer.state)
        else:
            self.outer.open_study(self.wording.shown_by, then=show)


class Shaping(Payoff):
    """Step 8, the same comparison while the airfoil's shape changes."""

    short = "Shape"
    title = "Change the airfoil"
    idea = (
        "The paper varies α and M∞ over one airfoil. A designer varies the shape as well.\n\n"
        "Each flow is first slid up or down until its wall lies on the mean wall. There the "
        "split works as before, and a prediction slides back to its own outline."
    )
    gist = "Each flow slides onto the mean airfoil, is modelled there, and slides back."
    symbols = "The thickness and the camber, which is the bend of its middle line, are in chords."
    wording = Script(
        "The {slider} goes from {start} to {end}, a new airfoil. Whose shock is sharper?",
        OPTIONS,
        2,
        "A change of shape moves the shock just as M∞ does, and POD blends it all the same.",
        "Drag the {slider} to {end}.",
        "naca-family",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.between_cases(snapshots, moves.shape_parameter(snapshots), 0.3)

    @classmethod
    def borrows(cls, session: BaseSession) -> str:
        has_shapes = isinstance(session, AirfoilSession) and session.snapshots.has_shapes
        return "" if has_shapes else cls.wording.shown_by
