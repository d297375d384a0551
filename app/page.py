"""The page of one browser tab: header, sidebar and the visible view."""

import weakref
from functools import partial
from importlib import import_module

import panel as pn
from bokeh.document import Document

from msd_core import MsdError, Settings, load_settings
from msd_core.study import Study
from msd_core.support.threads import serial_blas

from .failures import explain
from .jobs import Jobs
from .links import apply_query
from .session import Session
from .sidebar import WIDTH, link_button, sidebar
from .state import State
from .studies import load_study, ready_study
from .views.view import View
from .widgets import style
from .widgets.controls import bar, button, choice, column, row, show_only
from .widgets.text import Text

_WAITING = "Preparing the CFD cases. The first start on a computer takes the longest."
_FIRST_PAINT_MS = 2000  # left to the first plots, before any model that they do not need is fitted


class Page:
    def __init__(self, data: str | None, settings_file: str | None) -> None:
        self._data, self._settings_file = data, settings_file
        self._document: Document = pn.state.curdoc
        self._query = {
            name: values[-1].decode(errors="replace")
            for name, values in pn.state.session_args.items()
        }
        self._jobs = Jobs(self._document, self.redraw, self._show_progress, self._show_failure)
        # For this tab alone: whatever escapes from a button, slider, table or download.
        # Panel holds on to the handler, which must not keep a closed tab alive.
        page = weakref.proxy(self)
        pn.config.exception_handler = lambda error: page._show_failure(error)
        self._is_paused = False
        self._session: Session | None = None
        self._is_prefetching = False
        self._views: dict[str, View] = {}
        self._status = Text(tone="status", align="center", max_width=300)
        self._problem, self._notice = Text(tone="warning", margin=(0, 4)), Text(tone="warning")
        self._notice_bar = bar(
            self._notice, button("Dismiss", partial(self.notify, "")), visible=False
        )
        self._body, self._main = row(), column()
        self._brand = Text(
            "mollified-sharp", "brand", width=WIDTH - 16, align="center", margin=(0, 4, 0, 12)
        )
        self._header = bar(self._brand, pn.HSpacer(), self._status, height=42)
        self._header.styles |= {"border-bottom": "1px solid var(--line)"}
        self.layout = pn.Column(
            self._header, self._body, sizing_mode="stretch_both", styles=style.PAGE
        )
        pn.state.on_session_destroyed(lambda _: self._jobs.cancel_all())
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

    def notify(self, text: str) -> None:
        """Show a message until it is dismissed."""
        self._notice.text, self._notice_bar.visible = text, bool(text)

    def _show_failure(self, error: BaseException) -> None:
        self.notify(explain(error, "That did not work", "Try again, or with other settings."))

    def _wait_for_data(self) -> Session | None:
        study, message = ready_study(self._data), ""
        if study is None:
            job = self._jobs.request("study", self._data, partial(load_study, self._data))
            study, message = job.value, job.error
        try:
            served = load_settings(self._settings_file) if self._settings_file else Settings()
        except MsdError as error:
            study, message = None, str(error)
        if study is None:
            self._body[:] = [Text(message or _WAITING, "warning" if message else "", margin=30)]
            return None
        state = State(study, served)
        self.notify(apply_query(state, self._query))
        self._document.add_timeout_callback(self._start_prefetching, _FIRST_PAINT_MS)
        return self._open(state, served)

    def _resume(self) -> None:
        self._is_paused = False
        self.redraw()

    def _start_prefetching(self) -> None:
        self._is_prefetching = True
        self.redraw()

    def _switch(self, study: Study | None) -> None:
        """To an uploaded dataset, or back to the server's. Settings and measurement carry over."""
        old = self._session
        assert old is not None
        self._jobs.cancel_all()
        state = State(study or load_study(self._data), old.state.settings)
        state.tab, self._views = "Data", {}
        self._open(state, old.served_settings).measurement = old.measurement
        self.notify("")
        self.redraw()

    def _open(self, state: State, served: Settings) -> Session:
        # Later, since a view may ask for the switch in the middle of being drawn.
        switch = lambda study: self._jobs.on_page(partial(self._switch, study))  # noqa: E731
        self._session = session = Session(
            state, served, self._jobs, self.redraw, self.notify, switch
        )
        self._main = column()
        self._sidebar = sidebar(session)
        tabs = choice(session, "tab", css_classes=["tabs"], margin=0)
        self._header[:] = [self._brand, tabs, pn.HSpacer(), self._status, link_button(session)]
        content = column(self._notice_bar, self._problem, self._main, margin=(4, 6))
        self._body[:] = [self._sidebar, content]
        state.param.watch(lambda *_: self.redraw(), list(state.param))
        # Hidden views would otherwise hold on to the models of earlier settings.
        state.param.watch(lambda _: self._jobs.forget_unwanted(), "settings", precedence=1)
        return session

    def _draw(self, session: Session) -> None:
        """A problem is shown until a redraw succeeds."""
        problems = []
        for step in (session.update_controls, partial(self._show_view, session)):
            try:
                step()
            except Exception as error:
                problems.append(
                    explain(error, "This could not be drawn", "Try other settings or another tab.")
                )
        self._problem.text = problems[0] if problems else ""

    def _show_view(self, session: Session) -> None:
        tab = session.state.tab
        self._sidebar.visible = tab != "Learn"  # each step brings the few controls it needs
        if self._is_prefetching:  # on every tab, so that the models are ready when wanted
            session.models()
        try:
            if tab not in self._views:
                module = import_module(f".views.{tab.lower()}", __package__)
                self._views[tab] = getattr(module, f"{tab}View")(session)
            self._views[tab].refresh()
        finally:
            show_only(self._main, self._views[tab].layout if tab in self._views else column())

    def _show_progress(self) -> None:
        if self._is_paused:
            return
        running = self._jobs.running()
        task, fraction = (f"{running[0].task}…", running[0].fraction) if running else ("", None)
        self._status.param.update(text=task, progress=fraction)
