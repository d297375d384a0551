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
        super().__init__(
            session,
            "output",
            SECTIONS,
            button("Nearest test case", self._open_test_case, disabled=not session.snapshots.test),
            *(button(label, partial(self._want, kind)) for label, kind in _KINDS.items()),
            *model_choice(session, lambda: session.state.output == "fields"),
        )

    def update(self) -> None:
        if self._wanted and (scores := self.session.scores().fresh):
            subset = "test" if self.session.snapshots.test else "train"
            model = "refined" if self.state.output == "bands" else self.state.model
            case = scores[model][subset].typical_and_worst()[self._wanted]
            self._wanted = None
            self.state.go_to(*getattr(self.session.snapshots, subset).parameters[case])
        super().update()

    def _open_test_case(self) -> None:
        case = self.session.unseen_case().case
        self.state.go_to(case.alpha, case.mach)

    def _want(self, kind: str) -> None:
        self._wanted = kind
        self.session.redraw()
