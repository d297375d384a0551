"""A session with no browser and no server, in which every job is done at once."""

from collections.abc import Callable, Hashable
from typing import Any

from msd_core import MsdError
from msd_core.study.base import Study

from ..host import Host
from ..jobs import Job, Jobs
from ..kinds import kind_for
from ..session import BaseSession
from ..uploads import Uploads
from ..widgets.upload import Courier


class ImmediateJobs(Jobs):
    """Jobs that are done when they are requested. Timers never fire, as during a drag."""

    def __init__(self) -> None:
        self._jobs, self._timers = {}, {}

    def request(
        self, name: str, key: Hashable, work: Callable[[], Any], *_: Any, **__: Any
    ) -> Job[Any]:
        if name not in self._jobs or self._jobs[name].key != key:
            try:
                self._jobs[name] = Job(key, work())
            except MsdError as error:
                self._jobs[name] = Job(key, error=str(error))
        return self._jobs[name]

    def debounce(self, name: str, delay: float, callback: Callable[[], None]) -> None:
        pass


def staged_session(study: Study[Any], **choices: Any) -> BaseSession:
    """Return a session on the study, with these choices in its state. It redraws nothing itself."""

    def ignore(*_: Any, **__: Any) -> None:
        pass

    host = Host(ImmediateJobs(), ignore, ignore, ignore, Uploads(), Courier(), list, is_live=False)
    kind = kind_for(study).session
    state = kind.state_type(study)
    state.param.update(choices)
    return kind(state, state.settings, host)
