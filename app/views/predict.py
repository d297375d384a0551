"""The models at any condition: their fields, their error bars and their loads."""

from functools import partial
from typing import Any

import param

from ..session import BaseSession, condition_of
from ..widgets.controls import button, model_choice
from .sections import Section, Sections

_KINDS = {"Typical": "typical", "Worst field": "rel_l2", "Worst Cp": "cp_mae"}


class PredictView(Sections):
    """The Predict tab, with buttons that go to a test, a typical or the worst case."""

    def __init__(self, session: BaseSession, sections: dict[str, Section]) -> None:
        self._wanted: str | None = None  # the kind of case to open once the errors are known
        self._asked_at: dict[str, float] = {}
        super().__init__(
            session,
            "output",
            sections,
            button("Nearest test case", self._open_test_case, disabled=not session.cases.test),
            *(
                button(label, partial(self._want, kind))
                for label, kind in _KINDS.items()
                if kind in ("typical", *session.metrics)
            ),
            *model_choice(session, lambda: session.state.output == "fields"),
        )

    def prepare(self) -> None:
        super().prepare()
        if self.session.cases.test:
            self._scores()

    def update(self) -> None:
        session, state = self.session, self.state
        # Open on a test case, since every model looks good on a training case.
        if not state.has_chosen_condition and session.cases.test:
            self._wanted, self._asked_at = "typical", session.unseen_condition()
            self._go_to(self._wanted_case("typical") or self._asked_at)
        if self._wanted and state.condition != self._asked_at:
            self._wanted = None  # the user has moved on
        if self._wanted and (condition := self._wanted_case(self._wanted)):
            self._go_to(condition)
        super().update()

    def _scores(self) -> Any:
        """Return the errors of the model on show, or None while they are being computed."""
        session, study = self.session, self.session.study
        key = session.banded_or_chosen_model(), self.state.settings
        work = partial(study.scores, *key, study.judged_subset)
        return session.jobs.request("chosen scores", key, work).fresh

    def _wanted_case(self, kind: str) -> dict[str, float] | None:
        """Return the condition of the typical or the worst case, once the scores have arrived."""
        if not (scores := self._scores()):
            return None
        study, self._wanted = self.session.study, None
        return condition_of(study.subset(study.judged_subset), scores.typical_and_worst()[kind])

    def _go_to(self, condition: dict[str, float]) -> None:
        """Jump to a condition, and draw it once, in the colours that suit it."""
        with param.parameterized.batch_call_watchers(self.state):
            self.state.go_to(condition)
            self.session.rescale()

    def _open_test_case(self) -> None:
        self._go_to(self.session.unseen_condition())

    def _want(self, kind: str) -> None:
        self._wanted, self._asked_at = kind, self.state.condition
        self.session.redraw()
