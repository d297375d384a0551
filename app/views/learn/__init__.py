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
from .finding import Finding
from .idealized import RandomPosition, Staircase
from .lesson_step import LessonStep, step_panel, step_words
from .payoff import Payoff, Shaping
from .predicting import Predicting
from .real_line import RealLine
from .refining import Refining
from .uncertain import Uncertain

STEPS: tuple[type[LessonStep], ...] = (
    *(Payoff, Staircase, RandomPosition, RealLine, Finding),
    *(Aligning, Predicting, Refining, Shaping, Beyond, OnAWing, Uncertain),
)


class LearnView(View[BaseSession]):
    """The Learn tab: a row of step buttons, and the chosen step."""

    def __init__(self, session: BaseSession) -> None:
        super().__init__(session)
        labels = {
            f"{number}. {STEPS[number].short}" if number else STEPS[number].short: number
            for number in self.state.param.step.objects
        }
        project = button("Projector", lambda: self.state.set("msd_projector", "on"))
        project.css_classes = ["wide-only"]
        whole = button(
            "The steps before it, on an airfoil",
            lambda: session.open_study("rae2822"),
            visible=0 not in self.state.param.step.objects,
        )
        self._steps = bar(choice(session, "step", labels), whole, pn.HSpacer(), project, height=34)
        self._body = column()
        self._step: LessonStep | None = None
        self._built_for: tuple[Any, ...] = ()
        self.layout = column(self._steps, self._body)

    def update(self) -> None:
        state, kind = self.state, STEPS[self.state.step]
        if self._built_for != (state.step, state.is_projected):
            self._step, self._steps.visible = None, not state.is_projected
            pixel = PROJECTOR_PIXEL if state.is_projected else "1px"
            self._body.styles = self._body.styles | {"--px": pixel}
            if not (study := self._study_for(kind)):
                self._built_for = ()
                return
            self._step, self._built_for = (
                kind(self.session, study),
                (state.step, state.is_projected),
            )
        assert self._step
        try:
            self._step.refresh()
        finally:
            show_only(self._body, self._step.layout)

    def file_name(self, what: str) -> str:
        return self._step.file_name(what) if self._step else what

    def _study_for(self, kind: type[LessonStep[Any]]) -> Study[Any] | None:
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
