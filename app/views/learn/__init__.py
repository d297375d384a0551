"""The guided lesson. Each step has sliders of its own, which no other step or tab shares."""

from functools import partial
from typing import Any

import panel as pn

from msd_core.study.base import Study

from ...labels import BUNDLED_SETS
from ...plots.projector import PROJECTOR_PIXEL
from ...session import BaseSession
from ...studies import load_study, ready_study
from ...widgets.controls import bar, button, choice, column, row, show_only
from ...widgets.text import Text
from ..view import View
from .aligning import Aligning
from .beyond import Beyond, OnAWing
from .exercises import Exercises
from .finding import Finding
from .idealized import RandomPosition, Staircase
from .lesson_page import LessonPage, step_panel, step_words
from .lesson_step import LessonStep
from .payoff import Payoff, Shaping
from .predicting import Predicting
from .real_line import RealLine
from .refining import Refining
from .uncertain import Uncertain

STEPS: tuple[type[LessonStep], ...] = (
    *(Payoff, Staircase, RandomPosition, RealLine, Finding),
    *(Aligning, Predicting, Refining, Shaping, Beyond, OnAWing, Uncertain),
)
PAGES: tuple[type[LessonPage[Any]], ...] = *STEPS, Exercises


class LearnView(View[BaseSession]):
    """The Learn tab: a row of step buttons, and the chosen step."""

    def __init__(self, session: BaseSession) -> None:
        super().__init__(session)
        labels = {_label(number): number for number in self.state.param.step.objects}
        project = button(
            "Projector", lambda: self.state.set("msd_projector", "on"), tags=["project"]
        )
        project.css_classes = ["wide-only"]
        whole = button(
            "The steps before it, on an airfoil",
            lambda: session.open_study("rae2822"),
            visible=0 not in self.state.param.step.objects,
        )
        steps = choice(session, "step", labels, tags=["step"], css_classes=["steps"])
        self._steps = bar(steps, whole, pn.HSpacer(), project, min_height=34)
        self._body = column()
        self.page: LessonPage[Any] | None = None
        self._built_for: tuple[Any, ...] = ()
        self.layout = column(self._steps, self._body)

    def update(self) -> None:
        if page := self.open_page():
            try:
                page.refresh()
            finally:
                show_only(self._body, page.layout)

    def open_page(self) -> LessonPage[Any] | None:
        """Return the chosen page, which is built if need be, or None while its data is loading."""
        state, kind = self.state, PAGES[self.state.step]
        if self._built_for != (wanted := (state.step, state.is_projected)):
            self.page, self._built_for, self._steps.visible = None, (), not state.is_projected
            pixel = PROJECTOR_PIXEL if state.is_projected else "1px"
            self._body.styles = self._body.styles | {"--px": pixel}
            if study := self._study_for(kind):
                self.page, self._built_for = kind(self.session, study), wanted
        return self.page

    def file_name(self, what: str) -> str:
        return self.page.file_name(what) if self.page else what

    def _study_for(self, kind: type[LessonPage[Any]]) -> Study[Any] | None:
        """Return the study that a step draws on. While that is loading, show its words instead."""
        if not (name := kind.borrows(self.session)):
            return self.session.study
        if study := ready_study(name):
            return study
        job = self.session.jobs.request("borrowed study", name, partial(load_study, name))
        if self.changed("waiting", kind, job.error):
            note = Text(job.error or f"Preparing {BUNDLED_SETS[name].phrase}…", "lead", margin=30)
            panel = step_panel(step_words(kind, False), is_projected=False)
            self._waiting = row(panel, column(note))
        show_only(self._body, self._waiting)
        return job.fresh


def _label(number: int) -> str:
    """Return the words on a page's button. The opening step and the exercises have no number."""
    short = PAGES[number].short
    return f"{number}. {short}" if 0 < number < len(STEPS) else short
