"""Step 7: our own refinement, beside the paper's model."""

from typing import Any

from msd_core import Snapshots
from msd_core.airfoil.body.metrics import relative_l2
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.teaching import answers, jumps, moves

from ...airfoil_session import AirfoilSession
from ...plots.base import add_rule
from ...plots.chart import Chart
from ...plots.field import FieldPlot, Window
from ...plots.overlays import FrameLines
from ...widgets.controls import column, row
from .lesson_step import LessonStep
from .question import Script

_MODELS = "paper", "refined"
_NAMES = {name: theme.MODEL_NAMES[name] for name in _MODELS}
_PAUSE = 4  # stops that Show me spends on each side of the jump


class Refining(LessonStep[AirfoilSession]):
    """The step that compares how smoothly p* changes in the paper's and the refined model."""

    short = "Beyond the paper"
    title = "Bend the frame"
    idea = (
        "Everything so far is the paper's: a straight frame for each sector that has a shock, "
        "and Gaussian processes.\n\n"
        "Our refined model keeps the exact split, but has one frame per side, which follows the "
        "shock (thick line) and widens away from the wall. Splines replace the Gaussian "
        "processes."
    )
    gist = "Our refined model has one curved frame for each side, and splines for its regression."
    equation = (
        r"\hat p = \hat{\tilde p} + \sum_{\text{sides}} \hat p^{\star}\bigl(x - \hat "
        r"x^{\star}(y),\, y\bigr)"
    )
    pace = 0.15
    symbols = "x*(y) is the shock's position at the height y."
    wording = Script(
        "{slider} moves smoothly from {start} to {end}. Whose p* changes in sudden jumps?",
        (*_NAMES.values(), "Neither", "Both"),
        0,
        "The paper's model switches a sector's whole correction on or off.",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.between_cases(snapshots, moves.main_parameter(snapshots), 0.4)

    def answer(self) -> answers.Answer:
        return answers.jumping_model(self.session.study, self.move)

    def stops(self) -> list[float]:
        """Return stops over the whole move, pausing on both sides of the paper's largest jump."""
        largest = self._jumps()["paper"][0]
        stops = [*self.move.stops(9), *[largest.before, largest.after] * _PAUSE]
        return sorted(stops, reverse=self.move.end < self.move.start)

    def _jumps(self) -> dict[str, list[jumps.Jump]]:
        return {name: jumps.sharp_jumps(self.session.study, name, self.move) for name in _MODELS}

    def build(self) -> tuple[Any, list[Any]]:
        session = self.session
        window = Window(session.domain)
        self._sharp, self._errors = (
            [
                FieldPlot(window, f"step-{name}-{kind}", f"{_NAMES[name]}: {title}", scale)
                for name in _MODELS
            ]
            for kind, title, scale in (
                ("sharp", "p*", palette.SHARP_SCALE),
                ("error", "error", palette.ERROR_SCALE),
            )
        )
        self._frames = [FrameLines(plot.figure) for plot in self._sharp]
        label = session.space.parameter(self.move.name).label
        ends = sorted((self.move.start, self.move.end))
        axes = {"x_range": (ends[0], ends[1] + 0.02 * (ends[1] - ends[0] or 1)), "from_zero": True}
        self._chart = chart = Chart("step-jumps", "Guess first", label, "% of the field", **axes)
        for name in _MODELS:
            colour = theme.MODEL_COLOURS[name]
            chart.add(
                "segment", f"{name} stems", "x0", "x1", "y1", y0=0, color=colour, line_width=2
            )
            chart.dots(_NAMES[name], colour, size=8, marker=theme.MODEL_PENS[name].marker)
        chart.legend(*_NAMES.values(), columns=1)
        self._now = add_rule(chart.figure, "height")
        fields = column(row(*self._sharp), row(*self._errors), share=2)
        return row(fields, chart), [self.other_flight_control()]

    def update(self) -> None:
        state, models = self.state, self.need(self.session.models())
        self._now.location = state.get(self.move.name)
        found = None  # the jumps give the answer away, so they stay hidden until asked for
        if self.is_revealed or self.attempt.wants_showing:
            found = self.session.jobs.request("jumps", None, self._jumps).fresh
        if self.changed("jumps", found):
            self._show_jumps(found or {})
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
                f"Nearest {'test' if case.is_test else 'training'} case: {case.label}.\n"
                f"The paper's model is off by {errors[0]:.1%}, "
                f"the refined model by {errors[1]:.1%}."
            )

    def _show_jumps(self, found: dict[str, list[jumps.Jump]]) -> None:
        self._chart.clear()
        self._chart.figure.title.text = "Jumps of p*" if found else "Guess first"
        for name, own in found.items():
            places, sizes = [each.after for each in own], [each.size for each in own]
            self._chart[f"{name} stems"].show(places, places, sizes)
            self._chart[_NAMES[name]].show(places, sizes)
