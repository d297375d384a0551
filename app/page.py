"""The page of one browser tab: header, sidebar and the visible view."""

from functools import partial
from importlib import import_module

import panel as pn

from msd_core import MsdError
from msd_core.study import Study

from .jobs import Jobs
from .session import Session
from .sidebar import WIDTH, sidebar
from .state import State
from .studies import load_study, ready_study
from .views.view import View
from .widgets import style
from .widgets.controls import bar, choice, column, row
from .widgets.text import Text


class Page:
    def __init__(self, data: str | None) -> None:
        self._data = data
        self._document = pn.state.curdoc
        assert self._document is not None
        self._jobs = Jobs(self._document, self.redraw, self._show_progress)
        self._session: Session | None = None
        self._views: dict[str, View] = {}
        self._status = Text(tone="status", width=300, align="center")
        self._notice = Text(tone="warning", margin=(0, 8))
        self._tabs, self._body, self._main = bar(), row(), column()
        header = bar(
            Text(
                "mollified-sharp", "brand", width=WIDTH - 16, align="center", margin=(0, 4, 0, 12)
            ),
            self._tabs,
            self._status,
            height=42,
        )
        header.styles |= {"border-bottom": "1px solid var(--line)"}
        self.layout = pn.Column(header, self._body, sizing_mode="stretch_both", styles=style.PAGE)
        pn.state.on_session_destroyed(lambda _: self._jobs.cancel_all())
        self.redraw()

    def redraw(self) -> None:
        """Bring the visible view, and nothing else, up to date."""
        with pn.io.hold(self._document):
            if session := self._session or self._wait_for_data():
                session.update_controls()
                self._show_view(session)
            self._show_progress()

    def _wait_for_data(self) -> Session | None:
        study, message = ready_study(self._data), ""
        if study is None:
            job = self._jobs.request("study", self._data, partial(load_study, self._data))
            study, message = job.value, job.error
        if study is None:
            waiting = "Preparing the CFD cases. The first start on a computer takes the longest."
            self._body[:] = [Text(message or waiting, "warning" if message else "", margin=30)]
            return None
        return self._open(study)

    def _open(self, study: Study) -> Session:
        state = State(study)
        if (tab := pn.state.session_args.get("tab", [b""])[0].decode()) in state.param.tab.objects:
            state.tab = tab
        self._session = session = Session(state, self._jobs, self.redraw)
        self._tabs[:] = [choice(session, "tab", css_classes=["tabs"], margin=0)]
        self._body[:] = [sidebar(session), column(self._notice, self._main, margin=(4, 6))]
        state.param.watch(lambda *_: self.redraw(), list(state.param))
        return session

    def _show_view(self, session: Session) -> None:
        tab = session.state.tab
        session.models()  # refit on every tab, so that the models are ready when wanted
        if tab not in self._views:
            # Imported on first use: the first plot does not wait for the other tabs' libraries.
            module = import_module(f".views.{tab.lower()}", __package__)
            self._views[tab] = getattr(module, f"{tab}View")(session)
        view = self._views[tab]
        try:
            view.refresh()
            self._notice.text = ""
        except MsdError as error:
            self._notice.text = str(error)
        if self._main.objects != [view.layout]:
            self._main[:] = [view.layout]

    def _show_progress(self) -> None:
        running = self._jobs.running()
        task, fraction = (f"{running[0].task}…", running[0].fraction) if running else ("", None)
        self._status.param.update(text=task, progress=fraction)
