"""Fitted models as NetCDF: arrays and a few attributes, with no pickle."""

import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from ..airfoil.settings import MODEL_NAMES
from ..numerics.surrogate import Surrogate
from ..stored.netcdf import OpenFile, marked_bytes, open_marked
from ..stored.store_marks import is_store
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.files import PathLike, write_atomically
from ..support.input_file import InputFile
from ..support.limits import check_bytes
from .settings_file import settings_from_json, settings_to_json

VERSION = 6  # 4 to 6 changed only the front model; the others are still written as version 3
MAX_BYTES = 8_000_000_000
_CHECKSUMMED = (
    "model",
    "settings",
    "constants",
    "arrays",
)  # the attributes that the checksum covers
_REMEDY = "Write one with `msd fit`."
_DAMAGED = "it is damaged: its checksum does not match. Copy or fit it again."


def save_model(model: Surrogate[Any], path: PathLike) -> None:
    """Write a fitted model, with its error bars, as NetCDF-4. The file holds no code.

    Parameters
    ----------
    model : StandardModel, PaperModel, RefinedModel or FrontModel
        A fitted model.
    path : str or path
        The file to write. If writing fails, an existing file is left intact. A name that ends in
        .zarr writes a `FrontModel` as a store, which is read only as it is needed.

    Raises
    ------
    MsdError
        If the model is not fitted or holds your own function, or the file cannot be written.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.RefinedModel().fit(snapshots.train)
    >>> msd.save_model(model, "model.nc")
    """
    if not (is_store(path) and model.name == "front"):
        write_atomically(path, model_to_bytes(model))
        return
    _check_savable(model)
    from ..fronts.model_store import write_store

    front: Any = model
    write_store(path, front.settings, front.parts_, front.error_bars_)


def _check_savable(model: Surrogate[Any]) -> None:
    model.check_fitted()
    if not model.settings.is_plain:
        raise MsdError(
            "A model with your own function or regressor cannot be saved, since model files hold "
            "no code. Use named settings, or keep the script that fits it."
        )


def model_to_bytes(model: Surrogate[Any]) -> bytes:
    _check_savable(model)
    archive = _schema(model.name).write_model(model)
    variables = archive.table.variables
    arrays = {name: np.asarray(each.values) for name, each in variables.items()}
    variables |= {name: variables[name]._replace(values=each) for name, each in arrays.items()}
    texts = (
        model.name,
        settings_to_json(model.settings),
        json.dumps(archive.constants),
        " ".join(arrays),
    )
    attributes = dict(zip(_CHECKSUMMED, texts, strict=True))
    archive.table.attributes = attributes | {"checksum": _checksum(attributes, arrays)}
    compressed = [
        name
        for name in arrays
        if name == "values" or name.endswith(("_counts", "positions", "is_source", "_weights"))
    ]
    if model.name == "front":
        return marked_bytes(archive.table, "model", VERSION, tuple(compressed))
    return marked_bytes(archive.table, "model", 3)


def load_model(path: PathLike) -> Any:
    """Read a model, which predicts exactly as the saved one did.

    Parameters
    ----------
    path : str or path
        A file written by `save_model` or `msd fit`, in this release or an earlier one. The
        cases of a .zarr store stay on disk.

    Returns
    -------
    StandardModel, PaperModel, RefinedModel or FrontModel

    Raises
    ------
    MsdError
        If the file is missing, damaged, of another kind or from a later release.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> model = msd.RefinedModel().fit(snapshots.train)
    >>> msd.save_model(model, "model.nc")
    >>> msd.load_model("model.nc").predict(3, 0.75).loads == model.predict(3, 0.75).loads
    True
    """
    if is_store(path):
        from ..fronts.model import FrontModel
        from ..fronts.model_store import read_store

        settings, parts, bars = read_store(path)
        return FrontModel(settings).adopt(parts, bars)
    with open_marked(InputFile.of(Path(path)), "model", VERSION, _REMEDY) as opened:
        attributes = opened.attributes
        settings = settings_from_json(attributes["settings"], "its settings")
        if (name := attributes["model"]) not in (*MODEL_NAMES, "front"):
            raise MsdError(f"there is no model {str(name)[:40]!r}. {_REMEDY}")
        if opened.version == 1:
            from ..airfoil.files import model_v1

            # Skip the dimensions, which version 1 names after their variable plus a number.
            names = [each for each in opened.file if not each[-1].isdigit()]
            if model_v1.checksum(arrays := _read(opened, names)) != attributes["checksum"]:
                raise MsdError(_DAMAGED)
            stored = model_v1.migrate(arrays, name, settings)
        else:
            arrays = _read(opened, attributes["arrays"].split())
            if _checksum(attributes, arrays) != attributes["checksum"]:
                raise MsdError(_DAMAGED)
            stored = json.loads(attributes["constants"]) | arrays
        if opened.version < 3:
            stored = _schema(name).from_version_2(stored)
        if opened.version < 4 and name == "front":
            stored = _schema(name).from_version_3(stored)
        if opened.version < 5 and name == "front":
            stored = _schema(name).from_version_4(stored)
        if opened.version < 6 and name == "front":
            stored = _schema(name).from_version_5(stored)
        return _schema(name).read_model(name, settings, stored)


def _schema(model: str) -> Any:
    """Return the schema module for a kind of model.

    It is imported on demand, so that `msd predict` loads the code of only one kind of model.
    """
    if model == "front":
        from ..fronts.files import model_schema as front_schema

        return front_schema
    from ..airfoil.files import model_schema

    return model_schema


def _read(opened: OpenFile, names: list[str]) -> dict[str, Array]:
    """Read the named arrays, after checking that their sizes are within the limits."""
    members = {name: opened.member(name) for name in names}
    check_bytes(sum(each.nbytes for each in members.values()), MAX_BYTES)
    opened.check_unpacked(members.values())
    return {
        name: np.asarray(each.asstr()[()] if each.dtype.kind == "O" else each[()])
        for name, each in members.items()
    }


def _checksum(attributes: dict[str, Any], arrays: dict[str, Array]) -> str:
    """Return the CRC-32 of the text attributes, then of each array's little-endian bytes."""
    total = zlib.crc32("".join(attributes[name] for name in _CHECKSUMMED).encode())
    for values in arrays.values():
        ordered = np.ascontiguousarray(values, dtype=values.dtype.newbyteorder("<"))
        total = zlib.crc32(ordered.reshape(-1).view(np.uint8).data, total)
    return f"{total:08x}"
