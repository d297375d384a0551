"""The warning about suspect cases, with a button that opens the data without them."""

import panel as pn

from msd_core.numerics.suspects import suspects_warning

from .session import BaseSession
from .widgets.controls import bar, button
from .widgets.text import Text

_REMEDY = "leave them out; the whole dataset stays in Data"


class SuspectWarning:
    """The banner that names the suspect training cases and offers to leave them out."""

    def __init__(self, session: BaseSession) -> None:
        self._session, self._is_dismissed = session, False
        self._text = Text(tone="warning", margin=(0, 4))
        self.layout: pn.Row = bar(
            self._text,
            button("Leave them out", self._leave_out),
            button("Keep them", self._dismiss),
            visible=False,
        )
        session.follow(self._update)

    def _update(self) -> None:
        checks = self._session.checks
        self._text.text = suspects_warning(checks.suspects if checks else (), _REMEDY)
        self.layout.visible = bool(self._text.text) and not self._is_dismissed

    def _leave_out(self) -> None:
        session, whole = self._session, self._session.study.dataset
        dataset = session.study.without_suspects(private=True)
        session.open_study(session.uploads.add(dataset, [whole.name]), is_same_flow=True)

    def _dismiss(self) -> None:
        self._is_dismissed = True
        self._session.redraw()
