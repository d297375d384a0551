"""The base class of all views."""

import weakref
from typing import Any, Generic, TypeVar

import panel as pn

from msd_core import MsdError

from ..downloads import condition_on_show, file_name
from ..jobs import Job
from ..session import BaseSession
from ..state import BaseState
from ..widgets.text import Text

Value = TypeVar("Value")
AnySession = TypeVar("AnySession", bound=BaseSession)

_NOTES = {
    "stale": "Stale: computing for the current settings…",
    "stale empty": "Computing…",
    "stale failed": "Not available for this data and these settings",
}
_COVERING = {"position": "absolute", "width": "100%", "height": "100%", "pointer-events": "none"}


class View(Generic[AnySession]):
    """A part of the page that builds its figures once. `update` then changes only their data."""

    state: BaseState
    layout: pn.layout.ListPanel
    dimmed: pn.layout.ListPanel | None = None  # the part to mark as stale, if not all

    def __init__(self, session: AnySession) -> None:
        self.session = session
        self.state = session.state
        self._drawn: dict[str, tuple[Any, ...]] = {}
        self._needed: list[Job[Any]] = []
        self._veil: Text | None = None

    def update(self) -> None:
        raise NotImplementedError

    def prepare(self) -> None:
        """Build ahead of a visit whatever the first `update` would have to build."""
        self.refresh()

    def file_name(self, what: str) -> str:
        """Return the name under which a table or a figure of this view is downloaded."""
        field = f"{self.state.field}-" if len(self.session.fields()) > 1 else ""
        return file_name(self.session, field + what, condition_on_show(self.session))

    def refresh(self) -> None:
        """Update, and mark the view as stale while a result that it needs is on its way."""
        self._needed = []
        try:
            self.update()
        except Exception as error:
            self._drawn.clear()  # or the next redraw would skip the part that failed
            if not isinstance(error, MsdError):
                self._mark("stale failed")
            raise
        errors = [job.error for job in self._needed if job.error]
        if errors:
            self._mark("stale failed")
            raise MsdError(errors[0])
        is_running = any(job.running for job in self._needed)
        is_empty = any(job.value is None for job in self._needed)
        self._mark("" if not is_running else "stale empty" if is_empty else "stale")

    def _mark(self, mark: str) -> None:
        """Veil the view, with the note of one of `_NOTES`, or lift the veil for ""."""
        if self._veil is None and (mark or self._needed):
            self._veil = Text(styles=_COVERING, margin=0, sizing_mode=None)
            (self.layout if self.dimmed is None else self.dimmed).append(self._veil)
        if self._veil is not None:
            self._veil.param.update(text=_NOTES.get(mark, ""), tone=mark)

    def need(self, job: Job[Value]) -> Value | None:
        """Return the job's last result, which may be stale, and dim the view while the job runs."""
        self._needed.append(job)
        return job.value

    def changed(self, part: str, *inputs: Any) -> bool:
        """Return whether `part` must be redrawn: its `inputs` differ from the last call's."""
        inputs = tuple(map(_weakly_referenced, inputs))
        if self._drawn.get(part) == inputs:
            return False
        self._drawn[part] = inputs
        return True


def _weakly_referenced(value: Any) -> Any:
    """Replace a dict of fitted models by weak references, so that `changed` keeps none alive."""
    if isinstance(value, dict) and all(map(_equals_only_itself, value.values())):
        return [weakref.ref(each) for each in value.values()]
    return value


def _equals_only_itself(value: Any) -> bool:
    """Return whether a weak reference to a value compares as the value does, as that to a fit."""
    return bool(hasattr(value, "__weakref__") and type(value).__eq__ is object.__eq__)
