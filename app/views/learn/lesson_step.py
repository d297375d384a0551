"""The base of every lesson step: one idea, its equation, its question and its figure."""

from collections.abc import Sequence
from typing import Any, ClassVar, cast

from msd_core import Snapshots
from msd_core.study.base import Study
from msd_core.teaching import answers, moves

from ...attempt import Attempt
from ...jobs import Job
from ..view import AnySession
from .lesson_page import LessonPage
from .question import Progress, Question, Script

_SITE_STOPS = 33  # evenly spaced along the question's slider


class LessonStep(LessonPage[AnySession]):
    """One step of the lesson.

    Of the reader's attempt, its figures may depend on `is_revealed` and `wants_showing` alone,
    since the exported site records them for nothing else.
    """

    wording: ClassVar[Script]
    has_own_data: ClassVar[bool] = False  # whether it draws `wording.shown_by`, whatever is in use
    is_in_handout: ClassVar[bool] = False  # whether its gist and its equation are printed there
    pace: ClassVar[float] = 0.1  # seconds that Show me stays at each stop

    def __init__(self, outer: AnySession, study: Study[Any]) -> None:
        """Build the step on `study`: the one in use, or the one that `borrows` names."""
        self.move = self.plan(cast(Snapshots, study.cases))
        super().__init__(outer, study, self.move.opening)
        self.question = Question(
            self.wording, self.move, self.session, self._show_me, self._put_back
        )
        figure, controls = self.build()
        self._question_slider = self.control(self.move.name)
        self._question_slider.mark = self.move.end
        self.lay_out(self.question.parts(self._question_slider), figure, controls)

    @property
    def attempt(self) -> Attempt:
        return self.outer.state.attempts.setdefault(self.number, Attempt())

    @property
    def is_revealed(self) -> bool:
        """Whether the figures may give the answer away."""
        return self.attempt.is_revealed or self.question.is_inapplicable

    def data_name(self) -> str:
        return self.wording.shown_by if self.has_own_data else super().data_name()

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

    def site_stops(self) -> dict[str, tuple[int, Sequence[float]]]:
        shown = [] if self.question.is_inapplicable else self.stops()
        return {self.move.name: (_SITE_STOPS, [self.move.end, *shown])} | super().site_stops()

    def other_flight_control(self) -> Any:
        """Return the slider of α if the question moves M∞, and otherwise that of M∞."""
        return self.control("alpha" if self.move.name == "mach" else "mach")

    def answer_job(self) -> Job[answers.Answer]:
        return self.session.jobs.request("answer", self.number, self.answer)

    def progress(self) -> Progress:
        """Return where the sliders are, relative to the question's move."""
        name, moved = self.move.name, self._moved_sliders()
        step = self._question_slider.step if self._question_slider.scale == "linear" else 0
        has_arrived = self.move.ends_at(self.state.get(name), step)
        return Progress(name in moved, has_arrived, tuple(each for each in moved if each != name))

    def _after_jump(self) -> None:
        if self.attempt.remaining_stops is None:  # during Show me, colours hold still as in a drag
            super()._after_jump()

    def _update_panel(self) -> None:
        job = self.answer_job()
        if self.attempt.remaining_stops == [] and not job.running:
            self.attempt.remaining_stops = self.stops() if job.fresh else None
            self._schedule_stop()
        self.question.update(self.attempt, job, self.progress())

    def _on_change(self, *_: object) -> None:
        self.attempt.remaining_stops = None  # the user has taken over
        super()._on_change()

    def _show_me(self) -> None:
        self.attempt.wants_showing, self.attempt.remaining_stops = True, []
        self._go_to({})

    def _schedule_stop(self) -> None:
        self.outer.jobs.debounce("tour", self.pace, self._visit_next_stop)

    def _visit_next_stop(self) -> None:
        attempt, outer = self.attempt, self.outer.state
        if self.session.is_held or (outer.tab, outer.step) != ("Learn", self.number):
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
        self.outer.state.attempts[self.number] = Attempt()
        super()._reset()
