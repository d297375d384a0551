"""The figures of a study of any fields."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..fronts.drawing.canvas import Canvas, Viewpoint, canvas_of
from ..fronts.models.ensembles import ENSEMBLES
from ..fronts.models.fits import ENERGY
from ..fronts.settings import FrontSettings
from ..plot import fronts, look, scales, spectrum, words
from ..study.fields import FieldStudy
from ..support.arrays import Array
from .animation import animation_bytes
from .base import MOST_NODES, Figures, Rows, Sweep, packed, sweep_points

_STOPS = 24  # no usual design has this many values, so most stops lie between the cases
_MOST_FIELDS = 4  # further fields get no pictures
_DRAWN_MODELS = "standard", "front"


class FieldFigures(Figures[FrontSettings]):
    """Pictures of the fields, or curves where they are 1-D."""

    study: FieldStudy

    def size(self) -> tuple[int, int]:
        size = fronts.size_of(canvas_of(self.study.cases))
        return size["width"] - 60, max(size["height"], 280)

    def solver_table(self, scores: Mapping[str, Any]) -> Rows:
        return words.field_table(scores)

    def case(self, settings: FrontSettings, subset: str, case: int) -> list[Any]:
        study, figures = self.study, []
        cases = getattr(study.cases, subset)
        point, truth = cases.space.points[case], cases.in_units(cases.values[case])
        canvas = canvas_of(study.cases, shape=cases.shapes.select(case))
        found = {name: study.predicted(name, settings, point) for name in _DRAWN_MODELS}
        for k, field in enumerate(cases.fields[:_MOST_FIELDS]):
            own, label = {name: each[k] for name, each in found.items()}, field.label
            if canvas.lattice.is_line:
                figures.append(fronts.curves(canvas, {"Solver": truth[k], **own}, label, label))
                continue
            scale = scales.sequential(label, truth[k])
            panels = [
                (truth[k], f"Solver: {label}", scale),
                (own["front"], f"Front model: {label}", scale),
            ]
            around_zero = scales.centred(label, own["standard"] - truth[k])
            for name, each in own.items():
                error = study.scores(name, settings, subset).by_field[field.name][case]
                title = f"{words.MODELS[name]} − solver: centred L2 {error:.4f}"
                panels.append((each - truth[k], title, around_zero))
            figures += [fronts.picture(canvas, *each, MOST_NODES) for each in panels]
        return figures

    def spectra(self, settings: FrontSettings) -> tuple[list[Any], tuple[str, Rows]]:
        rows, figures = [["Field", *(words.ENSEMBLES[name] for name in ENSEMBLES)]], []
        for k, field in enumerate(self.study.cases.fields[:_MOST_FIELDS]):
            pods = {name: self.study.pod(name, k, settings) for name in ENSEMBLES}
            rows.append([field.name, *(str(each.rank_for(ENERGY)) for each in pods.values())])
            figures.append(spectrum.spectrum(pods, title=field.name, energy=ENERGY))
        return figures, (f"Modes that hold {ENERGY:.1%} of the energy", rows)

    def sweep(self, settings: FrontSettings) -> Sweep:
        study = self.study
        space, label = study.training.space, study.cases.fields[0].label
        (axis, points), start = sweep_points(space, _STOPS), _STOPS // 2
        found = {
            name: np.array([study.predicted(name, settings, point)[0] for point in points])
            for name in _DRAWN_MODELS
        }
        canvases = [study.canvas_at(settings, point) for point in points]
        scale, figures = scales.sequential(label, found["front"]), {}
        for name, values in found.items():
            title = f"{words.MODELS[name]}: {label}"
            figures[name] = fronts.picture(canvases[start], values[start], title, scale, MOST_NODES)
            if canvases[start].lattice.is_line:
                figures[name] = look.styled(figures[name], ylim=look.padded(*found.values()))
        stops = [
            {
                "label": space.describe(point),
                "sources": {
                    f"{name}-data": _columns(canvases[k], each[k]) for name, each in found.items()
                },
            }
            for k, point in enumerate(points)
        ]
        return Sweep(space.parameters[axis].symbol, figures, start, stops)

    def animation(
        self,
        settings: FrontSettings,
        field: str | None,
        point: Array,
        name: str,
        viewpoint: Viewpoint | None = None,
    ) -> bytes:
        index = self.study.cases.field_named(field)
        return animation_bytes(self.study, settings, index, point, name, viewpoint)


def _columns(canvas: Canvas, values: Array) -> dict[str, Any]:
    """Return the columns of a figure's data source that show these values."""
    if canvas.lattice.is_line:
        heights = fronts.along(canvas, values)[1].tolist()
        return {"y": ["NaN" if math.isnan(y) else float(f"{y:.6g}") for y in heights]}
    return {"image": packed(look.thinned(canvas.picture(values), MOST_NODES)[0])}
