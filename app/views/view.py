"""The base class of all views."""

import weakref
from typing import Any, Generic, TypeVar

import panel as pn

from msd_core import MsdError
from msd_core.for_app import Model, Pod, StandardPod, Transport

from ..jobs import Job
from ..session import BaseSession

Value = TypeVar("Value")
AnySession = TypeVar("AnySession", bound=BaseSession)

_FITS = Model, Pod, StandardPod, Transport
_MARKS = ("stale", "empty", "failed")
_STALE = """
:host(.stale) > * { opacity: 0.45; }
:host(.stale)::after {
  content: "Stale: computing for the current settings…"; position: absolute; top: 30%; left: 50%;
  transform: translateX(-50%); padding: 8px 16px; font-size: 14px; border-radius: 16px;
  color: white; background: var(--ink); pointer-events: none; white-space: nowrap;
}
:host(.stale.empty)::after { content: "Computing…"; }
:host(.stale.failed)::after { content: "Not available for this data and these settings"; }
"""


class View(Generic[AnySession]):
    """A part of the page that builds its figures once. `update` then changes only their data."""

    layout: pn.layout.ListPanel
    dimmed: pn.layout.ListPanel | None = None  # the part to mark as stale, if not all

    def __init__(self, session: AnySession) -> None:
        self.session = session
        self.state: Any = session.state
        self._drawn: dict[str, tuple[Any, ...]] = {}
        self._needed: list[Job[Any]] = []

    def update(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        """Update, and mark the view as stale while a result that it needs is on its way."""
        self._needed = []
        try:
            self.update()
        except Exception as error:
            self._drawn.clear()  # or the next redraw would skip the part that failed
            if not isinstance(error, MsdError):
                self._mark(["stale", "failed"])
            raise
        errors = [job.error for job in self._needed if job.error]
        marks = ["stale"] if errors or any(job.running for job in self._needed) else []
        if errors or any(job.value is None for job in self._needed):
            marks.append("failed" if errors else "empty")
        self._mark(marks)
        if errors:
            raise MsdError(errors[0])

    def _mark(self, marks: list[str]) -> None:
        box = self.layout if self.dimmed is None else self.dimmed
        if _STALE not in box.stylesheets:
            box.stylesheets = [*box.stylesheets, _STALE]
        box.css_classes = [each for each in box.css_classes if each not in _MARKS] + marks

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
    if isinstance(value, dict) and all(isinstance(each, _FITS) for each in value.values()):
        return [weakref.ref(each) for each in value.values()]
    return value
