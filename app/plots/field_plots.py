"""Any field as a picture at true aspect, or as a curve if it is 1-D, behind one interface."""

from typing import Any

from bokeh.models import Range1d

from msd_core.for_app import Array, Places, field_views
from msd_core.plot import style, theme
from msd_core.plot.theme import Scale

from .base import MOVING, drop_selection_glyphs, new_figure, set_range
from .chart import Chart
from .field import ImagePlot

_BLANK = Scale("", theme.SEQUENTIAL, 0, 1)


class FieldPlots:
    """A factory of equally sized figures of one data set, which share their zoom."""

    def __init__(self, places: Places) -> None:
        self.places, self.box = places, places.lattice.box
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
        return (
            FieldCurve(self, name, colour) if self.places.lattice.is_line else Picture(self, name)
        )


class Image(ImagePlot):
    """An image of any field, whose values may lie far from zero."""

    is_offset, position_tip = True, "$x, $y"

    def __init__(self, plot: Any, bar: str = "right") -> None:
        plot.grid.visible = False
        super().__init__(plot, _BLANK, bar)


class Picture(Image):
    """A 2-D field at true aspect, with its solid bodies drawn on top."""

    def __init__(self, plots: FieldPlots, name: str) -> None:
        self._places = places = plots.places
        ranges = {"x_range": plots.x_range, "y_range": plots.y_range}
        plot = new_figure(
            name, " ", places.axes[0].label, places.axes[1].label, curves=False, **ranges
        )
        plot.min_border_left = 46  # room for any tick label, so that zooming moves no frame
        style.keep_aspect(plot, plots.box)
        # Figures that share a zoom need equal frames, so give every colour bar the same width.
        if plots.is_wide:
            plot.update(min_border_right=62, css_classes=["flat"])
        super().__init__(plot, "right" if plots.is_wide else "below")
        solids = field_views.solids(places)
        xs, ys = ([[[ring[:, k] for ring in each]] for each in solids] for k in (0, 1))
        if solids:
            drop_selection_glyphs(
                plot.multi_polygons(xs, ys, color=theme.SOLID, line_width=0.7, level=MOVING)
            )

    def show(self, values: Array, behind: Array | None = None) -> None:
        """Show one value per place. `behind` is ignored: only a `FieldCurve` draws it."""
        lattice, step = self._places.lattice, field_views.thinning(self._places)
        x, y = ((nodes[0], nodes[::step][-1]) for nodes in (lattice.x, lattice.y))
        self.show_nodes(field_views.drawn(self._places, values), x, y)


class FieldCurve:
    """A 1-D field as a curve, with the same `restyle` and `show` as a `Picture`."""

    def __init__(self, plots: FieldPlots, name: str, colour: str) -> None:
        self._places = plots.places
        label = plots.places.axes[0].label
        self.chart = Chart(name, " ", label, " ", x_range=plots.x_range, y_range=(0, 1))
        self.figure = self.chart.figure
        self.figure.min_border_left = 52
        self.x = plots.places.lattice.x[:: field_views.thinning(plots.places)]
        self._behind = self.chart.line("solver", theme.MOLLIFIED, line_width=3.5, line_alpha=0.6)
        self._line = self.chart.line("data", colour)

    def restyle(self, title: str, scale: Scale) -> None:
        self.figure.title.text, self.figure.yaxis.axis_label = title, scale.label
        margin = 0.08 * (scale.high - scale.low)
        set_range(self.figure.y_range, scale.low - margin, scale.high + margin, keep_zoom=False)

    def show(self, values: Array, behind: Array | None = None) -> None:
        """Show one value per place, and `behind` in grey for comparison."""
        self._line.show(self.x, field_views.drawn(self._places, values)[0])
        if behind is None:
            self._behind.clear()
        else:
            self._behind.show(self.x, field_views.drawn(self._places, behind)[0])
