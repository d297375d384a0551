"""What local worker processes and a Dask cluster have in common."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from ..support.settings import BaseSettings
from .trial import Trial

# A runner cross-validates candidate settings and yields their trials, locally or on a cluster.
Runner = Callable[[Sequence[BaseSettings]], Iterable[Trial]]


class Task(Protocol):
    """The training cases and the kind of model to tune. It is pickled and sent to workers."""

    key: Any  # identifies the cases and the model in the disk cache

    def run(self, settings: Any) -> Trial: ...


def run_trial(task: Task, settings: BaseSettings) -> Trial:
    return task.run(settings)
