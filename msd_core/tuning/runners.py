"""Where trials run: in this process, in local worker processes, or on a Dask cluster."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import joblib

from ..data.dataset import Dataset
from ..data.grid import Grid
from ..data.snapshots import Snapshots, to_grid
from ..settings import Settings
from ..support.errors import MsdError
from ..support.memo import memoize
from .cross_validation import Trial, cross_validate
from .search import Runner

CONNECT_TIMEOUT = 10  # seconds


def local_runner(training: Snapshots, model: str) -> Runner:
    return lambda candidates: (cross_validate(training, each, model) for each in candidates)


@contextmanager
def joblib_runner(
    training: Snapshots, model: str, jobs: int = 1, scheduler: str | None = None
) -> Iterator[Runner]:
    """Workers receive the training cases as CFD points, and grid them once each."""
    if jobs == 1 and scheduler is None:
        yield local_runner(training, model)
        return
    dataset = Dataset(tuple(item.case for item in training.train), training.domain.airfoil)
    shared = dataset, training.domain.grid, training.sound_speed

    def run(candidates: Sequence[Settings]) -> Iterable[Trial]:
        parallel = joblib.Parallel(-1 if scheduler else jobs, batch_size=1, return_as="generator")
        return parallel(joblib.delayed(_trial)(*shared, each, model) for each in candidates)

    with ExitStack() as stack:
        if scheduler:
            client = stack.enter_context(_connect(scheduler))
            stack.enter_context(joblib.parallel_config("dask", scatter=[dataset]))
            # Told of a single remote thread, joblib would quietly run everything here instead.
            backend, threads = (
                joblib.parallel.get_active_backend()[0],
                sum(client.nthreads().values()),
            )
            backend.effective_n_jobs = lambda n_jobs: max(threads, 2)
        yield run


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise MsdError(
            "A Dask scheduler needs the dask extra. In the checkout: pip install '.[dask]'."
        ) from error
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        raise MsdError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from error
    try:
        client.wait_for_workers(1, timeout=CONNECT_TIMEOUT)
    except TimeoutError as error:
        client.close()
        raise MsdError(f"{address} has no worker. Start one: dask worker {address}") from error
    return client


def _trial(
    dataset: Dataset, grid: Grid, sound_speed: float, settings: Settings, model: str
) -> Trial:
    return cross_validate(_gridded(dataset, grid, sound_speed), settings, model)


@memoize(1, key=lambda dataset, *others: (dataset.fingerprint, *others))
def _gridded(dataset: Dataset, grid: Grid, sound_speed: float) -> Snapshots:
    return to_grid(dataset, grid, sound_speed=sound_speed)
