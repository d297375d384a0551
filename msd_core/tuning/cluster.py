"""Work on a Dask cluster: trials, with a local fallback, and the batches of a fit to a store."""

import errno
import logging
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from ..support.errors import MsdError
from ..support.progress import report
from ..support.settings import BaseSettings
from ..support.threads import serial_blas
from .trial import Trial
from .workers import Runner, Task, run_trial

TIMEOUT = 10.0  # seconds for the scheduler to answer, and for a worker to appear
MAX_FAILURES = 2  # in a row, with no trial finished between them
_POLL = 0.2  # seconds
_OF_DISKS = errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS, errno.EFBIG
_NEEDED = Task.__module__  # the scheduler and every worker must be able to import this


class Cluster:
    """A runner of trials on a Dask cluster. After repeated failures it uses `fallback`."""

    def __init__(
        self, client: Any, task: Task, fallback: Runner, say: Callable[[str], None]
    ) -> None:
        self._client, self._task, self._fallback, self._say = client, task, fallback, say
        self._failures = 0

    def run(self, candidates: Sequence[BaseSettings]) -> Iterator[Trial]:
        """Yield the trial of each candidate, in the order in which they finish."""
        waiting = list(candidates)
        while waiting and self._failures < MAX_FAILURES:
            try:
                for trial in self._attempt(waiting):
                    waiting.remove(trial.settings)
                    self._failures = 0
                    yield trial
            except MsdError:
                raise
            # Dask raises many types; a bug of ours recurs in the fallback.
            except Exception as error:
                self._count_failure(error)
        yield from self._fallback(waiting)

    def _attempt(self, candidates: Sequence[BaseSettings]) -> Iterator[Trial]:
        client = self._client
        # Send the task on every attempt, since its data is lost with the last worker that held it.
        (task,) = client.scatter([self._task], hash=False, timeout=TIMEOUT)
        futures = [client.submit(run_trial, task, each, pure=False) for each in candidates]
        while futures:
            time.sleep(_POLL)
            done = [future for future in futures if future.done()]
            for future in sorted(done, key=lambda future: future.status != "finished"):
                futures.remove(future)
                yield future.result(timeout=TIMEOUT)
            # Dask itself would wait for ever for a worker, or on a scheduler that hangs.
            if futures and not client.nthreads(callback_timeout=TIMEOUT):
                raise ConnectionError("no worker is left")

    def _count_failure(self, error: Exception) -> None:
        """Record a failure and tell the user. Give up at once if the cluster is unusable."""
        self._failures += 1
        cause = f"The Dask cluster dropped its trials ({type(error).__name__})."
        try:
            if not _has_worker(self._client):
                self._failures, cause = MAX_FAILURES, "The Dask cluster has no worker left."
            elif message := _missing_package_message(self._client):  # a worker that joined later
                self._failures, cause = MAX_FAILURES, message
        except Exception:
            self._failures, cause = MAX_FAILURES, "The Dask scheduler no longer answers."
        gives_up = self._failures == MAX_FAILURES
        self._say(f"{cause} {'Continuing on this computer' if gives_up else 'Sending them again'}.")


def mapper_on(client: Any) -> Callable[[Callable[[Any], Any], Sequence[Any], str], list[Any]]:
    """Return a function like `map_threads`, which has a cluster's workers do the work.

    Dask itself gives the items of a lost worker to the others.
    """
    import cloudpickle

    def map_items(work: Callable[[Any], Any], items: Sequence[Any], task: str) -> list[Any]:
        with _cluster_errors(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Sent once, and as a task, so that it outlives the workers that hold it.
            shared = client.submit(cloudpickle.loads, cloudpickle.dumps(work), pure=False)
            futures = [client.submit(_call, shared, each, pure=False) for each in items]
        while (done := sum(each.done() for each in futures)) < len(futures):
            report(task, done / len(futures))
            with _cluster_errors():
                for failed in (each for each in futures if each.status in ("error", "cancelled")):
                    failed.result(timeout=TIMEOUT)
                if not _has_worker(client):
                    raise ConnectionError("no worker is left")
            time.sleep(_POLL / 4)
        with _cluster_errors():
            return list(client.gather(futures))

    return map_items


@contextmanager
def _cluster_errors() -> Iterator[None]:
    """Turn a failure of the cluster into an `MsdError`. Those of the work and the disk pass."""
    try:
        yield
    except Exception as error:  # Dask raises many types
        if isinstance(error, MsdError | MemoryError) or getattr(error, "errno", 0) in _OF_DISKS:
            raise
        raise MsdError(
            f"The Dask cluster has failed ({type(error).__name__}: {str(error)[:150]}). What is "
            "done is kept: run the same fit again, with or without it."
        ) from error


def _call(work: Callable[[Any], Any], item: Any) -> Any:
    with serial_blas():
        return work(item)


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Yield a Dask client. Raise unless the cluster has a worker and can import this package."""
    try:
        from distributed import Client
    except ImportError as error:
        raise MsdError(
            "A Dask scheduler needs the dask extra. In the checkout: pip install '.[dask]'."
        ) from error
    # Silence the client's tracebacks, since `Cluster` reports each failure in one line.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MsdError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from error
    try:
        if not _has_worker(client):
            raise MsdError(f"{address} has no worker. Start one: dask worker {address}")
        if message := _missing_package_message(client):
            raise MsdError(message)
        yield client
    finally:
        with suppress(Exception):  # the scheduler may be gone
            client.close(timeout=TIMEOUT)


def _missing_package_message(client: Any) -> str:
    """Return a message if the scheduler or a worker cannot import this package, else "".

    The scheduler deserializes each task too, so it needs the package as the workers do.
    """

    def import_error(module: str) -> str:  # nested, so that it unpickles without our package
        from importlib import import_module

        try:
            import_module(module)
        except Exception as error:
            return f"{type(error).__name__}: {error}"[:200]
        return ""

    found = {"scheduler": client.run_on_scheduler(import_error, _NEEDED)}
    if not found["scheduler"]:
        answers = client.run(import_error, _NEEDED, on_error="ignore")
        found = {f"worker {address}": answer for address, answer in answers.items()}
    for who, answer in found.items():
        if answer:
            return (
                f"The Dask {who} cannot import mollified-sharp ({answer}). The scheduler and every "
                "worker need the package: run pip install '.[dask]' in a checkout there, and start "
                "them again."
            )
    return ""


def _has_worker(client: Any) -> bool:
    """Return whether the cluster has a worker. Wait for one, since dead ones often restart."""
    deadline = time.monotonic() + TIMEOUT
    while not client.nthreads(callback_timeout=TIMEOUT):
        if time.monotonic() > deadline:
            return False
        time.sleep(_POLL)
    return True
