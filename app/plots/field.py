"""Fields as images: on the physical grid at true aspect, or in an aligned frame."""

from pathlib import Path
from typing import Any

import numpy as np
from bokeh.core.properties import expr
from bokeh.models import (
    ColumnDataSource,
    CustomJSExpr,
    CustomJSHover,
    HoverTool,
    LinearColorMapper,
    Range1d,
)

from msd_core.airfoil.body.domain import Domain
from msd_core.plot import style
from msd_core.plot.airfoil.palette import cp_scale
from msd_core.plot.theme import SEQUENTIAL, SOLID, Scale
from msd_core.support.arrays import Array
from msd_core.teaching import limits

from ..airfoil_session import AirfoilSession
from .base import (
    MOVING,
    Series,
    drop_selection_glyphs,
    new_figure,
    set_range,
    update_columns,
)

Span = tuple[float, float]

HOME = (-0.25, 1.4, -0.6, 0.85)
_CONTOURS = Path(__file__).with_name("contours.js").read_text(encoding="utf-8")
_CONTOUR_STEP = 0.1  # of Cp, or of a velocity or Mach number
_VALUE = """
const [step, offset] = [source.data.step[0], source.data.offset[0]]
const digits = Math.min(Math.max(-Math.round(Math.log10(step)), 0), 20)
return digits > 6 ? (offset + value * step).toPrecision(4) : (offset + value * step).toFixed(digits)
"""


class Window:
    """The zoom that equally sized field plots share."""

    def __init__(self, domain: Domain, home: tuple[float, float, float, float] = HOME) -> None:
        self.domain = domain
        self.x_range = Range1d(*home[:2], reset_start=home[0], reset_end=home[1])
        self.y_range = Range1d(*home[2:], reset_start=home[2], reset_end=home[3])
        self._home, self._aspects = home, list[Any]()

    def new_figure(self, name: str, title: str) -> Any:
        plot = new_figure(
            name, title, "x/c", "y/c", curves=False, x_range=self.x_range, y_range=self.y_range
        )
        plot.grid.visible = False
        plot.min_border_left = 52  # room for most tick labels, so that zooming moves no frame
        grid = self.domain.grid
        filled = grid.x_min, grid.x_max, grid.y_min, grid.y_max
        self._aspects.append(style.keep_aspect(plot, self._home, filled))
        return plot

    def keep_in_view(self, x: float) -> None:
        """Pan sideways to centre `x`, if it has come near the edge of the default view."""
        (left, right, bottom, top), span = self._home, self.x_range
        if abs(shift := x - (left + right) / 2) < 0.4 * (right - left):
            return
        self._home = left + shift, right + shift, bottom, top
        for each in self._aspects:
            each.args = each.args | {"home": list(self._home)}
        set_range(span, span.reset_start + shift, span.reset_end + shift)

    def add_airfoil(self, plot: Any) -> Series:
        airfoil = Series(plot.patch, name=f"{plot.name}-airfoil", color=SOLID, line_width=0.7)
        airfoil.show(*self.domain.airfoil.T)
        return airfoil


class ImagePlot:
    """An image with a colour bar and hover values. It is sent to the browser as 16-bit integers."""

    # Whether to subtract an offset from a field far from zero before quantizing it.
    is_offset = False
    position_tip = "$x{0.000}, $y{0.000}"

    def __init__(self, plot: Any, scale: Scale, bar: str = "below") -> None:
        self.figure = plot
        self._mapper, self._bar_mapper = (LinearColorMapper(scale.palette) for _ in range(2))
        self._source = ColumnDataSource(
            {key: [] for key in ("image", "x", "y", "dw", "dh", "step", "offset")}
        )
        self._source.name = f"{plot.name}-data"
        image = drop_selection_glyphs(
            plot.image(source=self._source, color_mapper=self._mapper, level=MOVING)
        )
        value = CustomJSHover(args={"source": self._source}, code=_VALUE)
        self._hover = HoverTool(renderers=[image], formatters={"@image": value}, visible=False)
        plot.add_tools(self._hover)
        style.add_colour_bar(plot, self._bar_mapper, bar)
        self._shown: tuple[Array, Span, Span] | None = None
        self._scale: Scale | None = None
        self.restyle(plot.title.text, scale)

    def restyle(self, title: str, scale: Scale) -> None:
        self.figure.title.text = title
        if scale == self._scale:
            return
        self._scale = scale
        self._offset = limits.count_offset(scale.low, scale.high) if self.is_offset else 0.0
        low, high = scale.low - self._offset, scale.high - self._offset
        self._step = limits.count_step(low, high)
        self._mapper.update(palette=scale.palette, low=low / self._step, high=high / self._step)
        self._bar_mapper.update(palette=scale.palette, low=scale.low, high=scale.high)
        # A weight or a correction is mostly zero, so only its nonzero box is sent, and the
        # background takes the colour of zero.
        self._is_sparse = scale.zero_colour is not None
        self.figure.background_fill_color = scale.zero_colour or "white"
        self._hover.tooltips = [(scale.label, "@image{value}"), ("at", self.position_tip)]
        if self._shown:
            self.show_nodes(*self._shown)

    def show_nodes(self, values: Array, x: Span, y: Span) -> None:
        """Show `values` (y, x), with each node at the centre of a pixel.

        `x` and `y` are the coordinates of the first and last node.
        """
        self._shown, counts = (values, x, y), limits.as_counts(values - self._offset, self._step)
        dx, dy = (x[1] - x[0]) / (values.shape[1] - 1), (y[1] - y[0]) / (values.shape[0] - 1)
        rows, columns = limits.occupied(counts) if self._is_sparse else (slice(0, None),) * 2
        image = np.ascontiguousarray(counts[rows, columns])
        data = {
            "image": [image],
            "x": [x[0] + (columns.start - 0.5) * dx],
            "y": [y[0] + (rows.start - 0.5) * dy],
            "dw": [image.shape[1] * dx],
            "dh": [image.shape[0] * dy],
            "step": [self._step],
            "offset": [self._offset],
        }
        update_columns(self._source, data)

    def clear(self) -> None:
        self._shown, self._source.data = None, {key: [] for key in self._source.data}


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
                expr(CustomJSExpr(args={"axis": axis, "spacing": _CONTOUR_STEP}, code=_CONTOURS))
                for axis in (0, 1)
            )
            pen = {"line_color": "black", "line_alpha": 0.35, "line_width": 0.7}
            self._contours = drop_selection_glyphs(
                self.figure.multi_line(xs, ys, source=self._source, level=MOVING, **pen)
            )
            image, *others, lines = self.figure.renderers
            self.figure.renderers = [image, lines, *others]
        if self._contours:
            self._contours.visible = wanted

    def show(self, field: Array, domain: Domain | None = None) -> None:
        """Show a field (y, x).

        Pass `domain` to redraw the airfoil, if the cases differ in shape.
        """
        grid = self._grid
        self.show_nodes(field, (grid.x_min, grid.x_max), (grid.y_min, grid.y_max))
        if domain:
            self._airfoil.show(*domain.airfoil.T)


class CpPlot(FieldPlot):
    """Cp, with the colour limits that suit the session's case."""

    def __init__(self, session: AirfoilSession, window: Window, name: str, title: str) -> None:
        super().__init__(window, name, title, cp_scale(session.limits.field))
        self._session, self._limits = session, session.limits
        self._other: Scale | None = None
        session.follow(self._follow)

    def show_as(self, title: str, scale: Scale | None) -> None:
        """Set the title and the colour scale. A `scale` of None returns to the Cp scale."""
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
