"""The base of every lesson step: one idea, its equation, its question and its figure."""

from functools import partial
from typing import Any, ClassVar, cast

import panel as pn
import param

from msd_core import Settings, Snapshots
from msd_core.study.base import Study
from msd_core.teaching import answers, moves

from ...attempt import Attempt
from ...downloads import joined_name
from ...labels import changed_settings
from ...plots.projector import enlarge
from ...session import BaseSession
from ...widgets import style
from ...widgets.controls import bar, button, column, condition_slider, part_of_page, row, slider
from ...widgets.equation import Equation
from ...widgets.figure_pane import FigurePane
from ...widgets.shell import CopyLink
from ...widgets.text import Text
from ..view import AnySession, View
from .question import Progress, Question, Script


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
    symbols: ClassVar[str] = ""  # explains those that first appear in this step
    wording: ClassVar[Script]
    has_own_data: ClassVar[bool] = False  # whether it draws `wording.shown_by`, whatever is in use
    pace: ClassVar[float] = 0.1  # seconds that Show me stays at each stop

    def __init__(self, outer: AnySession, study: Study[Any]) -> None:
        """Build the step on `study`: the one in use, or the one that `borrows` names."""
        self.outer, self._number = outer, outer.state.step
        self.move = self.plan(cast(Snapshots, study.cases))
        state = outer.state_type(study)
        state.set_all(self.move.opening)
        self._opening = state.slider_values()
        state.set_all(self._wanted())
        super().__init__(outer.for_lesson(state))
        state.param.watch(self._on_change, list(state.param))
        self.result = Text(tone="lead", align="center")
        self._changed = Text(tone="warning", margin=(0, 8))
        self._question = Question(
            self.wording, self.move, self.session, self._show_me, self._put_back
        )
        self._lay_out(*self.build())

    @classmethod
    def borrows(cls, session: BaseSession) -> str:
        """Return the bundled airfoils that stand in for the data in use, or "" if none need to."""
        return ""

    @property
    def attempt(self) -> Attempt:
        return self.outer.state.attempts.setdefault(self._number, Attempt())

    @property
    def is_revealed(self) -> bool:
        """Whether the figures may give the answer away."""
        return self.attempt.is_revealed or self._question.is_inapplicable

    def file_name(self, what: str) -> str:
        data = self.wording.shown_by if self.has_own_data else self.session.study.dataset.name
        values = {name: self.state.get(name) for name in self.move.opening | self._moved_sliders()}
        return joined_name(data, f"step-{self._number}-{what}", [values])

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
        state, wanted = self.state, self._wanted()
        if wanted != self._moved_sliders():  # changed by Back, Forward, Reset or Show me
            with param.parameterized.discard_events(state):
                state.set_all(self._opening | wanted)
            # During Show me, keep the colour limits fixed, as in a drag.
            if self.attempt.remaining_stops is None:
                self.session.rescale()
        self.outer.state.step_values[self._number] = self._moved_sliders()
        self.session.update_controls()
        hidden = changed_settings(self.session, besides=self._sliders)
        self._changed.text = f"Changed: {state.settings.format_values(hidden)}" if hidden else ""
        job = self.session.jobs.request("answer", self._number, self.answer)
        if self.attempt.remaining_stops == [] and not job.running:
            self.attempt.remaining_stops = self.stops() if job.fresh else None
            self._schedule_stop()
        self._question.update(self.attempt, job, self._progress())
        super().refresh()

    def _wanted(self) -> dict[str, Any]:
        """Return the stored values of this step's sliders. A link may name some that it lacks."""
        stored = self.outer.state.step_values.get(self._number, {})
        return {name: value for name, value in stored.items() if name in self._opening}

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
        self.outer.state.attempts[self._number] = Attempt()
        self._go_to({})

    def _lay_out(self, figure: Any, controls: list[Any]) -> None:
        is_projected, question_slider = self.outer.state.is_projected, self.control(self.move.name)
        self._question_slider, question_slider.mark = question_slider, self.move.end
        self._sliders = [
            each.name for each in (question_slider, *controls) if each.name in Settings.specs()
        ]
        panel = step_panel(
            step_words(type(self), is_projected),
            *self._question.parts(question_slider),
            self._navigation(),
            is_projected=is_projected,
        )
        headline = bar(self.result)
        headline.css_classes = [*headline.css_classes, "step-headline"]
        # Symbols are explained under the equation or, if there is none, under the figure.
        legend = [bar(Text(self.symbols, "caption"))] if self.symbols and not self.equation else []
        self.dimmed = column(headline, figure, *legend)
        self.layout = row(panel, column(self.dimmed, self._changed, bar(*controls)))
        if is_projected:
            enlarge(pane.plot for pane in self.layout.select(FigurePane))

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


def step_words(step: type[LessonStep[Any]], is_projected: bool) -> pn.Column:
    """Return a step's title, its idea, its equation and what its symbols mean."""
    return pn.Column(
        Text(step.title, "title", margin=(6, 8, 2, 8)),
        Text(step.gist if is_projected else step.idea, "prose"),
        *([Equation(step.equation, margin=(4, 8))] if step.equation else []),
        *([Text(step.symbols, "caption")] if step.equation and step.symbols else []),
        sizing_mode="stretch_width",
        **part_of_page("step-words"),
    )


def step_panel(*parts: Any, is_projected: bool) -> pn.Column:
    """Return the grey panel beside a step's figure."""
    return pn.Column(
        *parts,
        sizing_mode="stretch_both",
        margin=(2, 8, 2, 4),
        styles=style.PANEL | {"border-radius": "6px", "padding": "4px 6px"},
        **part_of_page("step-panel", *(["projected"] if is_projected else [])),
    )
