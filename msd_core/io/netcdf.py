"""Opening and writing the project's NetCDF files, each marked with a format and a version."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import xarray as xr

from ..support.errors import MsdError
from ..support.files import check_readable, in_use
from ..support.locks import is_in_use
from .source import Source

# HDF5 has no error codes for these: a writer's lock on Windows, and a writer's mark in the file.
_WRITER = re.compile(r"GetLastError\(\) = 3[23]\b|already open for write")


@contextmanager
def open_marked(source: Source, kind: str, newest: int, remedy: str) -> Iterator[xr.Dataset]:
    """Open a file lazily. Whatever goes wrong in the block becomes an error that names it."""
    check_readable(source.path)
    try:
        options = _opening_options(source.path)
        _check_self_contained(source.path, options)
        with xr.open_dataset(
            source.path,
            engine="h5netcdf",
            decode_times=False,
            decode_timedelta=False,
            phony_dims="sort",
            cache=False,
            create_default_indexes=False,
            driver_kwds=options,
        ) as file:
            _check_mark(file, kind, newest, remedy)
            yield file
    except MsdError as error:
        raise MsdError(f"{source.name}: {error}") from error
    except Exception as error:  # HDF5 reports damage through many exception types
        if _has_writer(error):
            raise in_use(source.name) from error
        raise MsdError(
            f"{source.name} is not a readable {kind} file: it is truncated, damaged or of another "
            f"format. {remedy}"
        ) from error


def marked_bytes(file: xr.Dataset, kind: str, version: int) -> bytes:
    return bytes(
        file.assign_attrs(msd_format=kind, msd_format_version=version).to_netcdf(engine="h5netcdf")
    )


def _has_writer(error: Exception) -> bool:
    """Readers share HDF5's lock, so whoever keeps us out may have the file half written."""
    return isinstance(error, OSError) and (is_in_use(error) or bool(_WRITER.search(str(error))))


def _opening_options(path: Path) -> dict[str, bool]:
    """Do without the lock where it fails for any reason but a writer, as on some network drives."""
    try:
        h5py.File(path, "r").close()
    except OSError as error:
        if _has_writer(error) or not re.search(r"\block(ing)?\b", str(error)):
            raise
        return {"locking": False}
    return {}


def _check_self_contained(path: Path, options: dict[str, bool]) -> None:
    """HDF5 can point at other files, which would let an upload read the server's disk."""
    with h5py.File(path, "r", **options) as file:
        for name in file:
            is_here = isinstance(file.get(name, getlink=True), h5py.HardLink)
            if not is_here or (
                isinstance(item := file[name], h5py.Dataset) and (item.external or item.is_virtual)
            ):
                raise MsdError("it refers to data in other files. Save a self-contained copy.")
            if isinstance(item, h5py.Group):
                raise MsdError("it holds groups, so it is not one of this project's files.")


def _check_mark(file: xr.Dataset, kind: str, newest: int, remedy: str) -> None:
    found = str(file.attrs.get("msd_format", "plain NetCDF"))[:40]
    if found != kind:
        raise MsdError(f"this is a {found} file, not a {kind} file. {remedy}")
    version = file.attrs.get("msd_format_version")
    if version is None or int(version) < 1:
        raise MsdError(f"the attribute msd_format_version is missing. {remedy}")
    if int(version) > newest:
        raise MsdError(
            f"its format version, {version}, is newer than this release reads ({newest}). "
            "Upgrade mollified-sharp."
        )
