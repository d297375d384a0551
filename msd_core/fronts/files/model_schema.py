"""A `FrontModel` as the contents of a model file, and the migrations from earlier versions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...stored.schema import Archive
from ...support.errors import MsdError
from ...support.limits import check_fields
from ..model import FrontModel
from ..schema import archive_of, parts_in
from ..settings import FrontSettings


def write_model(model: FrontModel) -> Archive:
    cases = model.cases_
    try:
        check_fields(len(cases), cases.values.shape[2], len(cases.fields))
    except MsdError as error:
        raise MsdError(
            "This model is too large for one file. Give a name that ends in .zarr."
        ) from error
    return archive_of(model.parts_, model.error_bars_)


def read_model(name: str, settings: FrontSettings, stored: Mapping[str, Any]) -> FrontModel:
    """Return the fitted model that a file's contents describe, after a trial prediction."""
    model = FrontModel(settings).adopt(*parts_in(stored, settings))
    model.predict(**model.space_.named(model.space_.points[0]))  # fails if the parts do not match
    return model


def from_version_3(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return a version 3 file's contents, with the entries that version 4 added.

    Their values make the model predict as it did: without bounds, on an even lattice, and by one
    spline through all cases.
    """
    bounds = np.tile([-np.inf, np.inf], (len(stored["fields"]), 1))
    return {**stored, "bounds": bounds, "keeps_own_lines": False, "is_local": False}


def from_version_4(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return a version 4 file's contents as version 5 has them, so that it predicts as it did.

    Its lattice was a line or a plane that does not wrap round. Its shifts were (pair, y, x, [dx,
    dy]), with one row for a line.
    """
    found, no_periods = dict(stored), np.zeros(len(stored["parameters"]))
    for group in stored["frames"]:
        counts = np.moveaxis(stored[f"frames_{group}_counts"], -1, 1)
        is_line = counts.shape[2] == 1
        found[f"frames_{group}_counts"] = np.ascontiguousarray(
            counts[:, :1, 0] if is_line else counts[:, ::-1]
        )
    return found | {
        "lattice": "lines" if stored["keeps_own_lines"] else "even",
        "has_moving_points": False,
        "has_moving_solid": False,
        "reference_area": 0.0,
        "periods": no_periods,
        "wrapping_periods": no_periods,
    }


def from_version_5(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return a version 5 file's contents as version 6 has them, so that it predicts as it did."""
    added = {"up": "", "totals": [], "has_envelope": False, "moves_fronts": True, "thresholds": []}
    return {**stored, **added}
