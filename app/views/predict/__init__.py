"""The models at any condition: their fields, their error bars and their loads."""

from functools import partial

from ...session import Session
from ...widgets.controls import button, model_choice
from ..sections import Section, Sections
from .bands import Bands
from .fields import Fields
from .loads import LoadCurves

SECTIONS: dict[str, Section] = {
    "fields": ("Fields", Fields),
    "bands": ("Error bars", Bands),
    "loads": ("Loads", LoadCurves),
}
_KINDS = {"Typical": "typical", "Worst field": "rel_l2", "Worst Cp": "cp_mae"}


class PredictView(Sections):
    def __init__(self, session: Session) -> None:
        self._wanted: str | None = None  # a kind of case, until the errors are known
        self._asked_at: dict[str, float] = {}
        super().__init__(
            session,
            "output",
            SECTIONS,
            button("Nearest test case", self._open_test_case, disabled=not session.snapshots.test),
            *(button(label, partial(self._want, kind)) for label, kind in _KINDS.items()),
            *model_choice(session, lambda: session.state.output == "fields"),
        )

    def update(self) -> None:
        session, state = self.session, self.state
        if not state.is_placed and session.snapshots.test:  # on a training case, any model shines
            self._wanted, self._asked_at = "typical", session.unseen_case().case.condition
            state.go_to(self._asked_at)
        if self._wanted and state.condition == self._asked_at:
            self._open_wanted(self._wanted)
        else:
            self._wanted = None  # the user has moved on
        super().update()

    def _open_wanted(self, kind: str) -> None:
        session, subset = self.session, "test" if self.session.snapshots.test else "train"
        key = "refined" if self.state.output == "bands" else self.state.model, self.state.settings
        job = session.jobs.request(
            "chosen scores", key, partial(session.study.scores, *key, subset)
        )
        if scores := job.fresh:
            self._wanted, case = None, scores.typical_and_worst()[kind]
            self.state.go_to(getattr(session.snapshots, subset)[case].case.condition)

    def _open_test_case(self) -> None:
        self.state.go_to(self.session.unseen_case().case.condition)

    def _want(self, kind: str) -> None:
        self._wanted, self._asked_at = kind, self.state.condition
        self.session.redraw()
