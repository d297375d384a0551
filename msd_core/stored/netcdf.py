"""Opening and writing the project's NetCDF files, each marked with a format and a version."""

import io
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..support.errors import MsdError
from ..support.files import check_readable, in_use
from ..support.input_file import InputFile
from ..support.locks import is_in_use
from .marks import checked_version, marks
from .table import Table

# HDF5 has no error codes for these: a writer's lock on Windows, and a writer's mark in the file.
_WRITER = re.compile(r"GetLastError\(\) = 3[23]\b|already open for write")
_ALWAYS_ALLOWED, _BEST_PACKING = 200_000_000, 1100  # bytes; gzip packs zeros 1,032 to 1


@dataclass(frozen=True, eq=False)
class Opened:
    file: h5py.File
    attributes: dict[str, Any]
    version: int
    options: dict[str, bool]  # that h5py needed to open it

    def member(self, name: str) -> Any:
        """HDF5 can point at other files, which would let an upload read the server's disk."""
        is_here = "/" not in name and isinstance(self.file.get(name, getlink=True), h5py.HardLink)
        item = self.file[name] if is_here else None
        if item is None or (isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)):
            raise MsdError("it refers to other files. Save it as one self-contained file.")
        return item

    def check_unpacked(self, arrays: Iterable[h5py.Dataset]) -> None:
        """A small file can declare arrays of any size, which HDF5 would fill in."""
        size = sum(
            max(each.size, math.prod(each.chunks or ())) * each.dtype.itemsize for each in arrays
        )
        if size > (most := _ALWAYS_ALLOWED + _BEST_PACKING * self.file.id.get_filesize()):
            raise MsdError(
                f"it declares {size / 1e6:,.0f} MB of arrays, beyond the limit of "
                f"{most / 1e6:,.0f} MB for a file of its size. Write it again."
            )


@contextmanager
def open_marked(source: InputFile, kind: str, newest: int, remedy: str) -> Iterator[Opened]:
    """Whatever goes wrong in the block becomes an error that names the file."""
    with reading(source, kind, remedy), open_hdf5(source) as opened:
        yield replace(opened, version=checked_version(opened.attributes, kind, newest, remedy))


@contextmanager
def open_hdf5(source: InputFile) -> Iterator[Opened]:
    file, options = _open(source.path)
    with file:
        yield Opened(file, {name: _plain(value) for name, value in file.attrs.items()}, 0, options)


@contextmanager
def reading(source: InputFile, kind: str, remedy: str) -> Iterator[None]:
    check_readable(source.path)
    try:
        yield
    except MsdError as error:
        raise MsdError(f"{source.name}: {error}") from error
    except MemoryError as error:
        raise MsdError(f"{source.name} does not fit into memory. Free some.") from error
    except Exception as error:  # HDF5 reports damage through many exception types
        if _has_writer(error):
            raise in_use(source.name) from error
        raise MsdError(
            f"{source.name} is not a readable {kind} file: it is truncated, damaged or of another "
            f"format. {remedy}"
        ) from error


def marked_bytes(table: Table, kind: str, version: int, compressed: tuple[str, ...] = ()) -> bytes:
    """NetCDF-4, by xarray's conventions for truth values and text."""
    import h5netcdf

    with h5netcdf.File(content := io.BytesIO(), "w") as file:
        file.attrs.update(table.attributes | marks(kind, version))
        sizes: dict[str, int] = {}
        for variable in table.variables.values():
            sizes |= dict(zip(variable.dimensions, variable.values.shape, strict=True))
        file.dimensions = sizes
        for name, (dimensions, values, attributes) in table.variables.items():
            if values.dtype == bool:
                values, attributes = values.astype(np.int8), attributes | {"dtype": "bool"}
            elif values.dtype.kind == "U":
                values = values.astype(h5py.string_dtype())
            packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True}
            options = packing if name in compressed else {}
            stored = file.create_variable(name, dimensions, values.dtype, **options)
            if values.size:
                stored[...] = values
            stored.attrs.update(attributes)
    return content.getvalue()


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _has_writer(error: Exception) -> bool:
    """Readers share HDF5's lock, so whoever keeps us out may have the file half written."""
    return isinstance(error, OSError) and (is_in_use(error) or bool(_WRITER.search(str(error))))


def _open(path: Path) -> tuple[h5py.File, dict[str, bool]]:
    """Do without the lock where it fails for any reason but a writer, as on some network drives."""
    try:
        return h5py.File(path, "r"), {}
    except OSError as error:
        if _has_writer(error) or not re.search(r"\block(ing)?\b", str(error)):
            raise
        return h5py.File(path, "r", locking=False), {"locking": False}
