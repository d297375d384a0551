"""The page of one browser tab: header, sidebar and the visible view."""

import asyncio
import weakref
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

import panel as pn
from bokeh.document import Document

from msd_core import MsdError
from msd_core.for_app import DataSource, Study, serial_blas

from .data_menu import DataMenu
from .failures import explain
from .host import Host
from .jobs import Jobs
from .kinds import kind_for
from .links import apply_query, place_of, to_query
from .memory import Memory, key_of
from .opening import Opener, Switch
from .poor_model import PoorModel
from .session import BaseSession
from .sidebar import sidebar
from .suspects import SuspectWarning
from .uploads import PREFIX, Uploads
from .views.import_panel import ImportPanel
from .views.view import View
from .widgets import style
from .widgets.controls import bar, button, choice, column, row, show_only
from .widgets.shell import CopyLink, Shell
from .widgets.text import Text
from .widgets.upload import Courier

_WAITING = "Preparing the CFD cases. The first start on a computer takes the longest."
# Panel delays a widget's event by 50 ms, and the answer to a ping must come after that event.
_AFTER_EVENTS_MS = 80


class Page:
    """The whole page of one browser tab. It owns the jobs, the uploads and the current session."""

    def __init__(self, data: DataSource, settings: Any) -> None:
        self._document: Document = pn.state.curdoc
        self._query = {
            name: values[-1].decode(errors="replace")
            for name, values in pn.state.session_args.items()
        }
        self._jobs = Jobs(
            self._document,
            asyncio.get_running_loop(),
            self.redraw,
            self._show_progress,
            self._show_failure,
        )
        # Show any exception from this tab's buttons, sliders, tables or downloads. Panel keeps the
        # handler, so only a weak reference lets a closed tab be freed.
        page = weakref.proxy(self)
        pn.config.exception_handler = lambda error: page._show_failure(error)
        self._is_paused = self._is_past_first_paint = False
        self._session: BaseSession | None = None
        self._switch: Switch | None = None  # how the data now loading was chosen
        self._uploads, self._memory, courier = Uploads(), Memory(), Courier()
        self._host = Host(
            *(self._jobs, self.redraw, self.notify, self._open_soon, self._uploads, courier),
            import_controls=lambda: self._importer.parts,
        )
        self._importer: ImportPanel = ImportPanel(self._host)
        self._opener = Opener(data, settings, self._host, self._memory)
        self._menu = DataMenu(data, self._uploads, self._open_soon, self._open_data_tab)
        self._views: dict[str, View] = {}
        self._status = Text(tone="status", align="center", max_width=300, css_classes=["status"])
        self._problem, self._notice = Text(tone="warning", margin=(0, 4)), Text(tone="warning")
        self._notice_bar = bar(
            self._notice, button("Dismiss", partial(self.notify, "")), visible=False
        )
        self._body, self._main, self._tabs = row(), column(), pn.Row(css_classes=["navigation"])
        self._shell = Shell(
            self._answer_ping,
            self._go_to_history_entry,
            self._end_first_paint,
            self._on_projector_key,
            self._memory.take_stored,
        )
        brand = Text("mollified-sharp", "brand", width=150, align="center", margin=(0, 4, 0, 12))
        brand.css_classes = ["brand"]
        self._header = header = bar(
            *(brand, self._menu.widget, self._tabs, pn.HSpacer(), self._status),
            *(CopyLink(margin=(0, 10)), self._shell, courier),
            height=42,
        )
        header.param.update(stylesheets=[style.LAYOUT], css_classes=["header"])
        self.layout = pn.Column(
            header,
            self._body,
            sizing_mode="stretch_both",
            styles=style.PAGE,
            stylesheets=[style.LAYOUT],
            css_classes=["page"],
        )
        pn.state.on_session_destroyed(lambda _: self._jobs.abandon())
        self.redraw()
        # Panel drops changes made while the browser is loading the page, so they wait for it.
        self._is_paused = True
        pn.state.onload(self._resume)

    def redraw(self) -> None:
        """Bring the visible view, and nothing else, up to date."""
        if self._is_paused:
            return
        # Use one BLAS thread: for work this small, waking the others costs more than it saves, and
        # they keep spinning afterwards.
        with serial_blas(), pn.io.hold(self._document):
            try:
                session = self._session or self._wait_for_data()
                data = session.state.data if session else self._query.get("data", "").lower()
                self._update_import(data, bool(session and session.state.tab == "Data"))
                self._menu.show(data)
                if session:
                    self._draw(session)
            except Exception as error:
                self._session, self._views = None, {}
                message = explain(error, "The page could not be built", "Reload it.")
                self._body[:] = [Text(message, "warning", margin=30)]
            self._show_progress()
            is_projected = bool(self._session and self._session.state.is_projected)
            self._header.css_classes = ["header", "projected"] if is_projected else ["header"]
            self._shell.param.update(is_projected=is_projected, holds_uploads=self._holds_files())
            self._shell.frame += 1

    def notify(self, text: str) -> None:
        """Show a message until it is dismissed."""
        self._notice.text, self._notice_bar.visible = text, bool(text)

    def _update_import(self, data: str, is_shown: bool) -> None:
        try:
            self._importer.update(data, is_shown)
        except Exception as error:  # a failed import must not take down the whole page
            self._show_failure(error)

    def _holds_files(self) -> bool:
        """Return whether a reload would lose anything that the user has uploaded."""
        is_measured = self._session is not None and self._session.measurement is not None
        return bool(self._uploads or is_measured or self._memory.has_measurements())

    def _show_failure(self, error: BaseException) -> None:
        self.notify(explain(error, "That did not work", "Try again, or with other settings."))

    def _answer_ping(self, ping: int) -> None:
        """Answer the browser's ping, and tell it whether the page is still busy."""

        def answer() -> None:
            is_starting = self._is_paused or bool(self._session and not self._is_past_first_paint)
            self._shell.answer(ping, is_starting or self._jobs.is_busy())

        self._document.add_timeout_callback(answer, _AFTER_EVENTS_MS)

    def _wait_for_data(self, study: Study[Any] | None = None) -> BaseSession | None:
        """Open and show a session. Return None, and show why, if its data is loading or failed."""
        try:
            opened = self._opener.open(self._query, self._switch, study)
        except MsdError as error:
            self._body[:] = [Text(str(error), "warning", margin=30)]
            return None
        if opened is None:
            self._body[:] = [Text(_WAITING, margin=30)]
            return None
        self._switch = None
        return self._show(opened)

    def _resume(self) -> None:
        self._is_paused = False
        self._jobs.note_connected()
        self.redraw()

    def _end_first_paint(self) -> None:
        self._is_past_first_paint = True
        self.redraw()

    def _on_projector_key(self, key: str) -> None:
        """Handle a key that moves through the lesson on a projector: "next", "back" or "leave"."""
        if self._session and (state := self._session.state).is_projected:
            step = state.step + {"next": 1, "back": -1}.get(key, 0)
            if key == "leave":
                state.msd_projector = "off"
            elif step in state.param.step.objects:
                state.step = step

    def _go_to_history_entry(self, query: str) -> None:
        """Go to an address from the browser's history."""
        self._query, self._switch, session = dict(parse_qsl(query)), None, self._session
        if not (session and self._query.get("data", "") == session.state.data):
            self._close()
            self.redraw()
            return
        state, upload = session.state, session.state.data.startswith(PREFIX)
        wanted = session.state_type(
            session.study, session.served_settings, state.data if upload else "", state.served_model
        )
        apply_query(wanted, self._query)
        state.step_values |= wanted.step_values
        names = ["tab", "step", "msd_projector"]
        if wanted.tab != "Learn":  # a lesson's URL must not change the state of the other tabs
            state.has_chosen_condition = wanted.has_chosen_condition
            names = [n for n in wanted.param if n != "name"]
        state.param.update({name: getattr(wanted, name) for name in names})
        self.redraw()

    def _open_soon(self, data: str, study: Study[Any] | None = None, **how: Any) -> None:
        """Switch to the data with this name in links.

        The switch waits for the next tick, since a view may ask for it in the middle of a redraw.
        """
        self._jobs.on_page(partial(self._open, data, study, **how))

    def _open(self, data: str, study: Study[Any] | None, **how: Any) -> None:
        previous = self._close() or (self._switch.previous if self._switch else None)
        self._query, self._switch = {"data": data}, Switch(previous, **how)
        if study:
            self._wait_for_data(study)
        self.redraw()

    def _open_data_tab(self) -> None:
        if self._session:
            self._session.state.tab = "Data"
        self.redraw()

    def _close(self) -> BaseSession | None:
        """Close the current session, remember its state, and return it."""
        old, self._session, self._views = self._session, None, {}
        self._jobs.cancel_all(besides=ImportPanel.jobs)
        self.notify("")
        if old:
            old.close()
            self._memory.keep(old)
        return old

    def _show(self, session: BaseSession) -> BaseSession:
        self._session, self._main, state = session, column(), session.state
        self._sidebar = sidebar(session, kind_for(session.study).controls(session))
        self._tabs[:] = [choice(session, "tab", css_classes=["tabs"], margin=0)]
        content = column(
            *(
                self._notice_bar,
                self._problem,
                SuspectWarning(session).layout,
                PoorModel(session).layout,
            ),
            self._main,
            margin=(4, 6),
        )
        self._body[:] = [self._sidebar, content]
        state.param.watch(session.note_change, list(state.param))
        # Hidden views would otherwise hold on to the models of earlier settings.
        state.param.watch(lambda _: self._jobs.forget_unwanted(), "settings", precedence=1)
        return session

    def _draw(self, session: BaseSession) -> None:
        """Update the controls, the view and the URL.

        An error stays on show until a redraw succeeds.
        """
        problems, session.may_work_ahead = [], self._is_past_first_paint
        for step in (session.update_controls, partial(self._show_view, session)):
            try:
                step()
            except Exception as error:
                problems.append(
                    explain(error, "This could not be drawn", "Try other settings or another tab.")
                )
        self._problem.text = problems[0] if problems else ""
        state, query = session.state, to_query(session.state, session.served_settings)
        self._shell.param.update(place=place_of(state), query=query, data_key=key_of(state))

    def _show_view(self, session: BaseSession) -> None:
        tab = session.state.tab
        self._sidebar.visible = tab != "Learn"  # each step brings the few controls it needs
        try:
            if tab not in self._views:
                self._views[tab] = kind_for(session.study).tabs[tab](session)
            self._views[tab].refresh()
        finally:
            show_only(self._main, self._views[tab].layout if tab in self._views else column())
        session.work_ahead()

    def _show_progress(self) -> None:
        if self._is_paused:
            return
        running = self._jobs.running()
        task, fraction = (f"{running[0].task}…", running[0].fraction) if running else ("", None)
        self._status.param.update(text=task, progress=fraction)
