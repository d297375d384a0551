"""Gridded results as labelled arrays, ready to write as NetCDF."""

import dataclasses
from typing import Any

import numpy as np
import xarray as xr

from ..data.domain import Domain
from ..data.snapshots import Snapshot
from ..decomposition.decompose import Decomposition
from ..decomposition.sectors import SECTORS
from ..evaluation.loads import pressure_loads
from ..rom.model import Model
from ..rom.refined import RefinedModel
from ..settings import Settings
from ..support.arrays import Array
from .netcdf import marked_bytes

VERSION = 1
_DESCRIPTIONS = {
    "cp": "pressure coefficient",
    "cp_mollified": "mollified part of cp",
    "cp_sharp": "sharp correction, cp - cp_mollified",
    "cp_sharp_sector": "sharp correction of each sector",
    "cp_band": "half-width of the 90% band around cp",
    "cp_standard": "cp by the standard model",
    "cp_reference": "cp of the CFD case",
    "weight": "mollification weight",
    "weight_sector": "mollification weight of each sector",
    "indicator": "calibrated shock indicator",
    "u": "x velocity over the freestream speed",
    "v": "y velocity over the freestream speed",
    "local_mach": "local Mach number",
    "solid": "true inside the airfoil",
}


def decomposition_fields(snapshot: Snapshot, parts: Decomposition) -> xr.Dataset:
    flow, scale, case = snapshot.flow(), snapshot.scale, snapshot.case
    fields = {
        "cp": parts.values / scale,
        "cp_mollified": parts.mollified / scale,
        "cp_sharp": parts.sharp / scale,
        "weight": parts.weight,
        "indicator": parts.indicator,
        "u": flow.u,
        "v": flow.v,
        "local_mach": flow.local_mach,
        "cp_sharp_sector": parts.stacked(parts.corrections) / scale,
        "weight_sector": parts.stacked(parts.weights),
    }
    file = labelled(fields, snapshot.domain, parts.settings)
    split = "test" if case.is_test else "train"
    return file.assign_attrs(alpha=case.alpha, mach=case.mach, split=split)


def prediction_fields(
    model: Model[Any],
    alpha: float,
    mach: float,
    standard: Model[Any] | None = None,
    reference: Snapshot | None = None,
) -> xr.Dataset:
    prediction = model.predict(alpha, mach)
    mollified = prediction.mollified / prediction.scale
    fields = {"cp": prediction.cp, "cp_mollified": mollified, "cp_sharp": prediction.cp - mollified}
    if isinstance(model, RefinedModel) and model.error_bars_:
        fields["cp_band"] = model.band(prediction, 0.9).cp.astype(np.float32)
    if standard:
        fields["cp_standard"] = standard.predict(alpha, mach).cp
    if reference:
        fields["cp_reference"] = reference.cp
    file = labelled(fields, model.domain_, model.settings).assign_attrs(model=model.name)
    loads = dataclasses.asdict(pressure_loads(prediction.cp, alpha, model.domain_))
    return file.assign(**loads, alpha=alpha, mach=mach, extrapolated=prediction.extrapolated)


def labelled(fields: dict[str, Array], domain: Domain, settings: Settings) -> xr.Dataset:
    """Arrays on (y, x) or (sector, y, x), with coordinates, the solid mask and the settings."""
    variables: dict[str, Any] = {
        name: (
            ("sector", "y", "x")[-values.ndim :],
            values,
            {"long_name": _DESCRIPTIONS.get(name, name)},
        )
        for name, values in (fields | {"solid": domain.solid}).items()
    }
    coordinates: dict[str, Any] = {"x": domain.grid.x, "y": domain.grid.y}
    if any(np.ndim(values) == 3 for values in fields.values()):
        coordinates["sector"] = list(SECTORS)
    return xr.Dataset(variables, coordinates, dataclasses.asdict(settings))


def fields_to_bytes(fields: xr.Dataset) -> bytes:
    return marked_bytes(fields, "fields", VERSION)
