"""The base of every lesson step: one idea, its equation, its question and its figure."""

from functools import partial
from typing import Any, ClassVar, cast

import panel as pn
import param

from msd_core import Snapshots
from msd_core.for_app import SPECS, answers, moves

from ...labels import changed_settings
from ...plots.projector import enlarge
from ...widgets import style
from ...widgets.controls import bar, button, column, condition_slider, part_of_page, row, slider
from ...widgets.equation import Equation
from ...widgets.shell import CopyLink
from ...widgets.text import Text
from ..view import AnySession, View
from .question import Attempt, Progress, Question, Script


class LessonStep(View[AnySession]):
    """One step of the lesson, with sliders of its own.

    `self.state` and `self.session` belong to this step alone. `self.outer` is the session of the
    other tabs.
    """

    short: ClassVar[str]
    title: ClassVar[str]
    idea: ClassVar[str]
    gist: ClassVar[str]  # a short form of `idea` for a projector, where a speaker explains
    equation: ClassVar[str] = ""
    wording: ClassVar[Script]
    pace: ClassVar[float] = 0.1  # seconds that Show me stays at each stop

    def __init__(self, outer: AnySession, attempt: Attempt) -> None:
        self.outer, self.attempt, self._number = outer, attempt, outer.state.step
        self.move = self.plan(cast(Snapshots, outer.cases))
        state = outer.state_type(outer.study)
        state.set_all(self.move.opening)
        self._opening = state.slider_values()
        state.set_all(outer.state.values_for_step())
        super().__init__(outer.for_lesson(state))
        state.param.watch(self._on_change, list(state.param))
        self.result = Text(tone="lead", align="center")
        self._changed = Text(tone="warning", margin=(0, 8))
        self._question = Question(
            self.wording, self.move, attempt, outer, self._show_me, self._put_back
        )
        self._lay_out(*self.build())

    def plan(self, snapshots: Snapshots) -> moves.Move:
        """Return the step's opening slider values, and the move that its question is about."""
        raise NotImplementedError

    def answer(self) -> answers.Answer:
        """Compute the answer from the data and `self.move` alone. This runs in the background."""
        raise NotImplementedError

    def build(self) -> tuple[Any, list[Any]]:
        """Return the figure, and a list of the controls other than the question's slider."""
        raise NotImplementedError

    def stops(self) -> list[float]:
        """Return the values that "Show me" visits. This is called only once the answer is known."""
        return self.move.stops(7)

    def control(self, name: str) -> Any:
        is_condition = name in self.session.space.names
        return (condition_slider if is_condition else slider)(self.session, name)

    def other_flight_control(self) -> Any:
        """Return the slider of α if the question moves M∞, and otherwise that of M∞."""
        return self.control("alpha" if self.move.name == "mach" else "mach")

    def refresh(self) -> None:
        state, wanted = self.state, self.outer.state.values_for_step()
        if wanted != self._moved_sliders():  # changed by Back, Forward, Reset or Show me
            with param.parameterized.discard_events(state):
                state.set_all(self._opening | wanted)
            # During Show me, keep the colour limits fixed, as in a drag.
            if self.attempt.remaining_stops is None:
                self.session.rescale()
        self.outer.state.step_values[self._number] = self._moved_sliders()
        self.session.measurement = self.outer.measurement
        self.session.update_controls()
        hidden = changed_settings(self.session, besides=self._sliders)
        self._changed.text = f"Changed: {state.settings.format_values(hidden)}" if hidden else ""
        job = self.session.jobs.request("answer", self._number, self.answer)
        if self.attempt.remaining_stops == [] and not job.running:
            self.attempt.remaining_stops = self.stops() if job.fresh else None
            self._schedule_stop()
        self._question.update(job, self._progress())
        super().refresh()

    def _moved_sliders(self) -> dict[str, Any]:
        """Return the slider values that differ from the step's opening ones, by name."""
        return {k: v for k, v in self.state.slider_values().items() if v != self._opening[k]}

    def _progress(self) -> Progress:
        name, moved = self.move.name, self._moved_sliders()
        step = self._question_slider.step if self._question_slider.scale == "linear" else 0
        has_arrived = self.move.ends_at(self.state.get(name), step)
        return Progress(name in moved, has_arrived, [each for each in moved if each != name])

    def _on_change(self, *_: object) -> None:
        self.attempt.remaining_stops = None  # the user has taken over
        self._go_to(self._moved_sliders())

    def _go_to(self, moved_sliders: dict[str, Any]) -> None:
        """Store the values of the moved sliders and redraw.

        All others return to their opening values.
        """
        self.outer.state.step_values[self._number] = moved_sliders
        self.outer.note_change()

    def _show_me(self) -> None:
        self.attempt.wants_showing, self.attempt.remaining_stops = True, []
        self._go_to({})

    def _schedule_stop(self) -> None:
        self.outer.jobs.debounce("tour", self.pace, self._visit_next_stop)

    def _visit_next_stop(self) -> None:
        attempt, outer = self.attempt, self.outer.state
        if self.session.is_held or (outer.tab, outer.step) != ("Learn", self._number):
            attempt.remaining_stops = None
        if attempt.remaining_stops:
            value, *rest = attempt.remaining_stops
            attempt.remaining_stops = rest or None
            self._go_to({self.move.name: value})
            self._schedule_stop()

    def _put_back(self) -> None:
        """Return all sliders but the question's to their opening values."""
        self._go_to({k: v for k, v in self._moved_sliders().items() if k == self.move.name})

    def _reset(self) -> None:
        vars(self.attempt).update(vars(Attempt()))
        self._go_to({})

    def _lay_out(self, figure: Any, controls: list[Any]) -> None:
        is_projected, question_slider = self.outer.state.is_projected, self.control(self.move.name)
        self._question_slider, question_slider.mark = question_slider, self.move.end
        self._sliders = [each.name for each in (question_slider, *controls) if each.name in SPECS]
        words = pn.Column(
            Text(self.title, "title", margin=(6, 8, 2, 8)),
            Text(self.gist if is_projected else self.idea, "prose"),
            *([Equation(self.equation, margin=(4, 8))] if self.equation else []),
            sizing_mode="stretch_width",
            **part_of_page("step-words"),
        )
        panel = pn.Column(
            words,
            *self._question.parts(question_slider),
            self._navigation(),
            sizing_mode="stretch_both",
            margin=(2, 8, 2, 4),
            styles=style.PANEL | {"border-radius": "6px", "padding": "4px 6px"},
            **part_of_page("step-panel", *(["projected"] if is_projected else [])),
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
            leave = button("Leave", partial(state.set, "msd_projector", "off"))
            return bar(back, button("Reset", self._reset), leave, CopyLink(), *buttons[2:])
        return bar(*buttons)
