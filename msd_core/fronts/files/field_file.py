"""Fields in plain NetCDF, as any xarray user would save them."""

import io
import math
import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...meshes.text import is_number
from ...stored.marks import marks
from ...stored.netcdf import open_hdf5, reading
from ...stored.store_marks import is_store
from ...support.errors import MsdError
from ...support.files import PathLike, asset_path
from ...support.input_file import InputFile
from ...support.limits import MAX_FIELD_NODES, MAX_FIELD_VALUES, check_bytes, check_fields
from ...support.messages import Message
from .. import BUNDLED_FIELDS
from ..data.chosen_roles import arrays_in, guessed_roles, with_roles
from ..data.conventions import with_valid_values
from ..data.roles import Names, position_warning, roles_of
from ..data.split_labels import with_test_labels
from ..settings import FrontSettings
from .array_file import read_arrays, unnamed_dataset

_COPY_AGAIN = "Copy or save it again."
_OCTAVE_TEXT = b"# Created by Octave"
_REMEDY = "Save the fields with xarray's to_netcdf, or write them with `msd import --fields`."
_MAX_TEXT_BYTES = 20_000_000  # of one variable
_ARRAY_FILES = {b"PK": ".npz", b"MA": ".mat"}  # by their first bytes
_AIRFOIL_VARIABLES = {"cp", "airfoil_x"}


@dataclass(frozen=True)
class Choices:
    """The user's choices of what a file's arrays mean. `load_fields` describes each."""

    fields: Sequence[str] = ()
    parameters: Sequence[str] = ()
    coordinates: Sequence[str] = ()
    dimensions: Sequence[str] = ()
    test_labels: Sequence[str] = ()
    period: Sequence[str] = ()  # each NAME=VALUE
    lattice: str = ""
    units: Sequence[str] = ()  # each NAME=UNIT
    up: str = ""
    no_conserve: bool = False


def load_fields(
    path: PathLike,
    *,
    fields: Names = None,
    parameters: Names = None,
    coordinates: Names = None,
    dimensions: Names = None,
    test_labels: Names = None,
) -> Any:
    """Read a NetCDF, .npz or .mat file, or a bundled set, into memory; or open a .zarr store.

    In a .npz or .mat file, the largest arrays are the fields, x and y are recognised by name, and
    other vectors as long as an axis are parameters. If equal lengths make this ambiguous, a warning
    says what was assumed. The arguments after `path` override these guesses.

    Parameters
    ----------
    path : str or path
        A file, or "step" (a wind tunnel with a step), "tube" (a shock tube), "wing" (Cp on the
        ONERA M6 wing) or "bubble" (a shock that meets a bubble, in 3-D).
    fields, parameters : str or sequence of str, optional
        Names of arrays. A matrix (case, parameter) called mu gives the parameters mu_0, mu_1, …
    coordinates : str or sequence of str, optional
        The arrays that are x, y and z, or one array (point, 2) that holds x and y.
    dimensions : sequence of str, optional
        For .npz and .mat: what lies along each axis of a field, as in ["mach", "time", "x"].
        Each is the name of a vector, or "case" for an axis that several parameters share.
    test_labels : str or sequence of str, optional
        Labels of the variable `split` that mark test cases, besides "test" and "val…".

    Returns
    -------
    xarray.Dataset
        For `FrontModel.fit`. Times stay numbers. Fill values, and values beyond a variable's valid
        range, are NaN.

    Raises
    ------
    MsdError
        If the file is missing, damaged, of another kind or beyond the limits.

    Examples
    --------
    >>> import numpy as np
    >>> import msd_core as msd
    >>> msd.load_fields("step")["density"].dims
    ('case', 'y', 'x')
    >>> np.savez("runs.npz", p=np.ones((5, 40, 5)), time=range(5), mach=range(5), x=range(40))
    >>> msd.load_fields("runs.npz", dimensions=["mach", "x", "time"])["mach"].dims
    ('axis_0',)
    """
    if not isinstance(path, str | os.PathLike):
        raise MsdError(f"Give a file's name, or {' or '.join(map(repr, BUNDLED_FIELDS))}.")
    given = fields, parameters, coordinates, dimensions, test_labels
    lists: Any = ([each] if isinstance(each, str) else list(each or ()) for each in given)
    choices = Choices(*lists)
    data = chosen_fields(path, choices)
    if doubts := data.attrs.pop("doubts", ""):
        warnings.warn(doubts, stacklevel=2)
    return data


def chosen_fields(path: PathLike, choices: Choices, is_lazy: bool = False) -> Any:
    """Read a file as `load_fields` does, but leave any warning in the attribute "doubts".

    The fields of a store stay on disk, and with `is_lazy` so do those of NetCDF.
    """
    source = InputFile.of(Path(path))
    if path in BUNDLED_FIELDS and not Path(path).is_file():
        source = InputFile(asset := asset_path(BUNDLED_FIELDS[os.fspath(path)]), asset.name)
    if is_store(path):
        from .field_store import read_field_store  # which needs the zarr extra

        data = read_field_store(path)
    else:
        data = read_fields(source, is_lazy)
    with source.named_in_errors():
        if choices.test_labels:
            data = with_test_labels(data, choices.test_labels)
        data = _with_choices(data, choices)
        data = with_attributes(data, choices.period, choices.units, choices.up)
    data = data.assign_attrs(conserve=0) if choices.no_conserve else data
    return data.assign_attrs(lattice=choices.lattice) if choices.lattice else data


def with_attributes(data: Any, periods: Sequence[str], units: Sequence[str], up: str) -> Any:
    """Return the Dataset with what the user states of it. `periods` and `units` are NAME=VALUE."""
    for name, _, unit in (pair.partition("=") for pair in units):
        if name not in data.variables or not unit:
            raise MsdError(f"{name[:50]!r} gets no units. Write VARIABLE=UNIT, as in alpha=rad.")
        data = data.assign({name: data[name].assign_attrs(units=unit).variable})
    return _with_periods(data.assign_attrs(up=up) if up else data, periods)


def _with_periods(data: Any, pairs: Sequence[str]) -> Any:
    """Return the Dataset with the attribute "period" on each variable in the pairs NAME=VALUE."""
    for name, _, text in (pair.partition("=") for pair in pairs):
        if name not in data.variables and name not in data.dims:
            raise MsdError(
                f"there is no {name[:50]!r} to give a period. Name a coordinate or a parameter."
            )
        if not is_number(text) or not 0 < (period := float(text.replace(",", "."))) < math.inf:
            raise MsdError(f"the period of {name} is {text[:30]!r}. Write NAME=VALUE, as in x=1.")
        data = data.assign({name: data[name].assign_attrs(period=period).variable})
    return data


def _with_choices(data: Any, choices: Choices) -> Any:
    """Return the data with the chosen fields, parameters, coordinates and dimensions applied."""
    is_unnamed, named = "is_unnamed" in data.attrs, choices.coordinates
    if choices.dimensions and not is_unnamed:
        raise MsdError("its dimensions have names already. Read it without naming them.")
    if len(named) > 3:
        raise MsdError(f"{len(named)} coordinates are named. Name at most x, y and z.")
    known = dict.fromkeys(choices.fields, "field") | dict.fromkeys(choices.parameters, "parameter")
    shapes = arrays_in(data)
    is_matrix = len(named) == 1 and len(shape := shapes.get(named[0], ())) == 2 and 2 in shape
    known |= dict(zip(named, ["points"] if is_matrix else "xyz", strict=False))
    if is_unnamed or named:
        data = with_roles(data, guessed_roles(data, known), choices.dimensions)
        doubt = "" if choices.parameters else position_warning(data, data.attrs["parameters"])
        if doubt and not named:
            data.attrs["doubts"] = Message(data.attrs.get("doubts", ""), doubt)
        return data
    if missing := [name for name in known if name not in data.variables and name not in data.dims]:
        raise MsdError(
            f"there is no variable {missing[0][:50]!r}. It has {', '.join(list(shapes)[:20])}."
        )
    given = {"fields": list(choices.fields), "parameters": list(choices.parameters)}
    return data.assign_attrs({role: names for role, names in given.items() if names})


def read_fields(source: InputFile, is_lazy: bool = False) -> Any:
    """Read NetCDF, or the unnamed arrays of NumPy or MATLAB."""
    import xarray  # slow to import

    start = _first_bytes(source)
    kind = ".mat" if _is_matlab_4(source) else _ARRAY_FILES.get(start[:2], "NetCDF")
    is_known = kind != "NetCDF" or start.startswith((b"\x89HDF", b"CDF"))
    with reading(source, kind, _COPY_AGAIN if is_known else _REMEDY):
        if start.startswith(_OCTAVE_TEXT):
            raise MsdError("it is in Octave's text format. Save it again with: save -v7")
        if start.startswith(b"\x93NUMPY"):
            raise MsdError(
                "it is a .npy file, which holds one array and no parameters. Save the fields, x "
                "and the parameters together as .npz, with numpy.savez."
            )
        if kind != "NetCDF":
            return read_arrays(source, start)
        options: dict[str, Any] = {"engine": "scipy", "mmap": True}
        if not _is_classic(source):
            options = {
                "engine": "h5netcdf",
                "phony_dims": "sort",
                "driver_kwds": _check_hdf5(source, is_lazy),
            }
        options |= {"decode_times": False, "decode_timedelta": False, "cache": False}
        file = xarray.open_dataset(source.path, **options)
        if is_lazy and not _has_twin_axes(file):
            return file
        with file:
            _check_size(sum(each.size for each in file.variables.values()))
            _check_fields_size(file)
            data = with_valid_values(file.load().copy(deep=_is_classic(source))).drop_encoding()
        if not _has_twin_axes(data):
            return data
        return unnamed_dataset({str(name): each.values for name, each in data.variables.items()})


def _has_twin_axes(data: Any) -> bool:
    """Return whether plain HDF5, which names no dimensions, has an array with two equally long.

    The library would give every vector of that length to the first of them.
    """
    is_plain = all(str(name).startswith("phony_dim_") for name in data.dims)
    return is_plain and any(len({*each.shape}) < each.ndim for each in data.variables.values())


def holds_fields(source: InputFile) -> bool:
    """Return whether a file is for `read_fields`, rather than an airfoil's dataset.

    A file that cannot be identified gives False.
    """
    try:
        if _first_bytes(source).startswith((b"CDF", b"MATLAB", b"\x93NUMPY", _OCTAVE_TEXT)):
            return True
        if _is_npz(source) or _is_matlab_4(source):
            return True
        with open_hdf5(source) as opened:
            kind = opened.attributes.get("msd_format")
            return kind == "fields" or not (kind or set(opened.file) >= _AIRFOIL_VARIABLES)
    except Exception:  # reading it as a dataset then says what is wrong
        return False


def fields_bytes(data: Any) -> bytes:
    """Return a Dataset as the bytes of a compressed NetCDF-4 file."""
    packing = {"zlib": True, "complevel": 1, "shuffle": True}
    encoding = {name: packing for name, each in data.data_vars.items() if each.ndim > 1}
    data.to_netcdf(content := io.BytesIO(), engine="h5netcdf", encoding=encoding)
    return content.getvalue()


def result_bytes(data: Any, settings: FrontSettings) -> bytes:
    """Return a split or predictions as NetCDF bytes, with the settings as attributes."""
    return fields_bytes(data.assign_attrs(asdict(settings) | marks("fields", 1)))


def _first_bytes(source: InputFile) -> bytes:
    """Return the first bytes of a file, or none if it cannot be read."""
    with suppress(OSError), source.path.open("rb") as file:
        return file.read(300)
    return b""


def _is_npz(source: InputFile) -> bool:
    """Return whether a file is a .npz, by its first member's name, which survives truncation."""
    return _first_bytes(source).startswith(b"PK") and b".npy" in _first_bytes(source)


def _is_matlab_4(source: InputFile) -> bool:
    """Return whether a file is in the format of MATLAB 4.

    That format has no signature. It begins with a small number, which gives an array's type.
    """
    return source.name.lower().endswith(".mat") and 0 in _first_bytes(source)[:4]


def _is_classic(source: InputFile) -> bool:
    """Return whether a file is classic NetCDF. Raise for CDF-5, which cannot be read."""
    start = _first_bytes(source)[:4]
    if start == b"CDF\x05":
        raise MsdError("it is in the CDF-5 format. Convert it: nccopy -k netCDF-4 old.nc new.nc")
    return start[:3] == b"CDF"


def _check_hdf5(source: InputFile, is_lazy: bool) -> dict[str, bool]:
    """Check an HDF5 file's kind and sizes, and return the options with which to open it.

    This must come before xarray opens the file, because xarray reads some variables at once.
    """
    with open_hdf5(source) as opened:
        if (kind := opened.attributes.get("msd_format")) in ("dataset", "model"):
            raise MsdError(f"it is a {kind} file. Read it with load_{kind}.")
        members = [opened.member(name) for name in opened.file]
        arrays = [each for each in members if getattr(each, "shape", None)]
        groups = [each.name[1:41] for each in members if not hasattr(each, "shape")]
        if groups and not any(len(each.shape) > 1 for each in arrays):
            raise MsdError(
                f"its fields are in groups ({', '.join(groups[:5])}), which are not read. Open one "
                "with xarray, and save it."
            )
        if not is_lazy:
            _check_size(sum(each.size for each in arrays))
        opened.check_unpacked(arrays)
        for each in (each for each in arrays if each.dtype.kind in "OS"):
            check_bytes(each.nbytes, _MAX_TEXT_BYTES)
        return opened.options


def _check_fields_size(file: Any) -> None:
    """Refuse fields on more nodes than any model takes, before they are read."""
    if max((each.size for each in file.variables.values()), default=0) > MAX_FIELD_NODES:
        try:
            roles = roles_of(file)
        except MsdError:  # the user will be asked for the roles
            return
        check_fields(1, math.prod(file.sizes[name] for name in roles.place_dimensions), 1)


def _check_size(values: int) -> None:
    if values > 2 * MAX_FIELD_VALUES:
        raise MsdError(
            f"its {values:,} values are beyond the limit of {2 * MAX_FIELD_VALUES:,} for a file. "
            "Save only the cases that you need, or give `msd fit` an --out that ends in .zarr."
        )
