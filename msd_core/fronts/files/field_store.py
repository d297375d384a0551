"""Fields in a plain Zarr store, as any xarray user would save them. They stay on disk."""

import json
import os
import shutil
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...stored.store_marks import attributes_of, check_store_writable, kind_of_store, store_marks
from ...stored.zarr_arrays import COMPRESSORS, WholeStore, check_codecs, reading_store
from ...support.errors import MsdError
from ...support.files import PathLike
from ...support.folders import replacing_folder
from ...support.limits import MAX_STORED_CASE_VALUES
from ...support.progress import report
from ..data.raw import one_case

_REMEDY = "Copy or write it again."
# The attribute that lists all arrays, so that none goes missing unseen.
_VARIABLES = "msd_variables"
_METADATA = "zarr.json", ".zarray", ".zmetadata"
_OPENING: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}


def read_field_store(path: PathLike) -> Any:
    """Open a store as a lazy Dataset. A doubt about it is left in the attribute "doubts"."""
    import xarray  # slow to import

    folder = Path(path).resolve()
    if not folder.is_dir():
        raise MsdError(f"{path} does not exist, or is no folder. Check the path.")
    if (kind := kind_of_store(path)) == "model":
        raise MsdError(f"{path} holds a model, and no fields. Read it with load_model.")
    with reading_store(str(path), _REMEDY), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Failed to open Zarr store with consolidated")
        for name in _METADATA:
            for file in (*folder.glob(name), *folder.glob(f"*/{name}")):
                check_codecs(json.loads(file.read_bytes()))
        data = xarray.open_zarr(WholeStore.at(folder) if kind else folder, **_OPENING)
        gaps = _arrays_with_gaps(folder, data)
        if kind and (gaps or {*data.attrs[_VARIABLES]} - {*data.variables}):
            raise ValueError("arrays or chunks are missing")
        # Zarr lists arrays in any order, on which that of the parameters would depend.
        data = _in_order(data, data.attrs[_VARIABLES] if kind else sorted(map(str, data.variables)))
        most = max((each.ndim for each in data.variables.values()), default=0)
        for each in data.variables.values():  # parameters and coordinates, whose damage shows now
            if each.ndim < most and each.size <= MAX_STORED_CASE_VALUES:
                each.load()
    for each in data.variables.values():
        each.encoding["source"] = str(path)
    data.attrs = {k: v for k, v in data.attrs.items() if k not in (*store_marks(""), _VARIABLES)}
    # Zarr need not store a chunk that holds only its fill value. NaN would be noticed later.
    if doubtful := [name for name, fill in gaps.items() if fill is None or not np.isnan(fill)]:
        data.attrs["doubts"] = (
            f"Some chunks of {', '.join(doubtful)[:200]} are not in {path}, and are read as the "
            "store's fill value. Check that it was written to the end."
        )
    return data


def _in_order(data: Any, names: list[str]) -> Any:
    """Return the Dataset with its variables in this order, and any others after them."""
    variables = {name: data.variables[name] for name in (*names, *data.variables)}
    coordinates = {name: each for name, each in variables.items() if name in data.coords}
    others = {name: each for name, each in variables.items() if name not in coordinates}
    return type(data)(others, coordinates, data.attrs)


def _arrays_with_gaps(folder: Path, data: Any) -> dict[str, Any]:
    """Return the fill value of each numeric array of which some chunks are not stored."""
    import zarr

    arrays = dict(zarr.open_group(folder, mode="r").arrays())
    is_ours = bool(kind_of_store(folder))
    return {
        name: each.fill_value
        for name, each in arrays.items()
        if (is_ours or (each.ndim > 1 and data[name].dtype.kind in "fiu"))
        and each.nchunks_initialized < each.nchunks
    }


def write_field_store(data: Any, path: PathLike) -> None:
    """Write a Dataset with a dimension "case", one case at a time. A failure changes nothing."""
    check_store_writable(path, "fields")
    with replacing_folder(path) as folder:
        _add_cases(data, folder, is_new=True)


def append_to_field_store(data: Any, path: PathLike) -> None:
    """Add the cases of a Dataset to a store, which also takes the Dataset's attributes."""
    check_store_writable(path, "fields")
    with replacing_folder(path) as folder:
        # Zarr never writes into a file, but replaces it. So the copy may share the old ones.
        shutil.copytree(Path(path), folder, copy_function=_link_or_copy)
        _add_cases(data, folder, is_new=False)


def _add_cases(data: Any, folder: Path, is_new: bool) -> None:
    import xarray  # slow to import
    import zarr

    texts = {name: each for name, each in data.variables.items() if each.dtype.kind == "U"}
    data = data.assign({name: each.astype(object) for name, each in texts.items()}).drop_encoding()
    marks = store_marks("fields") | {_VARIABLES: list(data.variables)}
    data = data.assign_attrs(attributes_of(folder) | data.attrs | marks)
    options: dict[str, Any] = {"consolidated": False, "write_empty_chunks": True}
    fixed = [name for name, each in data.variables.items() if "case" not in each.dims]
    for case in range(count := data.sizes["case"]):
        report("Writing the cases", case / count)
        one = xarray.concat([one_case(data.drop_vars(fixed), ["case"], case)], "case", coords="all")
        if is_new and not case:
            first = one.merge(data[fixed]).assign_attrs(data.attrs)
            encoding = {name: _encoding(each) for name, each in first.variables.items()}
            first.to_zarr(folder, zarr_format=3, encoding=encoding, **options)
        else:
            one.to_zarr(folder, append_dim="case", **options)
    group = zarr.open_group(folder, mode="r+")
    group.attrs.update(data.attrs | {k: v for k, v in group.attrs.items() if k == "coordinates"})
    for name in data.data_vars:
        group[name].attrs.update(data[name].attrs)


def _encoding(variable: Any) -> dict[str, Any]:
    """Return how to store a variable: a field with a chunk for each case, and all else in few."""
    chunks = (4096,) if variable.dims == ("case",) else variable.shape
    return {"chunks": chunks, "compressors": COMPRESSORS}


def _link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)
