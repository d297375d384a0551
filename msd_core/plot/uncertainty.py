"""The result of `propagate`: a field's mean, its spread, and where its fronts may lie."""

from typing import Any

import numpy as np

from ..fronts.data.labelled import as_cases
from ..fronts.drawing.canvas import Viewpoint, canvas_of
from ..support.arrays import Array
from ..support.errors import MsdError
from . import fronts, look, scales, theme

_TITLES = {"mean": "Mean", "std": "Standard deviation", "front_density": "Density of the fronts"}


def statistics(
    found: Any, field: str | None = None, side: str = "upper", axis: str = "", position: float = 0.5
) -> Any:
    """Draw the mean, the standard deviation and the density of the fronts of one field."""
    names = [name.removesuffix("_mean_error") for name in found if name.endswith("_mean_error")]
    names = [name for name in names if name not in [f"wall_{each}" for each in names]]
    if (field := field or names[0]) not in names:
        raise MsdError(f"There is no field {field!r}. Choose {', '.join(names)}.")
    mean = found[f"{field}_mean"]
    data = found.drop_dims(found["extrapolated"].dims).drop_attrs(deep=False)
    if "solid" in mean.coords:  # an airfoil
        data = (
            data[[f"{field}_{kind}" for kind in _TITLES]].where(~mean["solid"]).drop_vars("solid")
        )
    places = (cases := as_cases(data, [mean.name])).places
    canvas, figures = canvas_of(cases, Viewpoint(side, axis, position)), []
    for kind, title in _TITLES.items():
        values = data[f"{field}_{kind}"].transpose(*places.dimensions).values[places.has_value]
        figures.append(
            fronts.picture(canvas, values, f"{title}: {field}", _scale(kind, field, values))
        )
    return look.layout(figures, 2)


def _scale(kind: str, field: str, values: Array) -> theme.Scale:
    if kind == "mean":
        return scales.sequential(field, values)
    highest = float(np.quantile(values[values > 0], 0.995)) if values.any() else 1.0
    if kind == "std":
        return theme.Scale(field, theme.MAGNITUDE, 0, highest)
    return theme.Scale("probability density", theme.DENSITY_SCALE.palette, 0, highest)
