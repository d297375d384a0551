"""Arrays without named dimensions, in NumPy's .npz or MATLAB's .mat. Nothing is unpickled."""

import math
import zipfile
from typing import Any

import numpy as np

from ...stored.netcdf import open_hdf5
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.input_file import InputFile
from ...support.limits import MAX_FIELD_VALUES, check_bytes

_MAX_ARRAYS = 200
_MATLAB_NUMBERS = ("double", "single", "int", "uint")


def read_arrays(source: InputFile, start: bytes) -> Any:
    """Return a file's arrays as a Dataset in which no two arrays share a dimension.

    `start` holds the first bytes of the file, which tell its format.
    """
    read = (
        _read_npz
        if start.startswith(b"PK")
        else _read_mat_hdf5
        if b"7.3" in start[:16]
        else _read_mat
    )
    return unnamed_dataset(read(source))


def unnamed_dataset(given: dict[str, Array]) -> Any:
    """Return arrays as a Dataset in which no two share a dimension. Meshgrids become vectors."""
    import xarray  # slow to import

    arrays = {name: np.squeeze(each) for name, each in given.items() if each.size}
    if not any(each.ndim > 1 and each.dtype.kind in "fiuc" for each in arrays.values()):
        raise MsdError(
            "it holds no array of numbers with two or more dimensions. Stack the cases into one "
            "plain array, outside any struct, cell or list."
        )
    variables = {
        name: ([f"{name} axis {k}" for k in range(each.ndim)], each)
        for name, each in arrays.items()
    }
    data = xarray.Dataset(variables, attrs={"is_unnamed": 1})
    for name, axis in _meshgrids(arrays).items():
        vector = np.moveaxis(arrays[name], axis, -1).reshape(-1, arrays[name].shape[axis])[0]
        whence = {"meshgrid": (arrays[name].shape, axis)}
        data[name] = xarray.Variable([f"{name} axis"], vector, encoding=whence)
    return data


def _meshgrids(arrays: dict[str, Array]) -> dict[str, int]:
    """Return the one axis along which each array of a meshgrid varies, by the array's name."""
    found: dict[str, int] = {}
    shapes = [each.shape for each in arrays.values()]
    for name, each in arrays.items():
        # Without enough arrays of its shape it is in no meshgrid, and need not be searched.
        if 1 < each.ndim <= shapes.count(each.shape) and each.dtype.kind in "fiu":
            varying = [k for k in range(each.ndim) if (each != each.take([0], axis=k)).any()]
            found |= {name: varying[0]} if len(varying) == 1 else {}
    # A meshgrid has one array for each of its axes, and a field may happen to vary along just one.
    return {
        name: axis
        for name, axis in found.items()
        if sorted(k for other, k in found.items() if arrays[other].shape == arrays[name].shape)
        == list(range(arrays[name].ndim))
    }


def _check_sizes(sizes: list[int]) -> None:
    """Raise if there are too many arrays, or if their `sizes` in bytes add up to too much."""
    if len(sizes) > _MAX_ARRAYS:
        raise MsdError(f"it holds over {_MAX_ARRAYS} arrays. Stack the cases into one array.")
    check_bytes(sum(sizes), 8 * MAX_FIELD_VALUES)


def _read_npz(source: InputFile) -> dict[str, Array]:
    """Return the arrays of a .npz file by name, skipping those that would need unpickling."""
    found = {}
    with zipfile.ZipFile(source.path) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
        _check_sizes([each.file_size for each in members])
        for member in members:
            with archive.open(member) as file:
                is_version_1 = np.lib.format.read_magic(file) == (1, 0)
                header = (
                    np.lib.format.read_array_header_1_0
                    if is_version_1
                    else np.lib.format.read_array_header_2_0
                )
                shape, _, kind = header(file)
                if kind.kind not in "fiucbUS":
                    continue
                if math.prod(shape) * kind.itemsize > member.file_size:
                    raise ValueError("an array is larger than its file")
                file.seek(0)
                found[member.filename.removesuffix(".npy")] = np.lib.format.read_array(
                    file, allow_pickle=False
                )
    return found


def _read_mat(source: InputFile) -> dict[str, Array]:
    """Return the numeric arrays of a MATLAB file older than version 7.3, by name."""
    from scipy.io import loadmat, whosmat

    with source.path.open("rb") as file:
        shapes = {
            name: shape for name, shape, kind in whosmat(file) if kind.startswith(_MATLAB_NUMBERS)
        }
        _check_sizes([8 * math.prod(each) for each in shapes.values()])
        file.seek(0)
        found = loadmat(file, variable_names=list(shapes)) if shapes else {}
    return {name: found[name] for name in shapes}


def _read_mat_hdf5(source: InputFile) -> dict[str, Array]:
    """Return the real numeric arrays of a MATLAB 7.3 file, which is HDF5, by name."""
    with open_hdf5(source) as opened:
        members = {name: opened.member(name) for name in opened.file}
        arrays = {
            name: each
            for name, each in members.items()
            if np.asarray(each.attrs.get("MATLAB_class", b""))
            .astype(str)
            .item()
            .startswith(_MATLAB_NUMBERS)
            and getattr(each, "shape", None)
        }
        for name in (name for name, each in arrays.items() if each.dtype.names and each.ndim > 1):
            if min(arrays[name].shape) > 1:
                raise MsdError(
                    f"{name} is complex. Save its real and imaginary parts as two arrays."
                )
        arrays = {name: each for name, each in arrays.items() if each.dtype.kind in "fiu"}
        _check_sizes([each.nbytes for each in arrays.values()])
        opened.check_unpacked(arrays.values())
        return {name: each[()].T for name, each in arrays.items()}
