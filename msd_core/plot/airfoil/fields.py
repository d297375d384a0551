"""Fields around the airfoil or in a shock's frame, and Cp along the wall."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from ...airfoil.body.domain import Domain
from ...airfoil.body.wall import Wall
from ...support.arrays import Array
from .. import look, scales, theme, words
from ..look import painted, thinned

HOME = (-0.25, 1.35), (-0.5, 0.75)
AXES = [hv.Dimension("x", label="x/c"), hv.Dimension("y", label="y/c")]
_MOST_NODES = 600  # nodes per side; a finer grid is subsampled, since no screen shows more
_WALL_PENS = theme.MODEL_PENS | {"CFD": look.Pen(theme.REFERENCE)}


def cp_scale(*samples: Array, label: str = "Cp") -> theme.Scale:
    return scales.sequential(label, *samples)


def airfoil(outline: Array) -> Any:
    shape = hv.Polygons([{"x": outline[:, 0], "y": outline[:, 1]}], AXES, label="airfoil")
    return look.styled(shape, fill_color=theme.SOLID, line_color=theme.SOLID, line_width=0.7)


def shapes(outlines: Sequence[Array]) -> Any:
    """Draw the airfoil, or if shapes differ, up to 12 outlines from thinnest to thickest."""
    distinct = {each.tobytes(): each for each in outlines}.values()
    ordered = sorted(distinct, key=lambda each: np.ptp(each[:, 1]))
    chosen = [ordered[k] for k in np.unique(np.linspace(0, len(ordered) - 1, 12).astype(int))]
    layer = airfoil(chosen[0])
    if len(ordered) > 1:
        layer = look.styled(hv.Path(chosen, AXES), color=theme.SOLID, line_width=0.7, alpha=0.6)
    title = f"{len(chosen)} of {len(ordered)} airfoils" if len(ordered) > 1 else "The airfoil"
    axes = ("x/c", (-0.05, 1.05)), ("y/c", (-0.42, 0.42))
    return look.frame([layer], title, *axes, tips=(), true_aspect=True)


def around_airfoil(layers: Sequence[Any], outline: Array, title: str, label: str) -> Any:
    """Draw layers with the airfoil on top, at true aspect. `label` names the hover value."""
    tips = (label, "@image{0.000}"), ("at", "$x{0.000}, $y{0.000}")
    layers = [*layers, airfoil(outline)]
    return look.frame(layers, title, ("x/c", HOME[0]), ("y/c", HOME[1]), (), tips, True)


def field(
    values: Array, domain: Domain, title: str, scale: theme.Scale, most_nodes: int = _MOST_NODES
) -> Any:
    """Draw a field (y, x) on the grid, with the airfoil solid and at true aspect."""
    values, step = thinned(values, most_nodes)
    data = domain.grid.x[::step], domain.grid.y[::step], values.astype(np.float32)
    image = painted(hv.Image(data, AXES, "value", label="data", rtol=0.01), scale)
    return around_airfoil([image], domain.airfoil, title, scale.label)


def aligned(values: Array, title: str, scale: theme.Scale) -> Any:
    """Draw a field in a shock's own coordinates."""
    across, along = (np.linspace(-1, 1, count) for count in values.shape[::-1])
    data = across, along, values.astype(np.float32)
    image = hv.Image(data, ["across", "along"], "value", label="data", rtol=0.01)
    return look.frame(
        [painted(image, scale, axiswise=True)],
        title,
        ("ξ across the shock", (-1, 1)),
        ("ξ along the shock", (-1, 1)),
        tips=[(scale.label, "@image{0.000}")],
        show_grid=False,
    )


def walls(curves: Mapping[str, Wall], title: str = "", quantity: str = "Cp") -> Any:
    """Draw wall curves, keyed by "CFD" or a model's name.

    Suction points up, and the lower surface is drawn thin.
    """
    layers, labels = [], [words.MODELS.get(name, name) for name in curves]
    for label, (name, wall) in zip(labels, curves.items(), strict=True):
        pen, upper = _WALL_PENS.get(name, look.Pen(theme.SHARP, (7, 3))), wall.is_upper
        layers += [
            look.line(wall.x[upper], wall.cp[upper], label, pen, line_width=2),
            look.line(wall.x[~upper], wall.cp[~upper], f"{label}, lower", pen, line_width=0.9),
        ]
    x = "x/c (thick: upper surface; thin: lower)", (-0.02, 1.02)
    y = quantity, look.padded(*(wall.cp for wall in curves.values()))
    title = title or f"{quantity} along the wall"
    return look.frame(layers, title, x, y, labels, invert_yaxis=quantity == "Cp")
