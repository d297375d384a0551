"""The page of one browser tab: header, sidebar and the visible view."""

import asyncio
import weakref
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any, cast
from urllib.parse import parse_qsl

import panel as pn
from bokeh.document import Document

from msd_core import MsdError
from msd_core.study.base import Study
from msd_core.study.opening import DataSource
from msd_core.support.threads import serial_blas

from .data_menu import DataMenu
from .downloads import WHAT
from .failures import explain
from .host import Host
from .jobs import ACTIVITY, Jobs
from .links import follow_link, move_to_place, place_of, to_query
from .memory import Memory
from .opening import Opener, Switch
from .session import BaseSession
from .tabs import Tabs
from .uploads import Uploads
from .views.import_panel import ImportPanel
from .waiting import Waiting
from .widgets import style
from .widgets.controls import bar, button, choice, column, row, show_only
from .widgets.shell import CopyLink, Shell
from .widgets.text import Text
from .widgets.upload import Courier

# Panel delays a widget's event by 50 ms, and the answer to a ping must come after that event.
_AFTER_EVENTS_MS = 80
_AFTER_RESPONSE_MS = 20
# Tabs are built ahead of their visit only on a quiet server, where that holds up nobody, and with
# few visitors, since it takes memory.
_AHEAD_MS, _QUIET_SECONDS, _FEW_VISITORS = 100, 0.3, 3


class Page:
    """The whole page of one browser tab. It owns the jobs, the uploads and the current session."""

    def __init__(self, data: DataSource, settings: Any) -> None:
        self._document = cast(Document, pn.state.curdoc)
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
        self._is_loaded = self._is_past_first_paint = False
        self._session: BaseSession | None = None
        self._switch: Switch | None = None  # how the data now loading was chosen
        self._waiting: Waiting | None = None
        self._uploads, self._memory, courier = Uploads(), Memory(), Courier()
        self._host = Host(
            *(self._jobs, self.redraw, self.notify, self._open_soon, self._uploads, courier),
            import_controls=lambda: self._importer.parts,
        )
        self._importer: ImportPanel = ImportPanel(self._host)
        self._opener = Opener(data, settings, self._host, self._memory)
        self._menu = DataMenu(data, self._uploads, self._open_soon, self._open_data_tab)
        self._shell = Shell(
            self._answer_ping,
            self._go_to_address,
            self._end_first_paint,
            self._on_projector_key,
            self._memory.take_stored,
        )
        self.layout = self._lay_out(courier)
        pn.state.on_session_destroyed(lambda _: self._jobs.abandon())
        # The header goes out at once. The rest is built while the browser loads its scripts.
        self._document.add_timeout_callback(self.redraw, _AFTER_RESPONSE_MS)
        pn.state.onload(self._resume)

    def _lay_out(self, courier: Courier) -> pn.Column:
        self._status = Text(tone="status", align="center", max_width=300, css_classes=["status"])
        self._problem, self._notice = Text(tone="warning", margin=(0, 4)), Text(tone="warning")
        self._notice_bar = bar(
            self._notice, button("Dismiss", partial(self.notify, "")), visible=False
        )
        self._body, self._navigation = row(), pn.Row(css_classes=["navigation"])
        brand = Text("mollified-sharp", "brand", width=150, align="center", margin=(0, 4, 0, 12))
        brand.css_classes = ["brand"]
        self._header = bar(
            *(brand, self._menu.widget, self._navigation, pn.HSpacer(), self._status),
            *(CopyLink(margin=(0, 10)), self._shell, courier),
            height=42,
            css_classes=["header"],
        )
        return pn.Column(
            self._header,
            self._body,
            sizing_mode="stretch_both",
            styles=style.PAGE,
            stylesheets=[style.LAYOUT],
            css_classes=["page"],
        )

    @property
    def _is_paused(self) -> bool:
        """Whether the browser is loading the page. Panel would drop any change made meanwhile."""
        return not self._is_loaded and self._jobs.is_connected()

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
                self._session = self._waiting = None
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
        is_kept = self._uploads or self._memory.has_measurements()
        return bool(is_kept or is_measured or self._importer.holds_files)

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
            self._waiting, self._body[:] = None, [Text(str(error), "warning", margin=30)]
            return None
        if opened is None:
            has_first_step = self._opener.opens_first_step(self._query, self._switch)
            self._waiting = self._waiting or Waiting(has_first_step)
            show_only(self._body, self._waiting.layout)
            return None
        self._switch = self._waiting = None
        return self._show(opened)

    def _resume(self) -> None:
        self._is_loaded = True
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

    def _go_to_address(self, address: str, is_from_history: bool) -> None:
        """Go to an address. One from the browser's history changes the view, and no setting."""
        query, session = dict(parse_qsl(address)), self._session
        if session and query.get("data", "") == session.state.data:
            (move_to_place if is_from_history else follow_link)(session.state, query)
        elif is_from_history:
            self._open(query.get("data", ""), then=partial(move_to_place, query=query))
        else:
            self._close()
            self._query, self._switch = query, None
        self.redraw()

    def _open_soon(self, data: str, study: Study[Any] | None = None, **how: Any) -> None:
        """Switch to the data with this name in links. `how` holds further fields of a `Switch`.

        The switch waits for the next tick, since a view may ask for it in the middle of a redraw.
        """
        self._jobs.on_page(partial(self._open, data, study, **how))

    def _open(self, data: str, study: Study[Any] | None = None, **how: Any) -> None:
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
        old, self._session, self._waiting = self._session, None, None
        self._jobs.cancel_all(besides=ImportPanel.jobs)
        self.notify("")
        self._shell.query = ""  # the address stays as it is until the next data is open
        if old:
            old.close()
            self._memory.keep(old)
        return old

    def _show(self, session: BaseSession) -> BaseSession:
        self._session, self._tabs, state = session, Tabs(session), session.state
        self._navigation[:] = [choice(session, "tab", css_classes=["tabs"], margin=0)]
        content = column(self._notice_bar, self._problem, *self._tabs.parts, margin=(4, 6))
        self._body[:] = [self._tabs.side, content]
        state.param.watch(session.note_change, list(state.param))
        # Hidden views would otherwise hold on to the models of earlier settings.
        state.param.watch(lambda _: self._jobs.forget_unwanted(), "settings", precedence=1)
        self._build_ahead(session)
        return session

    def _build_ahead(self, session: BaseSession) -> None:
        """Build the other tabs on the server, one at a time, so that a first visit is quicker."""
        if session is not self._session or self._jobs.is_abandoned():
            return
        is_busy = self._jobs.is_busy() or session.is_held or not self._is_past_first_paint
        if not is_busy and ACTIVITY.quiet_for() > _QUIET_SECONDS:
            if not self._tabs.has_unbuilt or self._jobs.visitors() > _FEW_VISITORS:
                return
            self._tabs.build_one_ahead()
        self._document.add_timeout_callback(partial(self._build_ahead, session), _AHEAD_MS)

    def _draw(self, session: BaseSession) -> None:
        """Update the controls, the view and the URL.

        An error stays on show until a redraw succeeds.
        """
        session.may_work_ahead = self._is_past_first_paint
        # Bokeh lists all models of the page anew whenever some are added. Frozen, it does so once.
        with self._document.models.freeze() if self._tabs.is_first_visit else nullcontext():
            steps = (
                session.start_checks,
                session.update_controls,
                self._tabs.show,
                session.work_ahead,
            )
            problems = [problem for step in steps if (problem := _problem_in(step))]
        self._problem.text = problems[0] if problems else ""
        state, view = session.state, self._tabs.shown
        self._shell.param.update(
            place=place_of(state),
            query=(query := to_query(state, session.served_settings)),
            stored=self._memory.to_store(state, query),
            file_name=view.file_name(WHAT) if view else WHAT,
        )

    def _show_progress(self) -> None:
        if self._is_paused:
            return
        running = self._jobs.running()
        task, fraction = (f"{running[0].task}…", running[0].fraction) if running else ("", None)
        if self._waiting:  # which has the page's one progress bar
            self._waiting.progress.param.update(text=task, progress=fraction)
            task, fraction = "", None
        self._status.param.update(text=task, progress=fraction)


def _problem_in(step: Callable[[], None]) -> str:
    """Run one step of a redraw, and return the message for its error, or "" if it has none."""
    try:
        step()
    except Exception as error:
        return explain(error, "This could not be drawn", "Try other settings or another tab.")
    return ""
