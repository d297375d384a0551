"""Predictions along one parameter, stored in the report for its slider."""

from typing import Any

from ...airfoil.models.prediction import Prediction
from ...airfoil.settings import Settings
from ...plot import look, words
from ...plot.airfoil import fields
from ...study import Study
from ..parts import MOST_NODES, STOPS, Sweep, packed, stops_in

_MODELS = "standard", "refined"


def stored_sweep(study: Study, settings: Settings) -> Sweep:
    space = study.training.space
    axis, points = stops_in(space)
    found = {name: list(study.model(name, settings).predictions(points)) for name in _MODELS}
    stops = [{name: found[name][k] for name in _MODELS} for k in range(STOPS)]
    start, every = STOPS // 2, [each for stop in stops for each in stop.values()]
    scale = fields.cp_scale(*(look.thinned(each.cp, MOST_NODES)[0] for each in every))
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
        sources[f"{name}-data"] = {"image": packed(look.thinned(each.cp, MOST_NODES)[0])}
        x, y = outline.round(5).T.tolist()
        sources[f"{name}-airfoil"] = {"xs": [[[x]]], "ys": [[[y]]]}
        for side, which in ((label, wall.is_upper), (f"{label}, lower", ~wall.is_upper)):
            x, cp = (values[which].astype(float).round(5).tolist() for values in (wall.x, wall.cp))
            sources[f"walls-{side}"] = {"x": x, "y": cp}
    refined = predictions["refined"]
    label = refined.label + " (extrapolated)" * refined.extrapolated
    return {"label": f"{label}: lift coefficient {refined.loads.lift:.3f}", "sources": sources}
