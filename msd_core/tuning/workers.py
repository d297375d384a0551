"""What local worker processes and a Dask cluster have in common."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from ..support.settings import BaseSettings
from .trial import Trial

# Cross-validates candidates and yields their trials as they finish, here or on a cluster.
Runner = Callable[[Sequence[BaseSettings]], Iterable[Trial]]


class Task(Protocol):
    """Some training cases and a kind of model. It is pickled on its way to a worker."""

    key: Any  # identifies both to the cache on disk

    def run(self, settings: Any) -> Trial: ...


def run_trial(task: Task, settings: BaseSettings) -> Trial:
    return task.run(settings)
