"""Arrays without named dimensions, in NumPy's .npz or MATLAB's .mat. Nothing is unpickled."""

import math
import zipfile
from typing import Any

import numpy as np

from ...stored.netcdf import open_hdf5
from ...support.common import Array, MsdError
from ...support.input_file import InputFile
from ...support.limits import MAX_FIELD_VALUES, check_bytes

_MOST_ARRAYS = 200
_MATLAB_NUMBERS = ("double", "single", "int", "uint")


def read_arrays(source: InputFile, start: bytes) -> Any:
    """As a Dataset in which every array has dimensions of its own. `start` is the file's."""
    import xarray  # slow to import

    read = _npz if start.startswith(b"PK") else _mat_hdf5 if b"7.3" in start[:16] else _mat
    arrays = {name: np.squeeze(each) for name, each in read(source).items() if each.size}
    if not any(each.ndim > 1 and each.dtype.kind in "fiuc" for each in arrays.values()):
        raise MsdError(
            "it holds no array of numbers with two or more dimensions. Stack the cases into one "
            "plain array, outside any struct, cell or list."
        )
    variables = {
        name: ([f"{name} axis {k}" for k in range(each.ndim)], each)
        for name, each in arrays.items()
    }
    return xarray.Dataset(variables, attrs={"is_unnamed": 1})


def _check(sizes: list[int]) -> None:
    """In bytes."""
    if len(sizes) > _MOST_ARRAYS:
        raise MsdError(f"it holds over {_MOST_ARRAYS} arrays. Stack the cases into one array.")
    check_bytes(sum(sizes), 8 * MAX_FIELD_VALUES)


def _npz(source: InputFile) -> dict[str, Array]:
    found = {}
    with zipfile.ZipFile(source.path) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
        _check([each.file_size for each in members])
        for member in members:
            with archive.open(member) as file:
                is_first = np.lib.format.read_magic(file) == (1, 0)
                header = (
                    np.lib.format.read_array_header_1_0
                    if is_first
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


def _mat(source: InputFile) -> dict[str, Array]:
    from scipy.io import loadmat, whosmat

    with source.path.open("rb") as file:
        shapes = {
            name: shape for name, shape, kind in whosmat(file) if kind.startswith(_MATLAB_NUMBERS)
        }
        _check([8 * math.prod(each) for each in shapes.values()])
        file.seek(0)
        found = loadmat(file, variable_names=list(shapes)) if shapes else {}
    return {name: found[name] for name in shapes}


def _mat_hdf5(source: InputFile) -> dict[str, Array]:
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
        _check([each.nbytes for each in arrays.values()])
        opened.check_unpacked(arrays.values())
        return {name: each[()].T for name, each in arrays.items()}
