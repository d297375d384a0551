"""The models at any condition: their fields, their error bars and their loads."""

from functools import partial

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

    def update(self) -> None:
        session, state = self.session, self.state
        # Open on a test case, since every model looks good on a training case.
        if not state.has_chosen_condition and session.cases.test:
            self._wanted, self._asked_at = "typical", session.unseen_condition()
            state.go_to(self._asked_at)
        if self._wanted and state.condition == self._asked_at:
            self._open_wanted(self._wanted)
        else:
            self._wanted = None  # the user has moved on
        super().update()

    def _open_wanted(self, kind: str) -> None:
        """Go to the typical or the worst case, once the model's scores have arrived."""
        session, subset = self.session, self.session.study.judged_subset
        key = session.banded_or_chosen_model(), self.state.settings
        job = session.jobs.request(
            "chosen scores", key, partial(session.study.scores, *key, subset)
        )
        if scores := job.fresh:
            self._wanted, case = None, scores.typical_and_worst()[kind]
            self.state.go_to(condition_of(session.study.subset(subset), case))

    def _open_test_case(self) -> None:
        self.state.go_to(self.session.unseen_condition())

    def _want(self, kind: str) -> None:
        self._wanted, self._asked_at = kind, self.state.condition
        self.session.redraw()
