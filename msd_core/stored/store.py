"""A fit's workspace on disk: a Zarr group with an array for each result on a case or a pair.

An array is named after a hash of all that it was computed from, and never changes. So a fit that
was stopped finds its earlier results, a fit to more cases finds those that still hold, and neither
touches the arrays of the model that the store holds. That model is replaced in one step, by
writing the group's attributes.
"""

import json
import math
import os
import shutil
import tempfile
import uuid
import weakref
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..support.arrays import Array
from ..support.cache import MEGABYTE, Cache
from ..support.disk_cache import code_version, fingerprint, on_disk
from ..support.errors import MsdError
from ..support.files import PathLike, write_atomically, writing
from ..support.records import Record
from ..support.rows import Box, Layout, Rows
from ..support.workspace import Batch, Workspace
from .store_marks import attributes_of, check_store_writable, store_marks
from .zarr_arrays import METADATA, open_array, reading_store, tiles_of, write_array

REFIT = "Copy it again, or remove it and fit the model again."
_CACHED_BYTES, _CACHED_ROW = (
    24 * MEGABYTE,
    MEGABYTE // 2,
)  # small rows cost more to open than to keep
_VALUES_AT_ONCE = 2**23  # in all threads together; each takes about 100 bytes while it is worked on
_NOTES = "work"  # the folder of `record`

Mapper = Callable[[Callable[[Any], Any], Sequence[Any], str], list[Any]]


class StoredRows(Rows):
    """Rows in a store. `places` has each one's array, by name, and its index in that array."""

    def __init__(self, folder: Path, layout: Layout, places: Sequence[tuple[str, int]]) -> None:
        self.folder, self.layout, self.places = folder, layout, list(places)
        self.written: list[str] = []  # the arrays that were made for these rows, and not found
        is_small = math.prod(layout.shape) * self.dtype.itemsize <= _CACHED_ROW
        self._cache = Cache(_CACHED_BYTES) if is_small else None

    def __len__(self) -> int:
        return len(self.places)

    def read(self, index: int) -> Array:
        def whole() -> Array:
            return self._read(index, ()).reshape(self.layout.shape)

        return self._cache.get(self.places[index], whole) if self._cache else whole()

    def read_box(self, index: int, box: Box) -> Array:
        return (
            super().read_box(index, box) if self._cache else self._read(index, (slice(None), *box))
        )

    def key(self, index: int) -> str:
        return "{}/{}".format(*self.places[index])

    def select(self, indices: Array) -> "StoredRows":
        chosen = StoredRows(self.folder, self.layout, [self.places[k] for k in indices])
        chosen._cache = self._cache
        return chosen

    def _read(self, index: int, box: Box) -> Array:
        name, row = self.places[index]
        with reading_store(str(self.folder), REFIT):
            array = open_array(self.folder / name)
            # Compiled loops check no bounds.
            if (array.shape[1:], array.dtype) != (_stored_shape(self.layout), self.dtype):
                raise ValueError(name)
            return np.asarray(array[row, *box])


class Store(Workspace):
    """Keeps results in the folder `path`, or else in a temporary one for as long as it lives."""

    is_on_disk = True

    def __init__(self, path: PathLike | None = None) -> None:
        super().__init__()
        if path is not None:
            check_store_writable(path, "model")
        self._path = None if path is None else Path(path).resolve()
        self._mapper: Mapper | None = None
        self._worth_keeping: set[str] = set()

    @property
    def folder(self) -> Path:
        """The store's folder, which is made when it is first needed."""
        if self._path is None:
            self._path = Path(tempfile.mkdtemp(prefix="mollified-sharp-", suffix=".zarr"))
            weakref.finalize(self, shutil.rmtree, self._path, ignore_errors=True)
        if not (self._path / METADATA).exists():
            with self._writing():
                self._path.mkdir(exist_ok=True)
                self._write_attributes({})
        return self._path

    def fill(self, batch: Batch, only: Any = None) -> list[Any]:
        folder, version = self.folder, code_version()
        stems = [
            f"{batch.name}-{fingerprint(version, *batch.inputs(item))}"
            for item in range(batch.count)
        ]
        names = [[f"{stem}-{k}" for k in range(len(batch.layouts))] for stem in stems]
        present = set(os.listdir(folder))  # noqa: PTH208
        missing = {
            stems[item]: (item, names[item])
            for item in (range(batch.count) if only is None else only)
            if not present.issuperset(names[item])
        }
        work = partial(_write_results, batch.work, batch.layouts, folder)
        with self._writing():
            largest = max(math.prod(each.shape) for each in batch.layouts)
            self.map(work, list(missing.values()), batch.task, max(largest, batch.values))
        if batch.is_worth_keeping:
            self._worth_keeping.update(name for own in names for name in own)
        sizes = np.diff(batch.starts).tolist()
        places = [(item, row) for item, size in enumerate(sizes) for row in range(size)]
        found = []
        for k, layout in enumerate(batch.layouts):
            found.append(StoredRows(folder, layout, [(names[n][k], row) for n, row in places]))
            found[-1].written = [own[k] for _, own in missing.values()]
        return found

    def map(self, work: Callable[[Any], Any], items: Any, task: str, values: int) -> list[Any]:
        if self._mapper and len(items):
            return self._mapper(work, items, task)
        return super().map(work, items, task, values)

    def threads_for(self, values: int) -> int:
        return max(_VALUES_AT_ONCE // max(values, 1), 1)

    def record(self, kind: type[Record], key: Hashable, compute: Callable[[], Record]) -> Record:
        return on_disk(kind, (key,), compute, self.folder / _NOTES, prunes=False)

    def release(self, *rows: Any) -> None:
        """Delete the arrays that were made for these rows. Others may be in use elsewhere."""
        for name in (name for each in rows for name in each.written):
            self._remove(name)

    def is_at(self, path: PathLike) -> bool:
        return self._path == Path(path).resolve()

    @contextmanager
    def using(self, mapper: Mapper) -> Iterator[None]:
        """Let `mapper` do the block's work, in place of this computer's threads."""
        self._mapper = mapper
        try:
            yield
        finally:
            self._mapper = None

    def keep(self, values: Array) -> Callable[[], Array]:
        path = self.folder / self.add_array("kept", values)
        return lambda: np.asarray(open_array(path)[...])

    def holds(self, rows: Any) -> bool:
        return isinstance(rows, StoredRows) and rows.folder == self._path

    def add_array(self, name: str, values: Array) -> str:
        """Write an array that is read whole, and return its name in the store."""
        name = f"{name}-{fingerprint(values)}"
        with self._writing():
            if not (self.folder / name).exists():
                write_array(self.folder / name, values, values.shape)
        return name

    def commit(self, attributes: dict[str, Any], arrays: set[str]) -> None:
        """Make the model with these `attributes` and `arrays` the store's, and delete the rest."""
        present = set(os.listdir(self.folder))  # noqa: PTH208
        if not present >= arrays:
            raise MsdError(f"Another fit has changed {self.folder} meanwhile. Run this one again.")
        # Saving a loaded model again leaves what its fit has kept.
        spare = self._worth_keeping or set(map(str, attributes_of(self.folder).get("spare", ())))
        with self._writing():
            self._write_attributes(attributes | {"spare": sorted(spare & present - arrays)})
        for name in present - arrays - spare - {METADATA}:
            if is_own_name(name):
                self._remove(name)

    def _remove(self, name: str) -> None:
        """Delete an array. It loses its name first, so that no half of it is taken for whole."""
        doomed = self.folder / f".{uuid.uuid4().hex}.part"
        with self._writing():
            (self.folder / name).rename(doomed)
        if doomed.is_file():
            doomed.unlink()
        shutil.rmtree(doomed, ignore_errors=True)

    def _write_attributes(self, attributes: dict[str, Any]) -> None:
        assert self._path
        group = {"zarr_format": 3, "node_type": "group"}
        content = group | {"attributes": store_marks("model") | attributes}
        write_atomically(self._path / METADATA, json.dumps(content).encode())

    def _writing(self) -> AbstractContextManager[None]:
        assert self._path
        return writing(
            self._path,
            "Any earlier model there is whole. Mend that and run the same fit again, which goes on "
            "from here.",
        )


def is_own_name(name: str) -> bool:
    """Return whether an entry of a store's folder is one that a fit writes."""
    hashes = (part for part in name.split("-") if len(part) == 32 and part.isalnum())
    return name == _NOTES or name.endswith(".part") or any(hashes)


def _stored_shape(layout: Layout) -> tuple[int, ...]:
    return (layout.shape[0], *layout.lattice) if layout.lattice else layout.shape


def _write_results(
    work: Callable[[int], Sequence[Array]],
    layouts: Sequence[Layout],
    folder: Path,
    named_item: tuple[int, list[str]],
) -> None:
    """Do the work on one item, and write its arrays. This may run on a cluster's worker."""
    item, names = named_item
    if not (folder / METADATA).exists():
        raise MsdError(f"A worker cannot see {folder}. Put it on storage that all workers share.")
    for name, layout, result in zip(names, layouts, work(item), strict=True):
        values = np.asarray(result, layout.dtype).reshape(-1, *_stored_shape(layout))
        tile = (1, *tiles_of(layout.lattice)) if layout.lattice else layout.shape
        write_array(folder / name, values, (1, *tile))
