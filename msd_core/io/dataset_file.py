"""Dataset files. The layouts are described in docs/data.md."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..data.dataset import FLOW_VARIABLES, Case, Dataset, describe
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.files import PathLike, write_atomically
from .limits import MAX_POINT_VALUES, check_bytes, check_points
from .netcdf import marked_bytes, open_marked
from .source import Source

VERSION = 2
_REMEDY = "`msd import` writes one; docs/data.md describes the layout."


def bundled_path() -> Path:
    spec = find_spec("msd_assets")
    if spec is None or spec.origin is None:
        raise MsdError("The bundled database is missing. Install the project: pip install .")
    return Path(spec.origin).with_name("rae2822.nc")


def load_dataset(path: PathLike | None = None) -> Dataset:
    """Read a dataset file, or the bundled RAE2822 database. Non-finite cases are dropped."""
    return read_dataset(Source.of(bundled_path() if path is None else Path(path)))


def read_dataset(source: Source) -> Dataset:
    with open_marked(source, "dataset", VERSION, _REMEDY) as file:
        check_points(
            file.sizes.get("point", 0), max(file.sizes.get(key, 0) for key in ("case", "mesh"))
        )
        check_points(file.sizes.get("wall", 0))
        alpha, mach = (_read(file, name, "case") for name in ("alpha", "mach"))
        flow = {name: _read(file, name, "case", "point", kind="f4") for name in FLOW_VARIABLES}
        loads = {name: _read(file, name, "case") for name in ("cl", "cd") if name in file}
        is_test, meshes = _read_split(file), _read_meshes(file)
        cases, notes = [], str(file.attrs.get("notes", "")).splitlines()
        for k, points in enumerate(meshes):
            values = {name: flow[name][k, : len(points)] for name in FLOW_VARIABLES}
            if not all(np.isfinite(array).all() for array in (alpha[k], mach[k], *values.values())):
                notes.append(f"Dropped {describe(alpha[k], mach[k])}: it has non-finite values.")
                continue
            known = {name: float(loads[name][k]) for name in loads if np.isfinite(loads[name][k])}
            given: dict[str, Any] = {"alpha": float(alpha[k]), "mach": float(mach[k])}
            given.update(values, **known)
            cases.append(Case(is_test=bool(is_test[k]), points=points, **given))
        if not cases:
            raise MsdError("it has no case with finite values. Check the solver's output.")
        airfoil = np.column_stack([_read(file, f"airfoil_{axis}", "wall") for axis in "xy"])
        return Dataset(tuple(cases), airfoil, Path(source.name).name, tuple(notes))


def save_dataset(dataset: Dataset, path: PathLike) -> None:
    write_atomically(path, dataset_to_bytes(dataset))


def dataset_to_bytes(dataset: Dataset) -> bytes:
    """Version 1 if all cases share a mesh, else version 2."""
    cases = dataset.cases
    meshes = list({id(case.points): case.points for case in cases}.values())
    width = max(len(mesh) for mesh in meshes)

    def padded(rows: list[Array], kind: str) -> Array:
        table = np.full((len(rows), width), np.nan, dtype=kind)
        for line, row in zip(table, rows, strict=True):
            line[: len(row)] = row
        return table

    file = xr.Dataset(attrs={"notes": "\n".join(dataset.notes)})
    for name in ("alpha", "mach", "cl", "cd"):
        column = np.array([getattr(case, name) for case in cases], dtype=float)
        if np.isfinite(column).any():
            file[name] = "case", column
    file["split"] = "case", ["test" if case.is_test else "train" for case in cases]
    for name in FLOW_VARIABLES:
        file[name] = ("case", "point"), padded([getattr(case, name) for case in cases], "f4")
        file[name].encoding = {"zlib": True, "complevel": 1, "shuffle": True}
    for axis, name in enumerate("xy"):
        file[f"airfoil_{name}"] = "wall", dataset.airfoil[:, axis]
        file[name] = ("mesh", "point"), padded([mesh[:, axis] for mesh in meshes], "f8")
    if len(meshes) == 1:
        return marked_bytes(file.squeeze("mesh"), "dataset", 1)
    else:
        index = {id(mesh): k for k, mesh in enumerate(meshes)}
        file["mesh_index"] = "case", [index[id(case.points)] for case in cases]
        return marked_bytes(file, "dataset", 2)


def _variable(file: xr.Dataset, name: str, *dims: str) -> Array:
    if name not in file.variables:
        raise MsdError(f"the variable '{name}' is missing. {_REMEDY}")
    if set(file[name].dims) != set(dims):
        raise MsdError(f"'{name}' must have the dimensions ({', '.join(dims)}). {_REMEDY}")
    check_bytes(file[name].nbytes, 8 * MAX_POINT_VALUES)
    return file[name].transpose(*dims).to_numpy()


def _read(file: xr.Dataset, name: str, *dims: str, kind: str = "f8") -> Array:
    values = _variable(file, name, *dims)
    if values.dtype.kind not in "fiu":
        raise MsdError(f"'{name}' must hold numbers. {_REMEDY}")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(values, dtype=kind)


def _read_split(file: xr.Dataset) -> Array:
    labels = np.char.lower(np.char.strip(_variable(file, "split", "case").astype(str)))
    if others := sorted(set(labels.tolist()) - {"train", "test"}):
        raise MsdError(f"'split' holds {others[0]!r}. Mark each case 'train' or 'test'.")
    return labels == "test"


def _read_meshes(file: xr.Dataset) -> list[Array]:
    """The points of each case."""
    if int(file.attrs["msd_format_version"]) == 1:
        return [np.column_stack([_read(file, name, "point") for name in "xy"])] * file.sizes["case"]
    padded = np.stack([_read(file, name, "mesh", "point") for name in "xy"], axis=-1)
    meshes = [mesh[np.isfinite(mesh[:, 0])] for mesh in padded]
    return [meshes[int(index)] for index in _read(file, "mesh_index", "case")]
