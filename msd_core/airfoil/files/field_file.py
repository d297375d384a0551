"""Predictions as files: gridded fields in NetCDF, and loads as CSV."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...numerics.table import LabelledArray, stacked
from ...stored.netcdf import marked_bytes
from ..body.wall import LOADS
from ..data.labelled import FlowTable
from ..data.snapshot import Snapshot
from ..decomposition.decompose import Decomposition
from ..models.model import Model
from ..models.prediction import Prediction
from ..models.refined import RefinedModel
from ..settings import MODEL_PHRASES

VERSION = 1
BAND_LEVEL = 0.9


def prediction_fields(
    model: Model[Any],
    prediction: Prediction,
    standard: Prediction | None = None,
    reference: Snapshot | None = None,
) -> FlowTable:
    """Return a prediction as a table, with the model's settings and any error bands.

    The fields of `standard` and `reference` are added if they are given.
    """
    table = prediction.table()
    table.attributes = asdict(model.settings) | {"model": model.name}
    if isinstance(model, RefinedModel) and model.error_bars_:
        band = model.band(prediction, BAND_LEVEL)
        table.add("cp_band", ["y", "x"], band.cp.astype(np.float32))
        table.add("wall_cp_band", ["wall"], band.wall_cp)
    if standard:
        table.add("cp_standard", ["y", "x"], standard.cp)
    if reference:
        table.add("cp_reference", ["y", "x"], reference.cp)
    return table.of_field(prediction.field_name)


def compared_fields(
    model: Model[Any],
    others: Mapping[str, Model[Any]],
    condition: Mapping[str, float],
    reference: Snapshot | None,
) -> FlowTable:
    """Return a table of a prediction and its bands, beside those of `others` and any CFD case."""
    prediction = model.predict(**condition)
    table, wall = prediction_fields(model, prediction, reference=reference), prediction.wall

    def add(name: str, dimensions: list[str], values: Any, long_name: str) -> None:
        about = {"long_name": long_name, "units": "1"}
        table.variables[name] = LabelledArray(tuple(dimensions), np.asarray(values), about)

    for name, other in others.items():
        found, by = other.predict(**condition), f"by {MODEL_PHRASES[name]}"
        add(f"cp_{name}", ["y", "x"], found.cp, f"cp {by}")
        add(f"wall_cp_{name}", ["wall"], found.wall.resampled(found.wall.cp, wall), f"wall_cp {by}")
        for load in LOADS:
            add(f"msd_{load}_{name}", [], getattr(found.loads, load), f"{load} {by}")
    if reference:
        on_wall = reference.wall.resampled(reference.wall.cp, wall)
        add("wall_cp_reference", ["wall"], on_wall, "wall_cp of the CFD case")
    if isinstance(model, RefinedModel) and model.error_bars_:
        band = model.band(prediction, BAND_LEVEL)
        for load in LOADS:
            about = f"half-width of the 90% band around {load}"
            add(f"msd_{load}_band", [], getattr(band, load), about)
        for side, ends in band.shocks.items():
            add(f"msd_{side}_shock_band", ["msd_end"], ends, f"90% interval of x/c, {side} shock")
    return table


def split_fields(parts: Decomposition, field: str = "cp") -> FlowTable:
    """Return a table of one case's split Cp, plus the split of another field such as "u"."""
    table = parts.table()
    if field != "cp":
        split = parts.of_field(getattr(parts.snapshot.flow(), field))
        for part, values in (("mollified", split.mollified), ("sharp", split.sharp)):
            about = {"long_name": f"{part} part of {field}", "units": "1"}
            table.variables[f"msd_{field}_{part}"] = LabelledArray(("y", "x"), values, about)
    return table


def stacked_fields(model: Model[Any], tables: Sequence[FlowTable]) -> FlowTable:
    """Stack the tables of several predictions along a dimension "case".

    The solid mask and the wall's coordinates get that dimension only if shapes differ.
    """
    shared_geometry = ["solid", "wall_x", "wall_y"] if model.context_.outlines is None else []
    return stacked(tables, ["x", "y", *shared_geometry])


def fields_to_bytes(table: FlowTable) -> bytes:
    return marked_bytes(table, "fields", VERSION)


def loads_row(model: Model[Any], prediction: Prediction) -> dict[str, Any]:
    """Return a CSV row: the condition, the loads, any bands, and whether it is extrapolated."""
    row = prediction.condition | asdict(prediction.loads)
    if isinstance(model, RefinedModel) and model.error_bars_ and "lift" in model.error_bars_.kinds:
        band = model.band(prediction, BAND_LEVEL)
        row |= {f"{name}_band": getattr(band, name) for name in LOADS}
    return row | {"extrapolated": prediction.extrapolated}
