"""Where a fit keeps its results on each case or pair of cases. This is the form in memory.

`stored.store.Store` is the form on disk, and has the same methods.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .arrays import Array
from .disk_cache import on_disk
from .records import Record
from .rows import Layout, key_of
from .threads import map_threads


@dataclass(frozen=True, eq=False)
class Batch:
    """The same work on each of `count` items, which gives one array for each of `layouts`.

    On a cluster, `work` is sent to the workers with all that it refers to. So it should refer to
    rows and a lattice, and not to whole `Cases`.
    """

    name: str
    task: str  # in reports of progress
    count: int
    work: Callable[[int], Sequence[Array]]
    layouts: Sequence[Layout]
    inputs: Callable[[int], tuple[Any, ...]]  # all that an item's results depend on
    values: int = 0  # how many an item reads, if that is more than it gives
    sizes: Sequence[int] | None = None  # if an item gives several rows at once: how many
    is_worth_keeping: bool = False  # for a later fit to more cases

    @property
    def starts(self) -> Array:
        """The first row of each item, and then the number of all rows."""
        return np.cumsum([0, *([1] * self.count if self.sizes is None else self.sizes)])


def copying(rows: Any, layout: Layout, name: str = "values") -> Batch:
    """Return the batch that copies some rows into a workspace."""
    task = "Copying the cases"
    return Batch(name, task, len(rows), lambda k: [rows[k]], [layout], lambda k: (key_of(rows, k),))


@dataclass(frozen=True, eq=False)
class _Results:
    arrays: tuple[Array, ...]


class Workspace:
    """Keeps results as arrays. It may also keep those that are worth it in the cache on disk."""

    is_on_disk = False

    def __init__(self, uses_cache: bool = False) -> None:
        self._uses_cache = uses_cache

    def fill(self, batch: Batch, only: Any = None) -> list[Any]:
        """Return the rows of each layout. If `only` some items are given, no others may be read."""
        starts = batch.starts
        found = [np.empty((starts[-1], *each.shape), each.dtype) for each in batch.layouts]

        def fill_in(item: int) -> None:
            for rows, result in zip(found, self._results(batch, item), strict=True):
                rows[starts[item] : starts[item + 1]] = result

        map_threads(fill_in, range(batch.count) if only is None else only, batch.task)
        return found

    def map(self, work: Callable[[Any], Any], items: Any, task: str, values: int) -> list[Any]:
        """Return a small result for each item. The work on one reads about so many `values`."""
        return map_threads(work, items, task, self.threads_for(values))

    def threads_for(self, values: int) -> int | None:
        """Return the most threads that may each work on a case of so many values, if any limit."""
        return None

    def record(self, kind: type[Record], key: Hashable, compute: Callable[[], Record]) -> Record:
        """Return a small result of long work, which a fit that resumes need not repeat."""
        return compute()

    def keep(self, values: Array) -> Callable[[], Array]:
        """Keep an array that has just been made, and return the function that gives it back."""
        return lambda: values

    def holds(self, rows: Any) -> bool:
        """Return whether these rows are in this workspace."""
        return isinstance(rows, np.ndarray)

    def release(self, *rows: Any) -> None:
        """Free rows that are no longer needed. An array frees itself."""

    def _results(self, batch: Batch, item: int) -> Sequence[Array]:
        if not (self._uses_cache and batch.is_worth_keeping):
            return batch.work(item)
        key, work = (batch.name, *batch.inputs(item)), partial(batch.work, item)
        return on_disk(_Results, key, lambda: _Results(tuple(work())), prunes=False).arrays
