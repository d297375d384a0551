"""Fields as images: on the physical grid at true aspect, or in an aligned frame."""

from pathlib import Path
from typing import Any

import numpy as np
from bokeh.core.properties import expr
from bokeh.models import (
    ColumnDataSource,
    CustomJS,
    CustomJSExpr,
    HoverTool,
    LinearColorMapper,
    Range1d,
)

from msd_core.front import Array, Domain
from msd_core.plot.theme import AIRFOIL, SEQUENTIAL, Scale, cp_scale

from ..session import Session
from .base import Series, add_colour_bar, new_figure, update_columns

HOME = (-0.25, 1.4, -0.6, 0.85)
_CONTOURS = Path(__file__).with_name("contours.js").read_text(encoding="utf-8")
_CONTOUR_STEP = 0.1  # of Cp, or of a velocity or Mach number

# Bokeh keeps an aspect only for automatic ranges, so the ranges follow the frame's shape here.
_KEEP_ASPECT = """
const [width, height] = [cb_obj.inner_width, cb_obj.inner_height]
if (!(width > 20 && height > 20)) return
const [x, y] = [cb_obj.x_range, cb_obj.y_range]
const middle = (range) => (range.start + range.end) / 2
const around = (centre, span) => [centre - span / 2, centre + span / 2]
const atHome = Math.abs(x.start - x.reset_start) + Math.abs(x.end - x.reset_end) < 1e-9
const span = (box, k) => box[k + 1] - box[k]
// Show the home box, but prefer cropping it to blank margins, down to the airfoil's length.
const whole = Math.max(span(home, 0) / width, span(home, 2) / height)
const filled = Math.min(span(grid, 0) / width, span(grid, 2) / height)
const unit = Math.min(whole, Math.max(filled, 1.3 / width, 0.9 / height))
function place(k, size) {
  const slack = Math.max(span(grid, k) - size, 0) / 2
  const centre = (grid[k] + grid[k + 1]) / 2
  const wanted = (home[k] + home[k + 1]) / 2
  return around(Math.min(Math.max(wanted, centre - slack), centre + slack), size)
}
const [homeX, homeY] = [place(0, unit * width), place(2, unit * height)]
const newX = atHome ? homeX : [x.start, x.end]
const newY = atHome ? homeY : around(middle(y), (x.end - x.start) * height / width)
x.setv({start: newX[0], end: newX[1]})
y.setv({start: newY[0], end: newY[1]})
x.setv({reset_start: homeX[0], reset_end: homeX[1]})
y.setv({reset_start: homeY[0], reset_end: homeY[1]})
"""


class Window:
    """The zoom that equally sized field plots share."""

    def __init__(self, domain: Domain, home: tuple[float, float, float, float] = HOME) -> None:
        self.domain = domain
        self.x_range = Range1d(*home[:2], reset_start=home[0], reset_end=home[1])
        self.y_range = Range1d(*home[2:], reset_start=home[2], reset_end=home[3])
        extent = [domain.grid.x_min, domain.grid.x_max, domain.grid.y_min, domain.grid.y_max]
        self._keep_aspect = CustomJS(args={"home": list(home), "grid": extent}, code=_KEEP_ASPECT)

    def new_figure(self, name: str, title: str) -> Any:
        plot = new_figure(
            name, title, "x/c", "y/c", curves=False, x_range=self.x_range, y_range=self.y_range
        )
        plot.grid.visible = False
        plot.min_border_left = 46  # room for any tick label, so that zooming moves no frame
        for size in ("inner_width", "inner_height"):
            plot.js_on_change(size, self._keep_aspect)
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
        add_colour_bar(plot, self._mapper)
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
            style = {"line_color": "black", "line_alpha": 0.35, "line_width": 0.7}
            self._contours = self.figure.multi_line(xs, ys, source=self._source, **style)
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
