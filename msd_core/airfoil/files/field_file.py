"""Predictions as files: gridded fields in NetCDF, and loads as CSV."""

import csv
import io
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...stored.netcdf import marked_bytes
from ...stored.table import stacked
from ..body.wall import LOADS
from ..data.labelled import FlowTable
from ..data.snapshot import Snapshot
from ..models.model import Model
from ..models.prediction import Prediction
from ..models.refined import RefinedModel

VERSION = 1
BAND_LEVEL = 0.9


def prediction_fields(
    model: Model[Any],
    prediction: Prediction,
    standard: Prediction | None = None,
    reference: Snapshot | None = None,
) -> FlowTable:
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


def stacked_fields(model: Model[Any], tables: Sequence[FlowTable]) -> FlowTable:
    """What depends on the shape gets a dimension "case" only if shapes differ."""
    of_shape = ["solid", "wall_x", "wall_y"] * (model.context_.outlines is None)
    return stacked(tables, ["x", "y", *of_shape])


def fields_to_bytes(table: FlowTable) -> bytes:
    return marked_bytes(table, "fields", VERSION)


def loads_row(model: Model[Any], prediction: Prediction) -> dict[str, Any]:
    row = prediction.condition | asdict(prediction.loads)
    if isinstance(model, RefinedModel) and model.error_bars_ and "lift" in model.error_bars_.kinds:
        band = model.band(prediction, BAND_LEVEL)
        row |= {f"{name}_band": getattr(band, name) for name in LOADS}
    return row | {"extrapolated": prediction.extrapolated}


def rows_to_csv(rows: Sequence[dict[str, Any]]) -> bytes:
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
