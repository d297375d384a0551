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

from ..numerics.table import Table
from ..support.errors import MsdError
from ..support.files import check_readable, in_use
from ..support.input_file import InputFile
from ..support.locks import is_in_use
from .marks import checked_version, marks

# HDF5 reports an active writer only in its message text: as a lock on Windows, or as a flag in the
# file.
_WRITER_MESSAGE = re.compile(r"GetLastError\(\) = 3[23]\b|already open for write")
_ALWAYS_ALLOWED = 200_000_000  # bytes of arrays that a file of any size may declare
_MAX_COMPRESSION = 1100  # gzip compresses zeros 1,032 to 1


@dataclass(frozen=True, eq=False)
class OpenFile:
    """An open HDF5 file, with its global attributes and its format version (0 if unchecked)."""

    file: h5py.File
    attributes: dict[str, Any]
    version: int
    options: dict[str, bool]  # the keyword arguments that h5py needed to open it

    def member(self, name: str) -> Any:
        """Return a top-level dataset or group. Raise if it is a link or refers to another file.

        Following such a reference would let an upload read the server's disk.
        """
        is_here = "/" not in name and isinstance(self.file.get(name, getlink=True), h5py.HardLink)
        item = self.file[name] if is_here else None
        if item is None or (isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)):
            raise MsdError("it refers to other files. Save it as one self-contained file.")
        return item

    def check_unpacked(self, arrays: Iterable[h5py.Dataset]) -> None:
        """Raise if the arrays are larger than a file of this size could plausibly hold.

        A small file can declare arrays of any size, and HDF5 would allocate and fill them.
        """
        size = sum(
            max(each.size, math.prod(each.chunks or ())) * each.dtype.itemsize for each in arrays
        )
        if size > (limit := _ALWAYS_ALLOWED + _MAX_COMPRESSION * self.file.id.get_filesize()):
            raise MsdError(
                f"it declares {size / 1e6:,.0f} MB of arrays, beyond the limit of "
                f"{limit / 1e6:,.0f} MB for a file of its size. Write it again."
            )


@contextmanager
def open_marked(source: InputFile, kind: str, newest: int, remedy: str) -> Iterator[OpenFile]:
    """Open one of our files, and check its format and version.

    Any exception in the block becomes an `MsdError` that names the file.
    """
    with reading(source, kind, remedy), open_hdf5(source) as opened:
        yield replace(opened, version=checked_version(opened.attributes, kind, newest, remedy))


@contextmanager
def open_hdf5(source: InputFile) -> Iterator[OpenFile]:
    file, options = _open(source.path)
    with file:
        yield OpenFile(
            file, {name: _to_python(value) for name, value in file.attrs.items()}, 0, options
        )


@contextmanager
def reading(source: InputFile, kind: str, remedy: str) -> Iterator[None]:
    """Turn any exception in the block into an `MsdError` that names the file and a remedy."""
    check_readable(source.path)
    try:
        yield
    except MsdError as error:
        raise MsdError(f"{source.name}:", error.message) from error
    except MemoryError as error:
        raise MsdError(f"{source.name} does not fit into memory. Close other programs.") from error
    except Exception as error:  # HDF5 reports damage through many exception types
        if _has_writer(error):
            raise in_use(source.name) from error
        raise MsdError(
            f"{source.name} is not a readable {kind} file: it is truncated, damaged or of another "
            f"format. {remedy}"
        ) from error


def marked_bytes(table: Table, kind: str, version: int, compressed: tuple[str, ...] = ()) -> bytes:
    """Return a table as the bytes of a NetCDF-4 file that declares its format and version.

    Booleans and text follow xarray's conventions. The variables in `compressed` are gzipped.
    """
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
            compression = {"compression": "gzip", "compression_opts": 1, "shuffle": True}
            options = compression if name in compressed else {}
            stored = file.create_variable(name, dimensions, values.dtype, **options)
            if values.size:
                stored[...] = values
            stored.attrs.update(attributes)
    return content.getvalue()


def _to_python(value: Any) -> Any:
    """Convert an HDF5 attribute to a Python number or string, where possible."""
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _has_writer(error: Exception) -> bool:
    """Return whether `error` means that another program is writing the file.

    Readers share HDF5's lock, so only a writer can lock us out, and its file may be incomplete.
    """
    return isinstance(error, OSError) and (
        is_in_use(error) or bool(_WRITER_MESSAGE.search(str(error)))
    )


def _open(path: Path) -> tuple[h5py.File, dict[str, bool]]:
    """Open an HDF5 file for reading. Return it and the options that were needed.

    If locking fails for any reason but a writer, as on some network drives, open it unlocked.
    """
    try:
        return h5py.File(path, "r"), {}
    except OSError as error:
        if _has_writer(error) or not re.search(r"\block(ing)?\b", str(error)):
            raise
        return h5py.File(path, "r", locking=False), {"locking": False}
