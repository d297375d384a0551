"""Cp along the airfoil, suction upward."""

from typing import Any

from bokeh.core.properties import value
from bokeh.models import HoverTool, LegendItem

from msd_core import Band
from msd_core.evaluation.wall import wall_shocks
from msd_core.support.arrays import Array

from ..session import Session
from .base import Series, add_legend, new_figure

_LINE: dict[str, Any] = {"line_width": 1.6}


class SurfacePlot:
    """One curve per entry of `curves`, which maps a label to its line style."""

    def __init__(
        self,
        name: str,
        session: Session,
        curves: dict[str, dict[str, Any]],
        title: str = "Surface Cp",
        columns: int = 0,
        band: str | None = None,
    ) -> None:
        self._domain = session.domain
        y_range = session.snapshots.wall_cp_range[::-1]
        plot = new_figure(name, title, "x/c", "Cp", x_range=(-0.02, 1.02), y_range=y_range)
        self.figure = plot
        if band:
            self._band = Series(
                plot.varea,
                "x",
                "y1",
                "y2",
                name=f"{name}-band",
                label="band",
                color=band,
                alpha=0.3,
            )
            self._intervals = Series(
                plot.vstrip, "x0", "x1", label="shock", color=band, fill_alpha=0.15, line_alpha=0.4
            )
        self._curves = {
            label: Series(plot.line, name=f"{name}-{label}", **(_LINE | style))
            for label, style in curves.items()
        }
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
        lines = [(label, [curve.renderer]) for label, curve in self._curves.items()]
        add_measurement(plot, add_legend(plot, lines, columns), session)
        renderers = [curve.renderer for curve in self._curves.values()]
        tips = "x/c @x{0.000}, Cp @y{0.000}"
        plot.add_tools(HoverTool(renderers=renderers, tooltips=tips, visible=False))

    def show(self, fields: dict[str, Array]) -> None:
        """Sample Cp fields along the wall. Curves left out are hidden."""
        surface = self._domain.surface
        for label, curve in self._curves.items():
            if label in fields:
                curve.show(surface.x, surface.sample(fields[label]))
            else:
                curve.clear()

    def show_band(self, cp: Array, band: Band) -> None:
        surface = self._domain.surface
        middle = surface.sample(cp)
        self._band.show(surface.x, middle - band.surface_cp, middle + band.surface_cp)
        self._intervals.show(*([ends[k] for ends in band.shocks.values()] for k in (0, 1)))

    def mark_shocks(self, fields: dict[str, Array], mach: float) -> None:
        marks = [
            (x, cp, self._colours[label])
            for label, field in fields.items()
            for x, cp in wall_shocks(field, mach, self._domain).values()
        ]
        self._markers.show(*([mark[k] for mark in marks] for k in range(3)))


def add_measurement(plot: Any, legend: Any, session: Session) -> None:
    """The user's measured Cp, whenever there is one."""
    dots = Series(
        plot.scatter,
        name=f"{plot.name}-measured",
        label="measured",
        size=5,
        fill_color="white",
        line_color="#c9500f",
    )
    item, shown = (
        LegendItem(
            label=value("measured (one condition)"), renderers=[dots.renderer], visible=False
        ),
        None,
    )
    legend.items = [*legend.items, item]

    def follow() -> None:
        nonlocal shown
        if session.measurement is not shown:
            shown = session.measurement
            item.visible = shown is not None
            dots.show(*((shown.x, shown.cp) if shown else ([], [])))

    session.follow(follow)
