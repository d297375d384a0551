"""The opening of a session on a named data set, with the settings that belong to that set."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from msd_core import MsdError
from msd_core.for_app import (
    BUNDLED,
    BUNDLED_FIELDS,
    DataSource,
    InputFile,
    Study,
    Tuned,
    read_settings,
)

from .host import Host
from .kinds import kind_for
from .links import apply_query
from .memory import Memory, Remembered, keep_place
from .session import BaseSession
from .state import BaseState
from .studies import load_study, name_or_default, prepare, ready_study
from .uploads import GONE, PREFIX


@dataclass(frozen=True)
class Switch:
    """A change of data that the user chose on the page, rather than through a URL."""

    previous: BaseSession | None
    tab: str = ""  # the tab to open; empty to stay on the current one
    is_same_flow: bool = False  # a subset of the previous data, so it keeps those settings


class Opener:
    """The factory of a browser tab's sessions, which loads their data and restores their state."""

    def __init__(self, data: DataSource, settings: Any, host: Host, memory: Memory) -> None:
        """Remember the `data` and `settings` that the server was started with."""
        self._served_data, self._served_settings = name_or_default(data), settings
        self._host, self._memory = host, memory

    def open(
        self, query: dict[str, str], switch: Switch | None, study: Study[Any] | None = None
    ) -> BaseSession | None:
        """Return a session on the data that `query` names, or None while that is loading."""
        named, uploads = query.get("data", "").lower(), self._host.uploads
        upload, is_bundled = uploads.get(named), named in (*BUNDLED, *BUNDLED_FIELDS)
        data = named if is_bundled else self._served_data
        if (study := study or (None if upload else ready_study(data))) is None:
            work = partial(prepare, upload.dataset) if upload else partial(load_study, data)
            job = self._host.jobs.request("study", upload or data, work)
            if job.error:
                raise MsdError(job.error)
            if (study := job.fresh) is None:
                return None
        served = self._starting_settings(study, not upload and data == self._served_data)
        kind = kind_for(study).session
        state = kind.state_type(study, served.settings, upload.key if upload else "", served.model)
        starting, remarks = state.settings, []
        if named and not (upload or is_bundled):
            # The URL names data that is not available, so its other values do not apply.
            query = {name: query[name] for name in ("data", "tab") if name in query}
            if named.startswith(PREFIX):
                uploads.skip(query.pop("data").lower())
                remarks.append(GONE)
        remarks.append(apply_query(state, {"data": query["data"]} if switch else query))
        remembered = self._restore(state, switch)
        session = kind(state, starting, self._host)
        session.measurement = remembered.measurement
        if notice := " ".join(filter(None, [*remarks, *study.training.space.remarks()])):
            self._host.notify(notice)
        return session

    def _restore(self, state: BaseState, switch: Switch | None) -> Remembered:
        """Restore the state in which the user left this data, and return what was remembered.

        If the data was opened through a URL, the URL's values are kept instead.
        """
        remembered, previous = self._memory.recall(state), switch.previous if switch else None
        if remembered is None and switch and previous and state.data.startswith(PREFIX):
            # A measurement is often uploaded just before the CFD that it belongs to.
            remembered = (
                Remembered.of(previous)
                if switch.is_same_flow
                else Remembered("", {}, previous.measurement)
            )
        remembered = remembered or Remembered()
        if switch:
            remembered.restore(state)
            if previous:
                keep_place(previous.state, state)
            state.tab = switch.tab or state.tab
        state.step_values = remembered.step_values | state.step_values
        return remembered

    def _starting_settings(self, study: Study[Any], is_served: bool) -> Tuned:
        """Return the server's settings for its own data, and the study's defaults for any other."""
        given, own = self._served_settings, study.default_settings
        if is_served and isinstance(given, str):
            return read_settings(InputFile.of(given), type(own))
        return Tuned(given if is_served and isinstance(given, type(own)) else own)
