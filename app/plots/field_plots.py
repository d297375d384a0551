"""Any field as a picture at true aspect, or as a curve if it is 1-D, behind one interface."""

from typing import Any

import numpy as np
from bokeh.models import Range1d

from msd_core.fronts.drawing.canvas import Canvas
from msd_core.plot import style, theme
from msd_core.plot.theme import Scale
from msd_core.support.arrays import Array
from msd_core.teaching import field_views

from .base import Series, new_figure
from .chart import Chart
from .field import ImagePlot

_BLANK = Scale("", theme.SEQUENTIAL, 0, 1)


class FieldPlots:
    """A factory of equally sized figures of one data set, which share their zoom."""

    def __init__(self, canvas: Canvas) -> None:
        self.box, self.labels = canvas.lattice.box, canvas.labels
        self.is_line, self.is_surface = canvas.lattice.is_line, canvas.is_surface
        self.x_range, self.y_range = (
            Range1d(start, end, reset_start=start, reset_end=end)
            for start, end in (self.box[:2], self.box[2:])
        )

    @property
    def is_wide(self) -> bool:
        """Whether the domain is so wide that its figures fit better in a column than in a row."""
        left, right, bottom, top = self.box
        return right - left > 1.7 * (top - bottom)

    def new(self, name: str, colour: str = theme.INK) -> "Picture | FieldCurve":
        """Return a new picture, or for 1-D data a curve in `colour`."""
        return FieldCurve(self, name, colour) if self.is_line else Picture(self, name)


class Image(ImagePlot):
    """An image of any field, whose values may lie far from zero."""

    is_offset, position_tip = True, "$x, $y"

    def __init__(self, plot: Any, bar: str = "right") -> None:
        plot.grid.visible = False
        super().__init__(plot, _BLANK, bar)


class Picture(Image):
    """A 2-D field, one side of a surface or a slice of a volume, at true aspect."""

    def __init__(self, plots: FieldPlots, name: str) -> None:
        ranges = {"x_range": plots.x_range, "y_range": plots.y_range}
        plot = new_figure(name, " ", plots.labels[0], plots.labels[1], curves=False, **ranges)
        plot.min_border_left = 52  # room for most tick labels, so that zooming moves no frame
        self._aspect = style.keep_aspect(plot, plots.box)
        # Figures that share a zoom need equal frames, so give every colour bar the same width.
        if plots.is_wide:
            plot.update(min_border_right=62, css_classes=["flat"])
        self._is_blank = np.zeros((0, 0), bool)
        self._blank: Series | None = None
        self._outline: Series | None = None
        super().__init__(plot, "right" if plots.is_wide else "below")
        if plots.is_surface:
            self._blank = self._polygons("blank", color="white", line_width=2)
            self._outline = self._polygons("outline", fill_color=None, line_color=theme.MUTED)

    def restyle(self, title: str, scale: Scale) -> None:
        super().restyle(title, scale)
        if self._outline and self._blank:  # the space round a surface is like the background
            colour = self.figure.background_fill_color
            self._blank.renderer.glyph.update(fill_color=colour, line_color=colour)

    def show(self, canvas: Canvas, values: Array, behind: Array | None = None) -> None:
        """Show one value per place. `behind` is ignored: only a `FieldCurve` draws it."""
        lattice, step = canvas.lattice, field_views.thinning(canvas)
        x, y = ((nodes[0], nodes[::step][-1]) for nodes in (lattice.x, lattice.y))
        self.show_nodes(field_views.drawn(canvas, values), x, y)
        self._show_axes(canvas)
        if not np.array_equal(canvas.is_blank, self._is_blank):
            self._is_blank = canvas.is_blank
            self._show_blank(canvas)

    def _show_axes(self, canvas: Canvas) -> None:
        """Name the side or the slice, and follow a change of a slice's axis."""
        across, up = canvas.labels
        self.figure.xaxis.axis_label = f"{across}; {canvas.caption}" if canvas.caption else across
        self.figure.yaxis.axis_label = up
        style.move_home(self.figure, self._aspect, canvas.lattice.box, canvas.labels)

    def _show_blank(self, canvas: Canvas) -> None:
        """Cover the solids, or the empty space round a surface."""
        if self._blank is None and canvas.is_blank.any():
            self._blank = self._polygons("blank", color=theme.SOLID, line_width=0.7)
        if self._blank:
            overhang = 4 if canvas.is_surface else 0.5  # so that no rim of the image peeps out
            self._blank.show(*_rings(field_views.regions(canvas, canvas.is_blank, overhang)))
        if self._outline:
            self._outline.show(*_rings(field_views.regions(canvas, ~canvas.is_blank)))

    def _polygons(self, what: str, **pen: Any) -> Series:
        name = f"{self.figure.name}-{what}"
        return Series(self.figure.multi_polygons, "xs", "ys", name=name, **pen)


def _rings(regions: list[list[Array]]) -> list[Any]:
    """Return the xs and the ys of some regions, nested as Bokeh's polygons take them."""
    return [[[[ring[:, k] for ring in each]] for each in regions] for k in (0, 1)]


class FieldCurve:
    """A 1-D field as a curve, with the same `restyle` and `show` as a `Picture`."""

    def __init__(self, plots: FieldPlots, name: str, colour: str) -> None:
        self.chart = Chart(name, " ", plots.labels[0], " ", x_range=plots.x_range, y_range=(0, 1))
        self.figure = self.chart.figure
        self.figure.min_border_left = 52
        self._behind = self.chart.line("solver", theme.MOLLIFIED, line_width=3.5, line_alpha=0.6)
        self._line = self.chart.line("data", colour)

    def restyle(self, title: str, scale: Scale) -> None:
        self.figure.title.text, self.figure.yaxis.axis_label = title, scale.label
        margin = 0.08 * (scale.high - scale.low)
        self.chart.set_least_y(scale.low - margin, scale.high + margin)

    def clear(self) -> None:
        self.chart.clear()

    def show(self, canvas: Canvas, values: Array, behind: Array | None = None) -> None:
        """Show one value per place, and `behind` in grey for comparison."""
        self._line.show(*field_views.curves(canvas, values))
        if behind is None:
            self._behind.clear()
        else:
            self._behind.show(*field_views.curves(canvas, behind))
