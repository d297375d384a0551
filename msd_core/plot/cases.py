"""The cases over any two of their parameters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..numerics.parameters import Space
from ..support.arrays import Array
from . import look, theme

Axes = tuple[str, str]


def split_map(space: Space, is_test: Array, axes: Axes, suspects: Sequence[int] = ()) -> Any:
    """Draw the training, test and suspect cases over two parameters."""
    x, y = map(space.coordinate, axes)
    y = is_test if axes[0] == axes[1] else y
    hollow = {"fill_color": "white", "size": 7}
    layers = [
        look.dots(x[~is_test], y[~is_test], "training", look.Pen(theme.INK), size=5),
        look.dots(x[is_test], y[is_test], "test", look.Pen(theme.SHARP, marker="square"), **hollow),
    ]
    legend = ["training", "test"]
    if suspects:
        legend.append("suspect")
        pen, which = look.Pen(theme.SUSPECT, marker="x"), list(suspects)
        layers.append(look.dots(x[which], y[which], "suspect", pen, size=15, line_width=2.5))
    across, up = (_axis(space, name) for name in axes)
    tips, title = [(across[0], "@x"), (up[0], "@y")], f"{len(space)} cases"
    if axes[0] == axes[1]:
        return look.frame(layers, title, across, ("", (-2, 3)), legend, tips[:1], yaxis=None)
    return look.frame(layers, title, across, up, legend, tips)


def value_map(
    space: Space,
    values: Array,
    axes: Axes,
    title: str,
    scale: theme.Scale,
    selected: Array | None = None,
    suggested: Array | None = None,
) -> Any:
    """Draw a value for each case by colour and size, and by height if only one parameter varies.

    The cases under the mask `selected` are ringed, and the others fade. Stars mark the
    `suggested` conditions (condition, parameter).
    """
    x, y = positions(space, values, axes).T
    is_known, limit = np.isfinite(values), max(abs(scale.low), abs(scale.high)) or 1
    ringed = np.zeros(len(space), dtype=bool) if selected is None else selected & is_known
    columns = {
        "value": values,
        "case": np.arange(len(space)),
        "size": 5 + 7 * np.sqrt(np.minimum(np.abs(values) / limit, 1)),
        "opacity": np.where(ringed | (selected is None), 1, 0.25),
    }
    columns = {name: column[is_known] for name, column in columns.items()}
    style = {"color": "value", "size": "size", "alpha": "opacity", **look.coloured(scale)}
    style |= {"line_color": "#8b95a1", "line_width": 0.6}
    ring = {"size": 15, "fill_color": None, "line_width": 1.3}
    layers = [
        look.dots(x[is_known], y[is_known], "data", look.Pen(theme.INK), columns, **style),
        look.dots(x[ringed], y[ringed], "selected", look.Pen(theme.INK), **ring),
    ]
    stars = Space(space.parameters, space.points[:0] if suggested is None else suggested)
    heights = np.zeros(len(stars)) if _is_line(space) else stars.coordinate(axes[1])
    pen, hollow = look.Pen(theme.INK, marker="star"), {"size": 14, "fill_color": "white"}
    layers.append(look.dots(stars.coordinate(axes[0]), heights, "next", pen, **hollow))
    both = Space(space.parameters, np.vstack([space.points, stars.points]))
    across = _axis(both, axes[0])
    up = (scale.label, look.padded([0], y)) if _is_line(space) else _axis(both, axes[1])
    tips = {across[0]: "@x", up[0]: "@y", scale.label: "@value{0.0000}"}
    return look.frame(layers, title, across, up, tips=list(tips.items()))


def magnitude_scale(label: str, *samples: Array) -> theme.Scale:
    return theme.Scale(label, theme.MAGNITUDE, 0, look.from_zero(*samples)[1])


def difference_scale(values: Array) -> theme.Scale:
    """Return a scale centred on zero that covers 98% of the values."""
    sizes = np.abs(values[np.isfinite(values)])
    return theme.centred("difference", max(float(np.quantile(np.r_[0, sizes], 0.98)), 1e-3))


def positions(space: Space, values: Array, axes: Axes) -> Array:
    """Return the point (case, 2) at which `value_map` draws each case."""
    up = values if _is_line(space) else space.coordinate(axes[1])
    return np.column_stack([space.coordinate(axes[0]), up])


def nearest(points: Array, x: float, y: float) -> int:
    """Return the index of the point nearest to a click, with each axis scaled by its range."""
    known = points[np.isfinite(points).all(axis=1)]
    gaps = np.hypot(*((points - [x, y]) / (np.ptp(known, axis=0) + 1e-12)).T)
    return int(np.nanargmin(gaps))


def inside(points: Array, x: Any, y: Any) -> Array:
    """Return a mask of the points that lie within the lasso with vertices x and y."""
    if len(x) < 3:
        return np.zeros(len(points), dtype=bool)
    return shapely.contains_xy(shapely.Polygon(np.column_stack([x, y])), points)


def _is_line(space: Space) -> bool:
    return bool(space.varies.sum() < 2)


def _axis(space: Space, name: str) -> tuple[str, look.Limits]:
    return space.parameter(name).axis_label, look.padded(space.coordinate(name))
