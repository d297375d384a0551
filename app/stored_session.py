"""A browser tab's session on fields that stay on disk. It starts no heavy work unasked."""

from typing import Any

from msd_core import FrontSettings

from .field_session import FieldSession
from .jobs import Job
from .session import Models


class StoredSession(FieldSession):
    """A session that checks nothing, and fits the model only when the user asks."""

    model_names, can_check = ("front",), False
    _asked_for: FrontSettings | None = None

    @property
    def may_check(self) -> bool:
        return False

    @property
    def is_fit_wanted(self) -> bool:
        return self._asked_for == self.state.settings

    def ask_for_fit(self) -> None:
        self._asked_for = self.state.settings
        self.jobs.cancel("models")  # so that one that failed is tried again
        self.redraw()

    def registration(self) -> Job[Any] | None:
        return super().registration() if self._asked_for else None

    def models(self) -> Job[Models]:
        if self.is_fit_wanted:
            return super().models()
        self.jobs.cancel("models")
        return Job()
