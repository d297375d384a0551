"""The controls that make and download an animation of the models."""

from functools import partial
from typing import Any

from msd_core.figures.choice import figures_of
from msd_core.study.fields import FieldStudy

from ...downloads import file_name
from ...field_session import FieldSession
from ...jobs import EXPORTS, Job
from ...widgets.controls import button, choice, download


class Animation:
    """The buttons that choose a parameter, and make and download a GIF along it."""

    def __init__(self, session: FieldSession) -> None:
        self._session = session
        self._asked: Any = None
        self._make = button("Make an animation", self._ask)
        self._save = download("Download it (GIF)", self._name, lambda: self._job().current())
        options = {
            f"along {session.space.parameter(name).symbol[:14]}": name
            for name in session.state.param.msd_animate.objects
        }
        along = [choice(session, "msd_animate", options)] if len(options) > 1 else []
        self.buttons = self._make, self._save, *along

    def update(self) -> None:
        if self._asked != self._key():
            self._asked = None
            self._session.jobs.cancel("animation")
        job: Job[bytes] = self._job() if self._asked else Job()
        self._make.param.update(visible=not job.fresh, disabled=job.running)
        self._save.visible = bool(job.fresh)
        if job.error:
            self._asked = None
            self._session.notify(job.error)

    def _key(self) -> Any:
        """Return everything that the animation depends on."""
        state = self._session.state
        return state.settings, state.field, state.viewpoint, *self._fixed().items()

    def _fixed(self) -> dict[str, float]:
        """Return the parameters that stay as they are during the animation."""
        state = self._session.state
        return {name: each for name, each in state.condition.items() if name != state.msd_animate}

    def _name(self) -> str:
        state = self._session.state
        what = f"{state.field}-along-{state.msd_animate}.gif"
        return file_name(self._session, what, self._fixed())

    def _ask(self) -> None:
        self._asked = self._key()
        self._session.redraw()

    def _job(self) -> Job[bytes]:
        session, state = self._session, self._session.state
        point = session.space.condition(state.condition)
        arguments = state.settings, state.field, point, state.msd_animate, state.viewpoint
        work = partial(_animation, session.study, *arguments)
        return session.jobs.request("animation", self._key(), work, pool=EXPORTS)


def _animation(study: FieldStudy, *arguments: Any) -> bytes:
    """Return the GIF. This wrapper moves the slow first use of `figures_of` into the job."""
    return figures_of(study).animation(*arguments)
