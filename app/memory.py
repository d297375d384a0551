"""What a browser tab remembers of each data set while another one is in use."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl

from .attempt import Attempt, attempts_from_text, attempts_to_text
from .belongings import Belongings
from .links import apply_query, to_query
from .session import BaseSession
from .state import BaseState
from .uploads import PREFIX

_MOST_STORED = 50  # data sets
_PLACE = "tab", "step", "msd_projector", "output", "bench", "report"
_ANSWERS = "answers"  # the key under which the browser stores them; no data set has it


@dataclass(frozen=True)
class Remembered:
    """A data set as the user left it."""

    query: str = ""  # its settings, condition and pin, as in a link
    step_values: dict[int, dict[str, Any]] = field(default_factory=dict)
    belongings: Belongings = field(default_factory=Belongings)

    @classmethod
    def of(cls, session: BaseSession) -> "Remembered":
        state = session.state
        return cls(to_query(state, session.served_settings), state.step_values, session.belongings)

    def restore(self, state: BaseState) -> None:
        query = {name: text for name, text in parse_qsl(self.query) if name != "data"}
        apply_query(state, query)


class Memory:
    """Each data set that the user has switched from, and their answers in the lesson."""

    def __init__(self) -> None:
        self._remembered: dict[str, Remembered] = {}
        self.attempts: dict[int, Attempt] = {}  # by step, whatever data is in use

    def keep(self, session: BaseSession) -> None:
        self._remembered[key_of(session.state)] = Remembered.of(session)

    def recall(self, state: BaseState) -> Remembered | None:
        """Remove and return what was remembered of this state's data, or None."""
        return self._remembered.pop(key_of(state), None)

    def has_measurements(self) -> bool:
        return any(each.belongings.measurement for each in self._remembered.values())

    def to_store(self, state: BaseState, query: str) -> dict[str, str]:
        """Return what the browser is to keep across a reload, given the state and its query."""
        return {key_of(state): query, _ANSWERS: attempts_to_text(self.attempts)}

    def take_stored(self, stored: Mapping[str, Any]) -> None:
        """Add what the browser has kept across a reload.

        The queries of uploads are skipped, since an upload does not survive a reload.
        """
        for key, text in list(stored.items())[:_MOST_STORED]:
            if key == _ANSWERS:
                self.attempts |= attempts_from_text(str(text)[:1000]) | self.attempts
            elif not key.startswith(PREFIX):
                self._remembered.setdefault(key, Remembered(str(text)[:10_000]))


def key_of(state: BaseState) -> str:
    """Return a key for the state's data set.

    It differs if the server is restarted with other data.
    """
    if state.data.startswith(PREFIX):
        return str(state.data)
    return f"{state.study.dataset.name}, {len(state.study.cases)} cases"


def keep_place(old: BaseState, new: BaseState) -> None:
    """Stay on the same tab in other data, and on the same view if both kinds of data have it."""
    names = _PLACE if type(old) is type(new) else ("tab", "msd_projector")
    new.param.update({name: old.get(name) for name in names})
