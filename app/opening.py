"""The opening of a session on a named data set, with the settings that belong to that set."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from msd_core import MsdError
from msd_core.saved.settings_file import Tuned, read_settings
from msd_core.study.base import Study
from msd_core.study.opening import BUNDLED_NAMES, DEFAULT_DATA, DataSource
from msd_core.support.input_file import InputFile

from .belongings import Belongings
from .host import Host
from .kinds import kind_for
from .links import apply_query
from .memory import Memory, Remembered, keep_place
from .preparation import is_prepared, wait_until_prepared
from .session import BaseSession
from .state import BaseState
from .studies import load_study, name_or_default, prepare, ready_study
from .uploads import GONE, PREFIX


@dataclass(frozen=True)
class Switch:
    """A change of data on the page or through its history, rather than through a link."""

    previous: BaseSession | None
    then: Callable[[BaseState], None] = lambda state: None  # may turn to another view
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
        if (study := study or self._loaded(query, switch)) is None:
            return None
        named = query.get("data", "").lower()
        upload, is_served = self._host.uploads.get(named), self._source(query) == self._served_data
        served = self._starting_settings(study, is_served and not upload)
        kind = kind_for(study).session
        state = kind.state_type(study, served.settings, upload.key if upload else "", served.model)
        remarks = []
        if named and not (upload or named in BUNDLED_NAMES):
            # The URL names data that is not available, so its other values do not apply.
            query = {name: query[name] for name in ("data", "tab") if name in query}
            if named.startswith(PREFIX):
                del query["data"]
                remarks.append(GONE)
        remarks.append(apply_query(state, query))
        belongings = self._restore(state, switch)
        session = kind(state, state.served_settings, self._host, belongings=belongings)
        if notice := " ".join(filter(None, [*remarks, *study.training.space.remarks()])):
            self._host.notify(notice)
        return session

    def opens_first_step(self, query: dict[str, str], switch: Switch | None) -> bool:
        """Return whether a page opens on the first step of the lesson, on the usual data."""
        is_start = (query.get("tab", "Learn").lower(), query.get("step", "0")) == ("learn", "0")
        is_upload = query.get("data", "").lower().startswith(PREFIX)
        return is_start and not (switch or is_upload) and self._source(query) == DEFAULT_DATA

    def _source(self, query: dict[str, str]) -> DataSource:
        """Return the bundled set that a query names, or else the server's own data."""
        named = query.get("data", "").lower()
        return named if named in BUNDLED_NAMES else self._served_data

    def _loaded(self, query: dict[str, str], switch: Switch | None) -> Study[Any] | None:
        """Return the study that a query names, or None while it is loaded in the background."""
        data, upload = self._source(query), self._host.uploads.get(query.get("data", "").lower())
        if upload:
            work = partial(prepare, upload.dataset)
        elif self.opens_first_step(query, switch) and not is_prepared(data):
            work = partial(wait_until_prepared, data)
        elif study := ready_study(data):
            return study
        else:
            work = partial(load_study, data)
        job = self._host.jobs.request("study", upload or data, work)
        if job.error:
            raise MsdError(job.error)
        return job.fresh

    def _restore(self, state: BaseState, switch: Switch | None) -> Belongings:
        """Restore the state in which the user left this data, and return what belongs to it.

        If the data was opened through a link, the link's values are kept instead.
        """
        remembered, previous = self._memory.recall(state), switch.previous if switch else None
        if remembered is None and switch and previous and state.data.startswith(PREFIX):
            # A measurement is often uploaded just before the CFD that it belongs to.
            earlier = Remembered.of(previous) if switch.is_same_flow else Remembered()
            measured = Belongings(copy(previous.belongings.measured))
            remembered = replace(earlier, belongings=measured)
        remembered = remembered or Remembered()
        self._memory.attempts |= state.attempts  # those of a link
        if switch:
            remembered.restore(state)
            if previous:
                keep_place(previous.state, state)
        state.step_values = remembered.step_values | state.step_values
        state.attempts = self._memory.attempts
        if switch:
            switch.then(state)
        return remembered.belongings

    def _starting_settings(self, study: Study[Any], is_served: bool) -> Tuned:
        """Return the server's settings for its own data, and the study's defaults for any other."""
        given, own = self._served_settings, study.default_settings
        if is_served and isinstance(given, str):
            return read_settings(InputFile.of(given), type(own))
        return Tuned(given if is_served and isinstance(given, type(own)) else own)
