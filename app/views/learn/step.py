"""The frame of a lesson step: one idea, its equation, its question and its figure."""

from functools import partial
from typing import Any, ClassVar

import panel as pn
import param

from msd_core import Snapshots
from msd_core.for_app import SPECS, answers, moves

from ...labels import departures, summarize
from ...plots.projector import enlarge
from ...state import new_state
from ...widgets import style
from ...widgets.controls import bar, button, column, condition_slider, part_of_page, row, slider
from ...widgets.equation import Equation
from ...widgets.text import Text
from ..view import AnySession, View
from .question import Attempt, Question, Wording


class Step(View[AnySession]):
    """`self.state` is the step's own. `self.outer` is the session of the other tabs."""

    short: ClassVar[str]
    title: ClassVar[str]
    idea: ClassVar[str]
    gist: ClassVar[str]  # stands for the idea on a projector, where someone is talking
    equation: ClassVar[str] = ""
    wording: ClassVar[Wording]

    def __init__(self, outer: AnySession, attempt: Attempt) -> None:
        self.outer, self.attempt, self._number = outer, attempt, outer.state.step
        self.move = self.plan(outer.cases)
        state = new_state(outer.study)
        state.set_all(self.move.opening)
        self._opening = state.slider_values()
        state.set_all(outer.state.values_for_step())
        super().__init__(outer.for_lesson(state))
        state.param.watch(self._on_change, list(state.param))
        self.result = Text(tone="lead", align="center")
        self._changed = Text(tone="warning", margin=(0, 8))
        self._question = Question(self.wording, self.move, attempt, outer, self._make_move)
        self._lay_out(*self.build())

    def plan(self, snapshots: Snapshots) -> moves.Move:
        """Where the step opens, and the move that its question is about."""
        raise NotImplementedError

    def answer(self) -> answers.Answer:
        """From the data and `self.move` alone. It runs in the background."""
        raise NotImplementedError

    def build(self) -> tuple[Any, list[Any]]:
        """The figure, and the controls other than the one that the question is about."""
        raise NotImplementedError

    def control(self, name: str) -> Any:
        is_condition = name in self.session.space.names
        return (condition_slider if is_condition else slider)(self.session, name)

    def other_flight_control(self) -> Any:
        return self.control("alpha" if self.move.name == "mach" else "mach")

    def refresh(self) -> None:
        state, wanted = self.state, self.outer.state.values_for_step()
        if wanted != self._departures():  # by Back, Forward or Reset
            with param.parameterized.discard_events(state):
                state.set_all(self._opening | wanted)
            self.session.rescale()
        self.outer.state.step_values = self._number, self._departures()
        self.session.measurement = self.outer.measurement
        self.session.update_controls()
        hidden = departures(state.settings, besides=self._sliders) * self.outer.has_airfoil
        self._changed.text = f"Changed: {summarize(state.settings, hidden)}" if hidden else ""
        job = self.session.jobs.request("answer", self._number, self.answer)
        self._question.update(job, state.get(self.move.name) != self.move.start)
        super().refresh()

    def _departures(self) -> dict[str, Any]:
        return {k: v for k, v in self.state.slider_values().items() if v != self._opening[k]}

    def _on_change(self, *_: object) -> None:
        self.outer.state.step_values = self._number, self._departures()
        self.outer.note_change()

    def _make_move(self) -> None:
        self.outer.state.step_values = self._number, {self.move.name: self.move.end}
        self.outer.note_change()

    def _reset(self) -> None:
        self.attempt.guess, self.attempt.is_revealed = None, False
        self.outer.state.step_values = self._number, {}
        self.outer.note_change()

    def _lay_out(self, figure: Any, controls: list[Any]) -> None:
        is_projected, tested = self.outer.state.is_projected, self.control(self.move.name)
        self._sliders = [each.name for each in (tested, *controls) if each.name in SPECS]
        words = pn.Column(
            Text(self.title, "title", margin=(6, 8, 2, 8)),
            Text(self.gist if is_projected else self.idea, "prose"),
            *([Equation(self.equation, margin=(4, 8))] if self.equation else []),
            sizing_mode="stretch_width",
            **part_of_page("step-words"),
        )
        panel = pn.Column(
            words,
            *self._question.parts(tested),
            self._navigation(),
            sizing_mode="stretch_both",
            margin=(2, 8, 2, 4),
            styles=style.PANEL | {"border-radius": "6px", "padding": "4px 6px"},
            **part_of_page("step-panel", *["projected"] * is_projected),
        )
        headline = bar(self.result)
        headline.css_classes = [*headline.css_classes, "step-headline"]
        self.dimmed = column(headline, figure)
        self.layout = row(panel, column(self.dimmed, self._changed, bar(*controls)))
        if is_projected:
            enlarge(pane.object for pane in self.layout.select(pn.pane.Bokeh))

    def _navigation(self) -> Any:
        state, number = self.outer.state, self._number
        back = button(
            "Back",
            partial(state.set, "step", number - 1),
            disabled=number - 1 not in state.param.step.objects,
        )
        if number < state.param.step.objects[-1]:
            onward = button("Next", partial(state.set, "step", number + 1))
        else:
            label = "Explore" if state.is_projected else "Explore it yourself"
            onward = button(label, partial(state.set, "tab", "Decompose"))
        onward.css_classes = ["primary"]
        buttons = [back, button("Reset step", self._reset), pn.HSpacer(), onward]
        if state.is_projected:
            buttons.insert(2, button("Leave (Esc)", partial(state.set, "msd_projector", "off")))
        return bar(*buttons)
