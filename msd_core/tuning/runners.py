"""Where trials run: in this process, in local worker processes, or on a Dask cluster."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

from ..data.snapshots import Snapshots
from ..evaluation.cross_validation import cross_validate
from .cluster import Cluster, connected
from .processes import Processes
from .resume import KeptTrials
from .search import Runner
from .workers import Task


def local_runner(training: Snapshots, model: str) -> Runner:
    return lambda candidates: (cross_validate(training, each, model) for each in candidates)


@contextmanager
def resuming_runner(
    training: Snapshots, model: str, jobs: int, scheduler: str | None, say: Callable[[str], None]
) -> Iterator[Runner]:
    """Keeps each finished trial and outlives its workers. `say` is told of every setback."""
    with ExitStack() as stack:
        compute = local_runner(training, model)
        if scheduler or jobs != 1:
            task = Task.of(training, model)
            compute = stack.enter_context(closing(Processes(task, jobs, say))).run
            if scheduler:
                compute = Cluster(stack.enter_context(connected(scheduler)), task, compute, say).run
        yield KeptTrials(training, model, compute, say).run
