"""Fields in plain NetCDF, as any xarray user would save them."""

import io
import os
import warnings
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..stored.marks import marks
from ..stored.netcdf import open_hdf5, reading
from ..support.errors import MsdError
from ..support.files import PathLike, asset_path
from ..support.limits import MAX_FIELD_VALUES, check_bytes
from ..support.source import Source
from . import BUNDLED_FIELDS
from .array_file import read_arrays
from .chosen_roles import guessed_roles, with_roles
from .settings import FrontSettings

_REMEDY = "Save the fields with xarray's to_netcdf, or write them with `msd import --fields`."
_MAX_TEXT_BYTES = 20_000_000  # of one variable
_ARRAY_FILES = {b"PK": ".npz", b"MA": ".mat"}  # by their first bytes
_AIRFOIL_VARIABLES = {"cp", "airfoil_x"}


def load_fields(path: PathLike) -> Any:
    """Read a NetCDF file, or a bundled set, into memory.

    Parameters
    ----------
    path : str or path
        A NetCDF-3 or NetCDF-4 file, or "step" (a wind tunnel with a step) or "tube" (a shock tube).
        In a .npz or .mat file, the largest arrays are the fields, x and y go by name, and other
        vectors that fit an axis are parameters.

    Returns
    -------
    xarray.Dataset
        As it is in the file, for `FrontModel.fit`. Times stay numbers.

    Raises
    ------
    MsdError
        If the file is missing, damaged, of another kind or beyond the limits.

    Examples
    --------
    >>> import msd_core as msd
    >>> msd.load_fields("step")["density"].dims
    ('case', 'y', 'x')
    """
    if not isinstance(path, str | os.PathLike):
        raise MsdError(f"Give a file's name, or {' or '.join(map(repr, BUNDLED_FIELDS))}.")
    if path in BUNDLED_FIELDS and not Path(path).is_file():
        asset = asset_path(BUNDLED_FIELDS[os.fspath(path)])
        return read_fields(Source(asset, asset.name))
    data = read_fields(source := Source.of(Path(path)))
    with source.blamed():
        return with_roles(data, guessed_roles(data)) if "is_unnamed" in data.attrs else data


def read_fields(source: Source) -> Any:
    """NetCDF, or the unnamed arrays of NumPy or MATLAB."""
    import xarray  # slow to import

    kind = _ARRAY_FILES.get(_start(source)[:2], "NetCDF")
    with reading(source, kind, _REMEDY), warnings.catch_warnings():
        if kind != "NetCDF":
            return read_arrays(source, _start(source))
        warnings.simplefilter("ignore")  # of xarray's, on conventions that do not matter here
        options: dict[str, Any] = {"engine": "scipy", "mmap": True}
        if not _is_classic(source):
            options = {"engine": "h5netcdf", "phony_dims": "sort", "driver_kwds": _checked(source)}
        with xarray.open_dataset(
            source.path, decode_times=False, decode_timedelta=False, cache=False, **options
        ) as file:
            _check_size(sum(each.size for each in file.variables.values()))
            return file.load().copy(deep=_is_classic(source)).drop_encoding()


def holds_fields(source: Source) -> bool:
    """Whether it is for `read_fields`, and not an airfoil's dataset. If in doubt, it is not."""
    try:
        if _start(source).startswith((b"CDF", b"MATLAB")) or _is_npz(source):
            return True
        with open_hdf5(source) as opened:
            kind = opened.attributes.get("msd_format")
            return kind == "fields" or not (kind or set(opened.file) >= _AIRFOIL_VARIABLES)
    except Exception:  # reading it as a dataset then says what is wrong
        return False


def fields_bytes(data: Any) -> bytes:
    """Compressed NetCDF-4."""
    packing = {"zlib": True, "complevel": 1, "shuffle": True}
    encoding = {name: packing for name, each in data.data_vars.items() if each.ndim > 1}
    data.to_netcdf(content := io.BytesIO(), engine="h5netcdf", encoding=encoding)
    return content.getvalue()


def result_bytes(data: Any, settings: FrontSettings) -> bytes:
    """A split or predictions, with the settings that made them."""
    return fields_bytes(data.assign_attrs(asdict(settings) | marks("fields", 1)))


def _start(source: Source) -> bytes:
    with suppress(OSError), source.path.open("rb") as file:
        return file.read(300)
    return b""


def _is_npz(source: Source) -> bool:
    """By its first member's name, which even a truncated one has."""
    return _start(source).startswith(b"PK") and b".npy" in _start(source)


def _is_classic(source: Source) -> bool:
    start = _start(source)[:4]
    if start == b"CDF\x05":
        raise MsdError("it is in the CDF-5 format. Convert it: nccopy -k netCDF-4 old.nc new.nc")
    return start[:3] == b"CDF"


def _checked(source: Source) -> dict[str, bool]:
    """Before xarray opens the file, which reads some variables at once. Returns how to open it."""
    with open_hdf5(source) as opened:
        if (kind := opened.attributes.get("msd_format")) in ("dataset", "model"):
            raise MsdError(f"it is a {kind} file. Read it with load_{kind}.")
        members = [opened.member(name) for name in opened.file]
        arrays = [each for each in members if getattr(each, "shape", None)]
        if members and not any(hasattr(each, "shape") for each in members):
            raise MsdError("its variables are all in groups. Open one with xarray, and save it.")
        _check_size(sum(each.size for each in arrays))
        opened.check_unpacked(arrays)
        for each in (each for each in arrays if each.dtype.kind in "OS"):
            check_bytes(each.nbytes, _MAX_TEXT_BYTES)
        return opened.options


def _check_size(values: int) -> None:
    if values > 2 * MAX_FIELD_VALUES:
        raise MsdError(
            f"its {values:,} values are beyond the limit of {2 * MAX_FIELD_VALUES:,} for a file. "
            "Save the cases and fields that you need."
        )
