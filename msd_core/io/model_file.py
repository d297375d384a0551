"""Fitted models as NetCDF: arrays and a few attributes, with no pickle."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..data.domain import Domain
from ..data.grid import Grid
from ..rom.catalogue import new_model
from ..rom.model import Model
from ..rom.refined import RefinedModel
from ..support.arrays import Array
from ..support.disk_cache import fingerprint
from ..support.errors import MsdError
from ..support.files import PathLike, write_atomically
from ..support.records import flatten, restore
from ..uncertainty.error_bars import ErrorBars
from .limits import check_bytes
from .netcdf import marked_bytes, open_marked
from .settings_file import settings_from_json, settings_to_json
from .source import Source

VERSION = 1
MAX_BYTES = 8_000_000_000
_REMEDY = "Write one with `msd fit`."


@dataclass(frozen=True, eq=False)
class _Context:
    """What a model keeps besides its parts."""

    grid: Grid
    airfoil: Array
    parameters: Array
    sound_speed: float
    error_bars: ErrorBars | None


def save_model(model: Model[Any], path: PathLike) -> None:
    write_atomically(path, model_to_bytes(model))


def model_to_bytes(model: Model[Any]) -> bytes:
    model.check_fitted()
    if not model.settings.is_plain:
        raise MsdError(
            "A model with your own function or regressor cannot be saved, since model files hold "
            "no code. Use named settings, or keep the script that fits it."
        )
    domain, bars = model.domain_, getattr(model, "error_bars_", None)
    context = _Context(domain.grid, domain.airfoil, model.parameters_, model.sound_speed_, bars)
    arrays = flatten(context, "context") | flatten(model.parts_, "parts")
    variables = {
        name: ([f"{name}_{k}" for k in range(values.ndim)], values)
        for name, values in arrays.items()
    }
    attributes = {
        "model": model.name,
        "settings": settings_to_json(model.settings),
        "checksum": _checksum(arrays),
    }
    return marked_bytes(xr.Dataset(variables, attrs=attributes), "model", VERSION)


def load_model(path: PathLike) -> Model[Any]:
    """A fitted model that predicts exactly as the saved one did."""
    with open_marked(Source.of(Path(path)), "model", VERSION, _REMEDY) as file:
        check_bytes(file.nbytes, MAX_BYTES)
        arrays = {str(name): variable.to_numpy() for name, variable in file.variables.items()}
        if _checksum(arrays) != file.attrs["checksum"]:
            raise MsdError("it is damaged: its checksum does not match. Copy or fit it again.")
        model = new_model(
            file.attrs["model"], settings_from_json(file.attrs["settings"], "its settings")
        )
        context = restore(_Context, arrays, "context")
        parts: Any = restore(model.parts_type, arrays, "parts")
        model.adopt(
            parts, Domain(context.grid, context.airfoil), context.parameters, context.sound_speed
        )
        if isinstance(model, RefinedModel):
            model.error_bars_ = context.error_bars
        model.predict(*context.parameters[0])  # parts that do not fit together fail here
        return model


def _checksum(arrays: dict[str, Array]) -> str:
    """Of the numbers, whatever byte order and text encoding they come back in."""
    numeric = {name: values for name, values in sorted(arrays.items()) if values.dtype.kind in "fi"}
    return fingerprint(
        *(
            values.astype(values.dtype.newbyteorder("<"), copy=False)
            for values in map(np.asarray, numeric.values())
        )
    )
