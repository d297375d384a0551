"""Fields as images: on the physical grid at true aspect, or in an aligned frame."""

from pathlib import Path
from typing import Any

import numpy as np
from bokeh.core.properties import expr
from bokeh.models import (
    ColumnDataSource,
    CustomJSExpr,
    HoverTool,
    LinearColorMapper,
    Range1d,
)

from msd_core.front import Array, Domain
from msd_core.plot import style
from msd_core.plot.theme import AIRFOIL, SEQUENTIAL, Scale, cp_scale

from ..session import Session
from .base import Series, new_figure, update_columns

HOME = (-0.25, 1.4, -0.6, 0.85)
_CONTOURS = Path(__file__).with_name("contours.js").read_text(encoding="utf-8")
_CONTOUR_STEP = 0.1  # of Cp, or of a velocity or Mach number


class Window:
    """The zoom that equally sized field plots share."""

    def __init__(self, domain: Domain, home: tuple[float, float, float, float] = HOME) -> None:
        self.domain = domain
        self.x_range = Range1d(*home[:2], reset_start=home[0], reset_end=home[1])
        self.y_range = Range1d(*home[2:], reset_start=home[2], reset_end=home[3])
        self._home = home

    def new_figure(self, name: str, title: str) -> Any:
        plot = new_figure(
            name, title, "x/c", "y/c", curves=False, x_range=self.x_range, y_range=self.y_range
        )
        plot.grid.visible = False
        plot.min_border_left = 46  # room for any tick label, so that zooming moves no frame
        grid = self.domain.grid
        style.keep_aspect(plot, self._home, (grid.x_min, grid.x_max, grid.y_min, grid.y_max))
        return plot

    def add_airfoil(self, plot: Any) -> Series:
        airfoil = Series(plot.patch, name=f"{plot.name}-airfoil", color=AIRFOIL, line_width=0.7)
        airfoil.show(*self.domain.airfoil.T)
        return airfoil


class ImagePlot:
    """An image with a colour bar and hover values."""

    def __init__(self, plot: Any, scale: Scale) -> None:
        self.figure = plot
        self._mapper = LinearColorMapper(palette=scale.palette, nan_color=(0, 0, 0, 0))
        self._source = ColumnDataSource({key: [] for key in ("image", "x", "y", "dw", "dh")})
        self._source.name = f"{plot.name}-data"
        image = plot.image(source=self._source, color_mapper=self._mapper)
        self._hover = HoverTool(renderers=[image], visible=False)
        plot.add_tools(self._hover)
        style.add_colour_bar(plot, self._mapper)
        self.restyle(plot.title.text, scale)

    def restyle(self, title: str, scale: Scale) -> None:
        self.figure.title.text = title
        self._mapper.update(palette=scale.palette, low=scale.low, high=scale.high)
        self._hover.tooltips = [(scale.label, "@image{0.000}"), ("at", "$x{0.000}, $y{0.000}")]

    def show_nodes(self, values: Array, x: tuple[float, float], y: tuple[float, float]) -> None:
        """`x` and `y` are the first and last node; each node is the centre of a pixel."""
        dx, dy = (x[1] - x[0]) / (values.shape[1] - 1), (y[1] - y[0]) / (values.shape[0] - 1)
        data = {
            "image": [values.astype(np.float32)],
            "x": [x[0] - dx / 2],
            "y": [y[0] - dy / 2],
            "dw": [x[1] - x[0] + dx],
            "dh": [y[1] - y[0] + dy],
        }
        update_columns(self._source, data)

    def clear(self) -> None:
        self._source.data = {key: [] for key in self._source.data}


class FieldPlot(ImagePlot):
    """A field around the airfoil. On a sequential scale it has contour lines."""

    def __init__(self, window: Window, name: str, title: str, scale: Scale) -> None:
        self._contours: Any = None
        super().__init__(window.new_figure(name, title), scale)
        self._grid, self._airfoil = window.domain.grid, window.add_airfoil(self.figure)

    def restyle(self, title: str, scale: Scale) -> None:
        super().restyle(title, scale)
        wanted = scale.palette is SEQUENTIAL and scale.high - scale.low < 60 * _CONTOUR_STEP
        if wanted and not self._contours:  # traced in the browser, so that they cost no bytes
            xs, ys = (
                expr(CustomJSExpr(args={"axis": axis, "step": _CONTOUR_STEP}, code=_CONTOURS))
                for axis in (0, 1)
            )
            pen = {"line_color": "black", "line_alpha": 0.35, "line_width": 0.7}
            self._contours = self.figure.multi_line(xs, ys, source=self._source, **pen)
            image, *others, lines = self.figure.renderers
            self.figure.renderers = [image, lines, *others]
        if self._contours:
            self._contours.visible = wanted

    def show(self, field: Array, domain: Domain | None = None) -> None:
        """`domain` gives the airfoil, where shapes differ."""
        grid = self._grid
        self.show_nodes(field, (grid.x_min, grid.x_max), (grid.y_min, grid.y_max))
        if domain:
            self._airfoil.show(*domain.airfoil.T)


class CpPlot(FieldPlot):
    """Cp, with the colour limits that suit the session's case."""

    def __init__(self, session: Session, window: Window, name: str, title: str) -> None:
        super().__init__(window, name, title, cp_scale(session.limits.field))
        self._session, self._limits = session, session.limits
        self._other: Scale | None = None
        session.follow(self._follow)

    def show_as(self, title: str, scale: Scale | None) -> None:
        """With another scale, or with None as Cp again."""
        self._other = scale
        self.restyle(title, scale or cp_scale(self._limits.field))

    def _follow(self) -> None:
        if self._limits is not self._session.limits:
            self._limits = self._session.limits
            self.show_as(self.figure.title.text, self._other)


class AlignedPlot(ImagePlot):
    """A field in a shock's own coordinates."""

    def __init__(self, name: str, title: str, scale: Scale) -> None:
        labels = "ξ across the shock", "ξ along the shock"
        plot = new_figure(name, title, *labels, curves=False, x_range=(-1, 1), y_range=(-1, 1))
        plot.grid.visible = False
        super().__init__(plot, scale)

    def show(self, field: Array) -> None:
        self.show_nodes(field, (-1, 1), (-1, 1))
