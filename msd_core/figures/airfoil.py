"""The figures of an airfoil's study."""

from collections.abc import Mapping
from typing import Any

from ..airfoil.models.prediction import Prediction
from ..airfoil.settings import MODEL_NAMES, Settings
from ..plot import look, spectrum, words
from ..plot.airfoil import fields, palette
from ..study.airfoil import AirfoilStudy
from .base import MOST_NODES, Figures, Rows, Sweep, packed, sweep_points

_STOPS = 13
_SWEPT_MODELS = "standard", "refined"


class AirfoilFigures(Figures[Settings]):
    """Cp around the airfoil and along its wall."""

    study: AirfoilStudy

    def size(self) -> tuple[int, int]:
        return 340, 350

    def data(self) -> list[Any]:
        snapshots, figures = self.study.cases, super().data()
        if others := snapshots.space.names[2:]:
            figures.append(self._case_map(snapshots.space.map_axes(*others[:2])))
        return [*figures, fields.shapes([each.domain.airfoil for each in snapshots])]

    def solver_table(self, scores: Mapping[str, Any]) -> Rows:
        return words.solver_table(scores)

    def case(self, settings: Settings, subset: str, case: int) -> list[Any]:
        study = self.study
        snapshot = getattr(study.cases, subset)[case]
        cp, domain = snapshot.cp, snapshot.domain
        predictions = {
            name: study.model(name, settings).predict(**snapshot.case.condition)
            for name in MODEL_NAMES
        }
        scale, walls = fields.cp_scale(cp), {name: each.wall for name, each in predictions.items()}
        figures = [
            fields.field(cp, domain, "CFD: Cp", scale, MOST_NODES),
            fields.field(predictions["refined"].cp, domain, "Refined: Cp", scale, MOST_NODES),
            fields.walls({"CFD": snapshot.wall, **walls}),
        ]
        for name, each in predictions.items():
            error = study.scores(name, settings, subset).rel_l2[case]
            title = f"{words.MODELS[name]} − CFD: relative L2 {error:.4f}"
            figures.append(
                fields.field(each.cp - cp, domain, title, palette.ERROR_SCALE, MOST_NODES)
            )
        return figures

    def spectra(self, settings: Settings) -> tuple[list[Any], tuple[str, Rows]]:
        standard = self.study.model("standard", settings).pods()
        rows, figures = [["Model", "Ensemble", "Snapshots", "Rank"]], []
        for name in MODEL_NAMES:
            pods = self.study.model(name, settings).pods()
            for ensemble, pod in pods.items():
                labels = words.MODELS[name], words.ENSEMBLES[ensemble]
                rows.append([*labels, str(pod.snapshots), str(pod.rank)])
            if name != "standard":
                figures.append(spectrum.spectrum(standard | pods, title=words.MODELS[name]))
        return figures, ("Modes kept", rows)

    def sweep(self, settings: Settings) -> Sweep:
        space = self.study.training.space
        axis, points = sweep_points(space, _STOPS)
        found = {
            name: list(self.study.model(name, settings).predictions(points))
            for name in _SWEPT_MODELS
        }
        stops = [{name: found[name][k] for name in found} for k in range(_STOPS)]
        start, every = _STOPS // 2, [each for stop in stops for each in stop.values()]
        scale = fields.cp_scale(*(look.thinned(each.cp, MOST_NODES)[0] for each in every))
        figures = {
            name: fields.field(each.cp, each.domain, f"{words.MODELS[name]}: Cp", scale, MOST_NODES)
            for name, each in stops[start].items()
        }
        walls = fields.walls({name: each.wall for name, each in stops[start].items()})
        figures["walls"] = look.styled(walls, ylim=look.padded(*(each.wall.cp for each in every)))
        return Sweep(space.parameters[axis].symbol, figures, start, list(map(_stop, stops)))


def _stop(predictions: dict[str, Prediction]) -> dict[str, Any]:
    """Return the label and the figures' data for one stop of the slider."""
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
    label = f"{refined.label} (extrapolated)" if refined.extrapolated else refined.label
    return {"label": f"{label}: lift coefficient {refined.loads.lift:.3f}", "sources": sources}
