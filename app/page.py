"""The page of one browser tab: header, sidebar and the visible view."""

import asyncio
import weakref
from functools import partial
from importlib import import_module
from typing import Any
from urllib.parse import parse_qsl

import panel as pn
from bokeh.document import Document

from msd_core import MsdError
from msd_core.for_app import (
    BUNDLED,
    BUNDLED_FIELDS,
    FieldStudy,
    Measurement,
    Source,
    read_settings,
    serial_blas,
)

from .failures import explain
from .jobs import Jobs
from .links import apply_query, place_of, to_query
from .poor_model import PoorModel
from .session import BaseSession, FieldSession, Session
from .sidebar import WIDTH, sidebar
from .state import BaseState, FieldState, new_state
from .studies import AnyStudy, Data, load_study, prepare, ready_study
from .suspects import SuspectWarning
from .uploads import GONE, PREFIX, Uploads
from .views.view import View
from .widgets import style
from .widgets.controls import bar, button, choice, column, row, show_only
from .widgets.shell import Shell
from .widgets.text import Text

_WAITING = "Preparing the CFD cases. The first start on a computer takes the longest."
_OF_FIELDS = "Decompose", "Modes"  # tabs with a view of their own where there is no airfoil
_AFTER_EVENTS_MS = 80  # Panel holds a widget's change back for 50 ms, and an answer must follow it


class Page:
    def __init__(self, data: Data, settings: Any) -> None:
        self._served_data, self._served_settings = data, settings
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
        # For this tab alone: whatever escapes from a button, slider, table or download.
        # Panel holds on to the handler, which must not keep a closed tab alive.
        page = weakref.proxy(self)
        pn.config.exception_handler = lambda error: page._show_failure(error)
        self._is_paused = self._is_past_first_paint = False
        self._session: BaseSession | None = None
        self._measurement: Measurement | None = None  # carried over to other data
        self._left: type[BaseState] | None = None  # the kind of state that a switch came from
        self._uploads = Uploads()
        self._views: dict[str, View] = {}
        self._status = Text(tone="status", align="center", max_width=300, css_classes=["status"])
        self._problem, self._notice = Text(tone="warning", margin=(0, 4)), Text(tone="warning")
        self._notice_bar = bar(
            self._notice, button("Dismiss", partial(self.notify, "")), visible=False
        )
        self._body, self._main, self._tabs = row(), column(), pn.Row(css_classes=["navigation"])
        self._shell = Shell(
            self._answer,
            self._travel,
            self._end_first_paint,
            self._press,
            align="center",
            margin=(0, 10),
            width=84,
        )
        brand = Text(
            "mollified-sharp", "brand", width=WIDTH - 16, align="center", margin=(0, 4, 0, 12)
        )
        self._header = header = bar(
            brand, self._tabs, pn.HSpacer(), self._status, self._shell, height=42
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
        # Waking BLAS's threads costs more than they save here, and they spin on afterwards.
        with serial_blas(), pn.io.hold(self._document):
            try:
                if session := self._session or self._wait_for_data():
                    self._draw(session)
            except Exception as error:
                self._session, self._views = None, {}
                message = explain(error, "The page could not be built", "Reload it.")
                self._body[:] = [Text(message, "warning", margin=30)]
            self._show_progress()
            is_projected = bool(self._session and self._session.state.is_projected)
            self._header.css_classes = ["header", *["projected"] * is_projected]
            self._shell.param.update(is_projected=is_projected, holds_uploads=bool(self._uploads))
            self._shell.frame += 1

    def notify(self, text: str) -> None:
        """Show a message until it is dismissed."""
        self._notice.text, self._notice_bar.visible = text, bool(text)

    def _show_failure(self, error: BaseException) -> None:
        self.notify(explain(error, "That did not work", "Try again, or with other settings."))

    def _answer(self, ping: int) -> None:
        def answer() -> None:
            is_starting = self._is_paused or bool(self._session and not self._is_past_first_paint)
            self._shell.answer(ping, is_starting or self._jobs.is_busy())

        self._document.add_timeout_callback(answer, _AFTER_EVENTS_MS)

    def _wait_for_data(self, study: AnyStudy | None = None) -> BaseSession | None:
        named, message, remarks = self._query.get("data", "").lower(), "", []
        upload = self._uploads.get(named)
        if named.startswith(PREFIX) and not upload:
            remarks.append(GONE)
        data = named if named in (*BUNDLED, *BUNDLED_FIELDS) else self._served_data
        if (study := study or (None if upload else ready_study(data))) is None:
            work = partial(prepare, upload.dataset) if upload else partial(load_study, data)
            job = self._jobs.request("study", upload or data, work)
            study, message = job.fresh, job.error
        try:
            served = study and self._settings_for(study, not upload and data == self._served_data)
        except MsdError as error:
            study, message = None, str(error)
        if study is None:
            self._body[:] = [Text(message or _WAITING, "warning" if message else "", margin=30)]
            return None
        state = new_state(study, served, upload.key if upload else "")
        query = {k: v for k, v in self._query.items() if not (k == "data" and remarks)}
        if self._left and FieldState in (self._left, type(state)):  # σ is in the data's own units
            query = {name: query[name] for name in ("data", "tab") if name in query}
        self._left = None
        remarks += [apply_query(state, query), *study.training.space.remarks()]
        self.notify(" ".join(filter(None, remarks)))
        return self._open(
            state, state.study.completed(served) if isinstance(study, FieldStudy) else served
        )

    def _settings_for(self, study: AnyStudy, is_served: bool) -> Any:
        """The server's hold for its own data, and an airfoil's for every airfoil."""
        given, own = self._served_settings, study.default_settings
        if isinstance(given, str):
            given = read_settings(Source.of(given), *[type(own)] * is_served)
        suits = isinstance(given, type(own)) and (is_served or not isinstance(study, FieldStudy))
        return given if suits else own

    def _resume(self) -> None:
        self._is_paused = False
        self._jobs.note_connected()
        self.redraw()

    def _end_first_paint(self) -> None:
        self._is_past_first_paint = True
        self.redraw()

    def _press(self, key: str) -> None:
        """One of the keys that move through the lesson on a projector."""
        if self._session and (state := self._session.state).is_projected:
            step = state.step + {"next": 1, "back": -1}.get(key, 0)
            if key == "leave":
                state.msd_projector = "off"
            elif step in state.param.step.objects:
                state.step = step

    def _travel(self, query: str) -> None:
        """To an address from the browser's history."""
        self._query, session = dict(parse_qsl(query)), self._session
        if not (session and self._query.get("data", "") == session.state.data):
            self._close()
            self.redraw()
            return
        state, upload = session.state, self._uploads.get(session.state.data)
        wanted = new_state(session.study, session.served_settings, upload.key if upload else "")
        apply_query(wanted, self._query)
        state.step_values, names = wanted.step_values, ["tab", "step", "msd_projector"]
        if wanted.tab != "Learn":  # which leaves the other tabs as they are
            state.is_placed, names = wanted.is_placed, [n for n in wanted.param if n != "name"]
        state.param.update({name: getattr(wanted, name) for name in names})
        self.redraw()

    def _switch(self, data: str, study: AnyStudy | None = None, **place: str) -> None:
        """To data by its name in links. Settings and measurement carry over between airfoils."""
        if old := self._close():
            query = to_query(old.state, old.served_settings, for_other_data=True)
            self._query = dict(parse_qsl(query)) | {"data": data, **place}
            self._left = type(old.state)
            if study:
                self._wait_for_data(study)
        self.redraw()

    def _close(self) -> BaseSession | None:
        old, self._session, self._views = self._session, None, {}
        self._jobs.cancel_all()
        if old:
            old.close()
            self._measurement = old.measurement
        return old

    def _open(self, state: BaseState, served: Any) -> BaseSession:
        # Later, since a view may ask for the switch in the middle of being drawn.
        def switch(*data: Any, **place: Any) -> None:
            self._jobs.on_page(partial(self._switch, *data, **place))

        kind: Any = FieldSession if isinstance(state, FieldState) else Session
        self._session = session = kind(
            state, served, self._jobs, self.redraw, self.notify, switch, self._uploads
        )
        session.measurement, self._main = self._measurement, column()
        self._sidebar = sidebar(session)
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
        """A problem is shown until a redraw succeeds."""
        problems, session.may_work_ahead = [], self._is_past_first_paint
        for step in (session.update_controls, partial(self._show_view, session)):
            try:
                step()
            except Exception as error:
                problems.append(
                    explain(error, "This could not be drawn", "Try other settings or another tab.")
                )
        self._problem.text = problems[0] if problems else ""
        query = to_query(session.state, session.served_settings)
        self._shell.param.update(place=place_of(session.state), query=query)

    def _show_view(self, session: BaseSession) -> None:
        tab = session.state.tab
        self._sidebar.visible = tab != "Learn"  # each step brings the few controls it needs
        try:
            if tab not in self._views:
                folder = "fields." * (tab in _OF_FIELDS and not session.has_airfoil)
                module = import_module(f".views.{folder}{tab.lower()}", __package__)
                self._views[tab] = getattr(module, f"{tab}View")(session)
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
