"""Where trials run: in this process, in local worker processes, or on a Dask cluster."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial

from .cluster import Cluster, connected
from .processes import Processes
from .resume import CachedTrials
from .workers import Runner, Task


@contextmanager
def resuming_runner(
    task: Task, jobs: int, scheduler: str | None, say: Callable[[str], None]
) -> Iterator[Runner]:
    """Yield a runner that caches each finished trial on disk and survives lost workers.

    `say` receives a message about each failure.
    """
    with ExitStack() as stack:
        compute: Runner = partial(map, task.run)
        if scheduler or jobs != 1:
            compute = stack.enter_context(closing(Processes(task, jobs, say))).run
            if scheduler:
                compute = Cluster(stack.enter_context(connected(scheduler)), task, compute, say).run
        yield CachedTrials(task.key, compute, say).run
