"""The sidebar and the tabs of one session, each built once and then kept in the browser."""

import time
from contextlib import suppress

import panel as pn

from .kinds import kind_for
from .poor_model import PoorModel
from .session import BaseSession
from .sidebar import WIDTH, sidebar
from .state import TABS
from .suspects import SuspectWarning
from .views.view import View
from .widgets.controls import column, part_of_page, set_shown
from .widgets.deck import Deck

_BUILT_AHEAD = "Decompose", "Predict", "Tune", "Modes"
_DRAWING_SECONDS = 2  # for which a new tab keeps the browser busy, perhaps on the same cores


class Tabs:
    """The views of one session, and the sidebar and the warnings that all but Learn share."""

    def __init__(self, session: BaseSession) -> None:
        self._session, self._kind = session, kind_for(session.study)
        self._views: dict[str, View] = {}
        self._ahead = list(_BUILT_AHEAD)
        self._sent_at = 0.0
        self._deck = Deck(TABS)
        self._warnings = pn.Column(sizing_mode="stretch_width", **part_of_page("warnings"))
        self.parts = self._warnings, self._deck.layout
        self.side = pn.Row(width=WIDTH, sizing_mode="stretch_height", **part_of_page("side"))

    @property
    def shown(self) -> View | None:
        """The view of the current tab, or None if it could not be built."""
        return self._views.get(self._session.state.tab)

    @property
    def is_first_visit(self) -> bool:
        """Whether the current tab is yet to be sent to the browser."""
        return not self._deck.has(self._session.state.tab)

    def show(self) -> None:
        """Bring the current tab up to date, and show it."""
        session, tab = self._session, self._session.state.tab
        has_sidebar = tab != "Learn"  # each step brings the few controls it needs
        for part in (self.side, self._warnings):
            set_shown(part, has_sidebar)
        if has_sidebar and not self.side.objects:
            self.side.append(sidebar(session, self._kind.controls(session)))
            self._warnings[:] = [SuspectWarning(session).layout, PoorModel(session).layout]
        if self.is_first_visit and has_sidebar:
            self._sent_at = time.monotonic()
        try:
            with session.only_while("tab", tab):
                self._view(tab).refresh()
        finally:
            self._deck.show(tab, self._views[tab].layout if tab in self._views else column())

    @property
    def has_unbuilt(self) -> bool:
        """Whether `build_one_ahead` has anything left to do."""
        return bool(self._ahead)

    def build_one_ahead(self) -> None:
        """Build a tab that is yet to be visited, but do not send it to the browser."""
        if time.monotonic() - self._sent_at < _DRAWING_SECONDS:
            return
        if (tab := self._ahead.pop(0)) not in self._views:
            # A visit to the tab would fail in the same way, and then say why.
            with suppress(Exception), self._session.only_while("tab", tab):
                self._view(tab).prepare()

    def _view(self, tab: str) -> View:
        if tab not in self._views:
            self._views[tab] = self._kind.tabs[tab](self._session)
        return self._views[tab]
