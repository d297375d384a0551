"""Dataset files. The layouts are described in docs/data.md."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from ...numerics.parameters import Parameter
from ...stored.netcdf import OpenFile, marked_bytes, open_marked
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.files import PathLike, asset_path, write_atomically
from ...support.input_file import InputFile
from ...support.limits import MAX_POINT_VALUES, check_bytes, check_points
from ...support.notes import (
    dropped,
    notes_from_attributes,
    notes_to_attributes,
)
from ..body.outline import in_order
from ..body.slide import mean_outline
from ..case import FLOW_VARIABLES, Case
from ..data.dataset import Dataset
from ..data.labelled import FlowTable
from ..parameters import FLIGHT, check_names, describe
from ..settings import BUNDLED

if TYPE_CHECKING:
    from xarray import Dataset as File

VERSION = 3
_MAX_TEXT_BYTES = 20_000_000  # the limit for one text variable
_REMEDY = "`msd import` writes one; docs/data.md describes the layout."


def bundled_path(name: str = "rae2822") -> Path:
    return asset_path(BUNDLED[name])


def load_dataset(path: PathLike | None = None) -> Dataset:
    """Read a dataset file, or a bundled database.

    Parameters
    ----------
    path : str or path, optional
        A file of any version, or "rae2822" (the default) or "naca-family".

    Returns
    -------
    Dataset
        Cases with non-finite values are dropped, and named in its `notes`.

    Raises
    ------
    MsdError
        If the file is missing, damaged, of another kind or beyond the limits.

    Examples
    --------
    >>> import msd_core as msd
    >>> len(msd.load_dataset("rae2822").cases)
    441
    """
    if path is None or (path in BUNDLED and not Path(path).is_file()):
        source = bundled_path(os.fspath(path or "rae2822"))
        return read_dataset(InputFile(source, source.name))
    return read_dataset(InputFile.of(Path(path)))


def read_dataset(source: InputFile) -> Dataset:
    import xarray  # slow to import; it decodes whatever packing the file's writer chose

    with open_marked(source, "dataset", VERSION, _REMEDY) as opened:
        _check_declared(opened)
        labels = _labels_as_strings(opened)
        with xarray.open_dataset(
            source.path,
            engine="h5netcdf",
            decode_times=False,
            decode_timedelta=False,
            phony_dims="sort",
            cache=False,
            create_default_indexes=False,
            drop_variables=[] if labels is None else ["split"],
            driver_kwds=opened.options,
        ) as file:
            return _dataset(file, labels, opened.version, Path(source.name).name)


def _check_declared(opened: OpenFile) -> None:
    """Check the sizes that a file declares against the limits.

    This must come before xarray opens the file, which reads all text and some other variables at
    once.
    """
    members = {name: opened.member(name) for name in opened.file}
    arrays = {name: each for name, each in members.items() if getattr(each, "shape", None)}
    sizes = {name: each.shape[0] for name, each in arrays.items() if len(each.shape) == 1}
    rows = max(sizes.get(name, 0) for name in ("case", "mesh", "alpha", "mach", "split"))
    check_points(max(sizes.get(name, 0) for name in ("point", "wall")), rows)
    for each in arrays.values():
        if each.dtype.kind in "OS":
            check_bytes(each.nbytes, _MAX_TEXT_BYTES)
    used = (*FLOW_VARIABLES, "x", "y", "airfoil_x", "airfoil_y")
    opened.check_unpacked(each for name, each in arrays.items() if name in used or name in sizes)


def save_dataset(dataset: Dataset, path: PathLike) -> None:
    """Write a dataset as NetCDF-4. A failure leaves any old file whole.

    Parameters
    ----------
    dataset : Dataset
        The dataset to write. Its flow is stored in single precision.
    path : str or path
        The file to write.

    Raises
    ------
    MsdError
        If the file cannot be written.

    Examples
    --------
    >>> import msd_core as msd
    >>> whole = msd.load_dataset()
    >>> msd.save_dataset(msd.Dataset(whole.cases[:3], whole.airfoil), "three.nc")
    >>> len(msd.load_dataset("three.nc").cases)
    3
    """
    write_atomically(path, dataset_to_bytes(dataset))


def dataset_to_bytes(dataset: Dataset) -> bytes:
    """Return a dataset as a NetCDF file, in the lowest format version that can hold it."""
    cases, space, table = dataset.cases, dataset.space, FlowTable()
    keys = [(id(case.points), dataset.has_shapes and id(case.airfoil)) for case in cases]
    meshes = dict(zip(keys, cases, strict=True))
    version = 3 if len(space.names) > len(FLIGHT) else 2 if len(meshes) > 1 else 1
    table.attributes |= notes_to_attributes(dataset.notes)
    table.add_conditions(space)
    for name in ("cl", "cd"):
        column = np.array([getattr(case, name) for case in cases], dtype=float)
        if np.isfinite(column).any():
            table.add(name, ["case"], column)
    table.add("split", ["case"], ["test" if case.is_test else "train" for case in cases])
    for name in FLOW_VARIABLES:
        table.add(name, ["case", "point"], _padded([getattr(case, name) for case in cases], "f4"))
    points = _padded([case.points for case in meshes.values()], "f8")
    outlines = _padded([dataset.outline_of(case) for case in meshes.values()], "f8")
    if not dataset.has_shapes:
        outlines = np.asarray(dataset.outline_of(cases[0]), dtype=float)
    for axis, name in enumerate("xy"):
        table.add(f"airfoil_{name}", ["mesh", "wall"][3 - outlines.ndim :], outlines[..., axis])
        if version == 1:
            table.add(name, ["point"], points[0, :, axis])
        else:
            table.add(name, ["mesh", "point"], points[..., axis])
    if version > 1:
        index = {key: k for k, key in enumerate(meshes)}
        table.add("mesh_index", ["case"], [index[key] for key in keys])
    if version > 2:
        table.attributes["parameters"] = " ".join(space.names)
    return marked_bytes(table, "dataset", version, (*FLOW_VARIABLES, "x", "y"))


def _padded(rows: list[Array], kind: str) -> Array:
    """Stack rows of different lengths into one array, padded with NaN."""
    table = np.full((len(rows), max(map(len, rows)), *np.shape(rows[0])[1:]), np.nan, dtype=kind)
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return table


def _dataset(file: "File", labels: Array | None, version: int, name: str) -> Dataset:
    rows = max(file.sizes.get(key, 0) for key in ("case", "mesh"))
    for dimension in ("point", "wall"):
        check_points(file.sizes.get(dimension, 0), rows)
    others = _other_parameters(file) if version > 2 else []
    conditions = {each.name: _read(file, each.name, "case") for each in (*FLIGHT, *others)}
    flow = {key: _read(file, key, "case", "point", kind="f4") for key in FLOW_VARIABLES}
    loads = {key: _read(file, key, "case") for key in ("cl", "cd") if key in file}
    (meshes, _), (outlines, is_shared) = (
        _by_case(file, "", "point"),
        _by_case(file, "airfoil_", "wall"),
    )
    cases, is_test, notes = [], _read_split(file, labels), list(notes_from_attributes(file.attrs))
    for k, points in enumerate(meshes):
        condition = {key: float(column[k]) for key, column in conditions.items()}
        given: dict[str, Any] = {key: rows[k, : len(points)] for key, rows in flow.items()}
        if not all(np.isfinite(each).all() for each in (*condition.values(), *given.values())):
            notes.append(dropped(f"{describe(condition)}: it has non-finite values."))
            continue
        given |= {key: float(each[k]) for key, each in loads.items() if np.isfinite(each[k])}
        given |= {each.name: condition.pop(each.name) for each in FLIGHT}
        given |= {"parameters": condition, "airfoil": None if is_shared else outlines[k]}
        cases.append(Case(is_test=bool(is_test[k]), points=points, **given))
    if not cases:
        raise MsdError("it has no case with finite values. Check the solver's output.")
    dataset = Dataset(tuple(cases), outlines[0], name, tuple(notes), descriptions=tuple(others))
    if not dataset.has_shapes:
        return dataset
    own = [in_order(dataset.outline_of(case)) for case in cases if not case.is_test]
    return replace(dataset, airfoil=mean_outline(own))


def _other_parameters(file: "File") -> list[Parameter]:
    """Return the file's parameters beyond α and M∞."""
    flight = [each.name for each in FLIGHT]
    names = [name for name in str(file.attrs.get("parameters", "")).split() if name not in flight]
    check_names(names)
    found = [file[name].attrs if name in file else {} for name in names]
    return [
        Parameter(name, str(each.get("long_name", ""))[:80], str(each.get("units", ""))[:20])
        for name, each in zip(names, found, strict=True)
    ]


def _variable(file: "File", name: str, *dims: str) -> Array:
    if name not in file.variables:
        raise MsdError(f"the variable '{name}' is missing. {_REMEDY}")
    if set(file[name].dims) != set(dims):
        raise MsdError(f"'{name}' must have the dimensions ({', '.join(dims)}). {_REMEDY}")
    check_bytes(file[name].nbytes, 8 * MAX_POINT_VALUES)
    return file[name].transpose(*dims).values  # to_numpy() would import Dask


def _read(file: "File", name: str, *dims: str, kind: str = "f8") -> Array:
    values = _variable(file, name, *dims)
    if values.dtype.kind not in "fiu":
        raise MsdError(f"'{name}' must hold numbers. {_REMEDY}")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(values, dtype=kind)


def _labels_as_strings(opened: OpenFile) -> Array | None:
    """Return the variable split if it is one string for each case, as we write it, or else None.

    To decode such strings, xarray imports Dask, which takes as long as reading all the rest.
    """
    if not {"split", "case"} <= opened.file.keys():
        return None
    split, cases = opened.member("split"), opened.member("case")
    is_plain = isinstance(split, h5py.Dataset) and split.dtype.kind == "O" and split.ndim == 1
    if is_plain and h5py.check_string_dtype(split.dtype) and cases in split.dims[0].values():
        return split.asstr()[...]
    return None


def _read_split(file: "File", labels: Array | None) -> Array:
    """Return a mask of the test cases, from the `labels` if they have been read already."""
    labels = _variable(file, "split", "case") if labels is None else labels
    labels = np.char.lower(np.char.strip(labels.astype(str)))
    if others := sorted(set(labels.tolist()) - {"train", "test"}):
        raise MsdError(f"'split' holds {others[0]!r}. Mark each case 'train' or 'test'.")
    return labels == "test"


def _by_case(file: "File", prefix: str, along: str) -> tuple[list[Array], bool]:
    """Return each case's points or outline, and whether the file has one for all cases."""
    has_meshes = f"{prefix}x" in file.variables and "mesh" in file[f"{prefix}x"].dims
    dims = ("mesh", along) if has_meshes else (along,)
    points = np.stack([_read(file, prefix + axis, *dims) for axis in "xy"], axis=-1)
    if not has_meshes:
        return [points] * file.sizes["case"], True
    indices, rows = (
        _read(file, "mesh_index", "case"),
        [row[: np.isfinite(row[:, 0]).sum()] for row in points],
    )
    if not np.isin(indices, np.arange(len(rows))).all():
        raise MsdError(f"'mesh_index' must count its meshes from 0 to {len(rows) - 1}. {_REMEDY}")
    return [rows[int(index)] for index in indices], False
