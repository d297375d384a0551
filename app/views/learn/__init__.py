"""The guided lesson. Each step has sliders of its own, which no other step or tab shares."""

from typing import Any

import panel as pn

from ...plots.projector import PROJECTOR_PIXEL
from ...session import BaseSession
from ...widgets.controls import bar, button, choice, column, show_only
from ..view import View
from .aligning import Aligning
from .beyond import Beyond, OnAWing
from .finding import Finding
from .idealized import RandomPosition, Staircase
from .lesson_step import LessonStep
from .payoff import Payoff, Shaping
from .predicting import Predicting
from .question import Attempt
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
        self._attempts: dict[int, Attempt] = {}
        self._built_for: tuple[Any, ...] = ()
        self.layout = column(self._steps, self._body)

    def update(self) -> None:
        state, step = self.state, self._step
        if step is None or self._built_for != (state.step, state.is_projected):
            attempt = self._attempts.setdefault(state.step, Attempt())
            self._step = step = STEPS[state.step](self.session, attempt)
            self._built_for = state.step, state.is_projected
            self._steps.visible = not state.is_projected
            pixel = PROJECTOR_PIXEL if state.is_projected else "1px"
            self._body.styles = self._body.styles | {"--px": pixel}
        try:
            step.refresh()
        finally:
            show_only(self._body, step.layout)
