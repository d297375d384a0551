"""Predictions along one parameter, stored in the report for its slider."""

from base64 import b64encode
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..airfoil.models.prediction import Prediction
from ..airfoil.settings import Settings
from ..plot import look
from ..plot.airfoil import fields, words
from ..study import Study
from ..support.arrays import Array
from .sections import MOST_NODES

STOPS = 13
_MODELS = "standard", "refined"


@dataclass(frozen=True)
class Sweep:
    parameter: str
    figures: dict[str, Any]  # by name, at the stop `start`
    start: int
    # For each stop: its label, and the new columns of each data source by name.
    stops: list[dict[str, Any]]


def stored_sweep(study: Study, settings: Settings) -> Sweep:
    """Along M∞, or else the first parameter that varies, with the others in their middle."""
    space = study.training.space
    axis = space.axis(space.map_axes()[0])
    points = np.tile(space.at_shares(0.5), (STOPS, 1))
    points[:, axis] = space.along(axis, STOPS)
    found = {name: list(study.model(name, settings).predictions(points)) for name in _MODELS}
    stops = [{name: found[name][k] for name in _MODELS} for k in range(STOPS)]
    start, every = STOPS // 2, [each for stop in stops for each in stop.values()]
    scale = fields.cp_scale(*(fields.thinned(each.cp, MOST_NODES)[0] for each in every))
    figures = {
        name: fields.field(each.cp, each.domain, f"{words.MODELS[name]}: Cp", scale, MOST_NODES)
        for name, each in stops[start].items()
    }
    walls = fields.walls({name: each.wall for name, each in stops[start].items()})
    figures["walls"] = look.styled(walls, ylim=look.padded(*(each.wall.cp for each in every)))
    return Sweep(space.parameters[axis].symbol, figures, start, [_stop(each) for each in stops])


def _stop(predictions: dict[str, Prediction]) -> dict[str, Any]:
    sources: dict[str, Any] = {}
    for name, each in predictions.items():
        wall, label, outline = each.wall, words.MODELS[name], each.domain.airfoil
        sources[f"{name}-data"] = {"image": _packed(fields.thinned(each.cp, MOST_NODES)[0])}
        x, y = outline.round(5).T.tolist()
        sources[f"{name}-airfoil"] = {"xs": [[[x]]], "ys": [[[y]]]}
        for side, which in ((label, wall.is_upper), (f"{label}, lower", ~wall.is_upper)):
            x, cp = (values[which].astype(float).round(5).tolist() for values in (wall.x, wall.cp))
            sources[f"walls-{side}"] = {"x": x, "y": cp}
    refined = predictions["refined"]
    label = refined.label + " (extrapolated)" * refined.extrapolated
    return {"label": f"{label}: lift coefficient {refined.loads.lift:.3f}", "sources": sources}


def _packed(cp: Array) -> dict[str, Any]:
    """In 16 bits, at half the size."""
    step = float(np.abs(cp).max()) / 32767 or 1.0
    return {"step": step, "counts": b64encode(np.rint(cp / step).astype("<i2").tobytes()).decode()}
