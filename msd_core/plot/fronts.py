"""Any fields with moving fronts: pictures at true aspect, or curves if they are 1-D."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from ..fronts.data.cases import Cases, as_dataset
from ..fronts.data.labelled import as_cases, split_fields, values_in
from ..fronts.drawing.canvas import Canvas, Viewpoint, canvas_of
from ..fronts.model import FrontModel
from ..fronts.models.ensembles import ENSEMBLES, pod_of
from ..fronts.models.fits import ENERGY
from ..numerics.pod import Pod
from ..support.arrays import Array
from ..support.errors import MsdError
from . import cases as maps
from . import look, scales, spectrum, theme, words

MOST_NODES = 600  # nodes per side; a finer grid is subsampled, since no screen shows more
_MOST_POINTS = 4000  # of a curve
_PENS = theme.MODEL_PENS | dict.fromkeys(("Solver", "data"), look.Pen(theme.REFERENCE))


def picture(
    canvas: Canvas, values: Array, title: str, scale: theme.Scale, most_nodes: int = MOST_NODES
) -> Any:
    """Draw `values` (place) as an image at true aspect, or as a curve if the data is 1-D."""
    lattice = canvas.lattice
    if lattice.is_line:
        return curves(canvas, {"data": values}, title, scale.label, legend=False)
    title = f"{title}, {canvas.caption}" if canvas.caption else title
    shown, step = look.thinned(canvas.picture(values), most_nodes)
    axes = [
        hv.Dimension(name, label=label)
        for name, label in zip(("across", "up"), canvas.labels, strict=True)
    ]
    data = lattice.x[::step], lattice.y[::step], shown.astype(np.float32)
    image = hv.Image(data, axes, "value", label="data", rtol=0.05)
    style = look.coloured(scale) | {
        "clipping_colors": {"NaN": "white" if canvas.is_surface else theme.SOLID}
    }
    left, right, bottom, top = lattice.box
    x, y = (axes[0].label, (left, right)), (axes[1].label, (bottom, top))
    tips = (scale.label, "@image"), ("at", "$x, $y")
    figure = look.frame([look.styled(image, **style)], title, x, y, (), tips, true_aspect=True)
    return look.styled(figure, **size_of(canvas))


def size_of(canvas: Canvas) -> dict[str, int]:
    """Return a figure's width and height in pixels, with room for the axes and the colour bar."""
    left, right, bottom, top = canvas.lattice.box
    shape = 0.45 if canvas.lattice.is_line else (top - bottom) / (right - left)
    width = 580 if shape < 0.6 else look.WIDTH
    return {"width": width, "height": round(100 + np.clip((width - 60) * shape, 100, 420))}


def along(canvas: Canvas, values: Array) -> tuple[Array, Array]:
    """Return the x and y of the curve of a 1-D field, subsampled if it is long."""
    step = -(-len(canvas.lattice.x) // _MOST_POINTS)
    return canvas.lattice.x[::step], canvas.picture(values)[0, ::step]


def curves(
    canvas: Canvas, named: Mapping[str, Array], title: str, label: str, legend: bool = True
) -> Any:
    """Draw 1-D fields as curves. `named` is keyed by "Solver" or a model's name."""
    labels = [words.MODELS.get(name, name) for name in named]
    layers = [
        look.line(*along(canvas, values), own, _PENS[name])
        for own, (name, values) in zip(labels, named.items(), strict=True)
    ]
    x, y = (canvas.labels[0], canvas.lattice.box[:2]), (label, look.padded(*named.values()))
    return look.styled(look.frame(layers, title, x, y, labels if legend else []), **size_of(canvas))


def mean(cases: Cases, canvas: Canvas, pod: Pod, ensemble: str, index: int) -> Any:
    """Draw the mean of an ensemble's POD, for the field with this index."""
    label = cases.fields[index].label
    kind = scales.sequential if ensemble in ("standard", "mollified") else scales.centred
    title = f"{words.ENSEMBLES[ensemble]}: mean of {label}"
    return picture(canvas, pod.mean, title, kind(label, pod.mean))


def mode_picture(canvas: Canvas, pod: Pod, number: int) -> Any:
    return picture(canvas, *spectrum.unit_mode(pod, number), theme.centred("mode", 1))


def model(
    fitted: FrontModel,
    ensemble: str | None = None,
    mode: int | None = None,
    field: str | None = None,
    side: str = "upper",
    axis: str = "",
    position: float = 0.5,
) -> Any:
    """Draw a fitted model's spectra, and the mean and one mode of an ensemble."""
    cases, name = fitted.cases_, fitted.checked_ensemble(ensemble)
    index, canvas = cases.field_named(field), canvas_of(cases, Viewpoint(side, axis, position))
    pods = {each: pod_of(fitted.parts_, each, index) for each in ENSEMBLES}
    figures = [spectrum.spectrum(pods, each, energy=ENERGY) for each in (False, True)]
    figures.append(mean(cases, canvas, pods[name], name, index))
    if mode is not None or pods[name].rank:
        figures.append(mode_picture(canvas, pods[name], 1 if mode is None else mode))
    return look.layout(figures, 2)


def dataset(
    data: Any,
    field: str | None = None,
    case: int | None = None,
    against: Any = None,
    across: str | None = None,
    up: str | None = None,
    side: str = "upper",
    axis: str = "",
    position: float = 0.5,
) -> Any:
    """Draw the parts of a split or a prediction.

    For other fields, draw their map and some cases.
    """
    data = as_dataset(data)
    with_parts = split_fields(data)
    cases = as_cases(data, with_parts or None)
    if not (isinstance(case, int | np.integer | None) and -len(cases) <= (case or 0) < len(cases)):
        raise MsdError(f"There is no case {case!r}. Choose from 0 to {len(cases) - 1}.")
    index, viewpoint = cases.field_named(field), Viewpoint(side, axis, position)
    if with_parts:
        return look.layout(_parts(data, cases, index, case or 0, against, viewpoint), 2)
    if against is not None:
        raise MsdError("`against` goes with a prediction. Give what FrontModel.predict gave.")
    own, figures = cases.fields[index], []
    ordered = np.lexsort(cases.space.points.T)
    chosen = ordered[np.unique([0, len(cases) // 2, len(cases) - 1])] if case is None else [case]
    values = cases.in_units(cases.values[chosen])[:, index]
    if len(chosen) > 1:
        figures.append(maps.split_map(cases.space, cases.is_test, cases.space.map_axes(across, up)))
    scale = scales.sequential(own.label, values)
    for k, each in zip(chosen, values, strict=True):
        canvas = canvas_of(cases, viewpoint, cases.shapes.select(k))
        figures.append(picture(canvas, each, _titled(own.label, cases, k), scale))
    return look.layout(figures, 2)


def _parts(
    data: Any, cases: Cases, index: int, case: int, against: Any, viewpoint: Viewpoint
) -> list[Any]:
    """Return pictures of one case's field, p̃ and p*, and of its indicator and error if known."""
    own, places = cases.fields[index], cases.places

    def part(ending: str) -> Array:
        rows = places.read(data[own.name + ending]).reshape(-1, cases.values.shape[2])
        return rows[~np.isnan(rows).all(axis=1)][case]

    whole, sharp = part(""), part("_sharp")
    is_outside = "extrapolated" in data.coords and bool(data["extrapolated"].values.flat[case])
    title = _titled(own.label, cases, case)
    if is_outside:
        title += " (extrapolated)"
    scale = scales.sequential(own.label, whole)
    panels = [
        (whole, title, scale),
        (part("_mollified"), "Mollified p̃", scale),
        (sharp, "Sharp p* = p − p̃", scales.centred(own.label, sharp)),
    ]
    if f"{own.name}_indicator" in data:
        panels.append((part("_indicator"), "Indicator s", theme.FRONTS_SCALE))
    if against is not None:
        if (truth := values_in(cases, against)[0]).size != cases.values[0].size:
            raise MsdError("`against` must be one case. Give one such as data.isel(case=0).")
        error = whole - truth.reshape(cases.values[0].shape)[index]
        panels.append((error, "Its error against the solver", scales.centred(own.label, error)))
    canvas = canvas_of(cases, viewpoint, cases.shapes.select(case))
    return [picture(canvas, *each) for each in panels]


def _titled(label: str, cases: Cases, case: int) -> str:
    condition = cases.space.describe(cases.space.points[case])
    return label if cases.space.names == ("case",) and len(cases) == 1 else f"{label}: {condition}"
