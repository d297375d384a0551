"""Opens a session on a named data set, with the settings that belong to that set."""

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
from .studies import load_study, prepare, ready_study, usual_name
from .uploads import GONE, PREFIX


@dataclass(frozen=True)
class Switch:
    """The user's choice of other data, as opposed to an address that names it."""

    previous: BaseSession | None
    tab: str = ""  # to open, if not the same
    is_same_flow: bool = False  # some of the previous data's cases, which keep its settings


class Opener:
    def __init__(self, data: DataSource, settings: Any, host: Host, memory: Memory) -> None:
        """`data` and `settings` are those that the server was started with."""
        self._served_data, self._served_settings = usual_name(data), settings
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
            # The address's values belong to data that is not here.
            query = {name: query[name] for name in ("data", "tab") if name in query}
            if named.startswith(PREFIX):
                uploads.skip(query.pop("data").lower())
                remarks.append(GONE)
        remarks.append(apply_query(state, {"data": query["data"]} if switch else query))
        left = self._restore(state, switch)
        session = kind(state, starting, self._host)
        session.measurement = left.measurement
        if notice := " ".join(filter(None, [*remarks, *study.training.space.remarks()])):
            self._host.notify(notice)
        return session

    def _restore(self, state: BaseState, switch: Switch | None) -> Remembered:
        """Put back what the user left in this data. An address has its own values, which win."""
        left, previous = self._memory.recall(state), switch.previous if switch else None
        if left is None and switch and previous and state.data.startswith(PREFIX):
            # A measurement is often uploaded just before the CFD that it belongs to.
            left = (
                Remembered.of(previous)
                if switch.is_same_flow
                else Remembered("", {}, previous.measurement)
            )
        left = left or Remembered()
        if switch:
            left.restore(state)
            if previous:
                keep_place(previous.state, state)
            state.tab = switch.tab or state.tab
        state.step_values = left.step_values | state.step_values
        return left

    def _starting_settings(self, study: Study[Any], is_served: bool) -> Tuned:
        """The server's settings hold for its own data alone."""
        given, own = self._served_settings, study.default_settings
        if is_served and isinstance(given, str):
            return read_settings(InputFile.of(given), type(own))
        return Tuned(given if is_served and isinstance(given, type(own)) else own)
