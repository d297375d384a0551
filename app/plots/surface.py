"""Cp along the airfoil, suction upward. The upper surface is drawn bold, the lower one thin."""

from typing import Any

import numpy as np
from bokeh.core.properties import expr, value
from bokeh.models import CustomJSExpr, HoverTool, LegendItem

from msd_core import Band, Wall
from msd_core.airfoil.body.wall_shocks import wall_shocks
from msd_core.plot import theme
from msd_core.plot.style import add_legend
from msd_core.teaching import limits

from ..airfoil_session import AirfoilSession
from .base import MOVING, Series, drop_selection_glyphs, new_figure, set_range

CHORD = -0.02, 1.02
MEASURED = "#c9500f"

_UPPER_ONLY = """
const {x, y} = this.data
const nose = x.indexOf(Math.min(...x))
return new Float32Array(y).fill(NaN, nose + 1)
"""


def model_style(name: str) -> dict[str, Any]:
    return {"color": theme.MODEL_PENS[name].colour, "line_dash": theme.MODEL_PENS[name].dash}


class SurfacePlot:
    """A plot of wall Cp, with one curve per entry of `curves` (a label and its line style)."""

    def __init__(
        self,
        name: str,
        session: AirfoilSession,
        curves: dict[str, dict[str, Any]],
        title: str = "Wall Cp",
        columns: int = 0,
        band: str | None = None,
    ) -> None:
        title = f"{title} (bold: upper side)"
        self.figure = plot = new_figure(name, title, "x/c", "Cp", x_range=CHORD, y_range=(1, -1))
        if band:
            shade: dict[str, Any] = {
                "name": f"{name}-band",
                "label": "band",
                "color": band,
                "alpha": 0.3,
            }
            self._band = Series(plot.varea, "x", "y1", "y2", **shade)
            self._intervals = Series(
                plot.vstrip, "x0", "x1", label="shock", color=band, fill_alpha=0.15, line_alpha=0.4
            )
        self._curves, lines, upper = {}, [], expr(CustomJSExpr(code=_UPPER_ONLY))
        for label, style in curves.items():
            thin: dict[str, Any] = style | {"line_width": 1}
            self._curves[label] = curve = Series(plot.line, name=f"{name}-{label}", **thin)
            bold = plot.line(
                "x", upper, source=curve.source, level=MOVING, **({"line_width": 2.2} | style)
            )
            lines.append((label, [curve.renderer, drop_selection_glyphs(bold)]))
        self._colours = {label: style["color"] for label, style in curves.items()}
        self._markers = Series(
            plot.scatter,
            *("x", "y", "line_color"),
            name=f"{name}-shocks",
            marker="triangle",
            size=10,
            fill_color="white",
            fill_alpha=0.6,
            line_width=1.5,
        )
        legend = add_legend(plot, lines, columns, level=MOVING)
        for curve, entry in zip(self._curves.values(), legend.items, strict=True):
            curve.list_as(entry)
        add_measurement(plot, legend, session)
        renderers = [curve.renderer for curve in self._curves.values()]
        tips = "x/c @x{0.000}, Cp @y{0.000}"
        plot.add_tools(HoverTool(renderers=renderers, tooltips=tips, visible=False))
        self._session, self._box, self._reach = session, None, np.empty(0)
        session.follow(self._fit_axes)

    def show(self, walls: dict[str, Wall]) -> None:
        """Show each wall under its label, and hide the curves that are left out."""
        for label, curve in self._curves.items():
            if label in walls:
                curve.show(walls[label].x, walls[label].cp)
            else:
                curve.clear()
        # While a slider is held the axis only widens, and so mostly holds still.
        earlier = self._reach if self._session.is_held else np.empty(0)
        cp = np.concatenate([earlier, *(each.cp for each in walls.values())])
        self._reach = np.array([cp.min(), cp.max()])
        self._fit_axes()

    def zoom(self, box: Any) -> None:
        """Zoom to `box`, a range of x and a range of Cp. If it is empty, show the whole chord."""
        is_switched, self._box = bool(box) != bool(self._box), box
        self._fit_axes(keep_zoom=not is_switched)

    def show_band(self, wall: Wall, band: Band) -> None:
        self._band.show(wall.x, wall.cp - band.wall_cp, wall.cp + band.wall_cp)
        self._intervals.show(*([ends[k] for ends in band.shocks.values()] for k in (0, 1)))

    def mark_shocks(self, walls: dict[str, Wall], mach: float) -> None:
        marks = [
            (x, cp, self._colours[label])
            for label, wall in walls.items()
            for x, cp in wall_shocks(wall, mach).values()
        ]
        self._markers.show(*([mark[k] for mark in marks] for k in range(3)))

    def _fit_axes(self, keep_zoom: bool = True) -> None:
        whole = limits.containing(self._session.wall_range(), self._reach)
        x, (low, high) = self._box or (CHORD, whole)
        set_range(self.figure.x_range, x[0], x[1], keep_zoom)
        set_range(self.figure.y_range, high, low, keep_zoom)


def add_measurement(plot: Any, legend: Any, session: AirfoilSession) -> None:
    """Add dots and a legend entry that show the user's measured Cp whenever there is one."""
    dots = Series(
        plot.scatter,
        name=f"{plot.name}-measured",
        label="measured",
        size=5,
        fill_color="white",
        line_color=MEASURED,
    )
    dots.list_as(
        entry := LegendItem(label=value("measured (one condition)"), renderers=[dots.renderer])
    )
    legend.items, shown = [*legend.items, entry], None

    def follow() -> None:
        nonlocal shown
        if session.measurement is not shown:
            shown = session.measurement
            dots.show(*((shown.x, shown.cp) if shown else ([], [])))

    session.follow(follow)
