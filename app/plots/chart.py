"""A general figure of labelled lines, dots and bars."""

from typing import Any

import numpy as np
from bokeh.models import HoverTool

from msd_core.plot.style import add_legend
from msd_core.teaching import limits, overview

from .base import MOVING, Series, new_figure, set_range

_BAR_COLUMNS = "left", "right", "top"
_ON_AXIS = {"x": ("x", "left", "right"), "y": ("y", "y1", "y2", "top")}


class Chart:
    """A figure whose series are each added once under a label, and looked up as `chart[label]`."""

    def __init__(
        self,
        name: str,
        title: str,
        x_label: str,
        y_label: str,
        **options: Any,
    ) -> None:
        self._from_zero = options.pop("from_zero", False)
        self.is_upside_down = False  # whether a fitted y axis grows downwards, as is usual for Cp
        # We fit the axes that have no given range ourselves, since Bokeh's automatic ranges would
        # be blank until data arrives.
        self._fitted = [axis for axis in "xy" if f"{axis}_range" not in options]
        # Limits of y that are given as numbers give way to any curve that would leave them.
        given = options.get("y_range")
        self._least_y = given if isinstance(given, tuple) else None
        self._is_log = options.get("y_axis_type") == "log"
        options = {f"{axis}_range": (0, 1) for axis in self._fitted} | options
        self.figure = new_figure(name, title, x_label, y_label, **options)
        self._series: dict[str, Series] = {}
        self._hover = HoverTool(renderers=[], tooltips="$name: $snap_x, $snap_y", visible=False)
        self.figure.add_tools(self._hover)

    def __getitem__(self, label: str) -> Series:
        return self._series[label]

    def add(self, glyph: str, label: str, *columns: str, **style: Any) -> Series:
        name = f"{self.figure.name}-{label}"
        series = Series(getattr(self.figure, glyph), *columns, name=name, label=label, **style)
        self._series[label] = series
        series.on_show = self._fit_ranges
        if glyph in ("line", "scatter"):
            self._hover.renderers = [*self._hover.renderers, series.renderer]
        return series

    def line(self, label: str, colour: str, **style: Any) -> Series:
        return self.add("line", label, **{"color": colour, "line_width": 1.8, **style})

    def dots(self, label: str, colour: str, **style: Any) -> Series:
        return self.add("scatter", label, **{"color": colour, "size": 6, **style})

    def bars(self, label: str, colour: str, **style: Any) -> Series:
        self._from_zero = True
        style = {"color": colour, "fill_alpha": 0.45, "line_alpha": 0.8, "bottom": 0, **style}
        return self.add("quad", label, *_BAR_COLUMNS, **style)

    def show_only(self, curves: dict[str, tuple[Any, ...]]) -> None:
        """Show the columns of each of these series, by label, and clear all other series."""
        for label, series in self._series.items():
            if label not in curves:
                series.clear()
        for label, columns in curves.items():
            self[label].show(*columns)

    def show_histogram(self, label: str, histogram: overview.Histogram) -> None:
        edges, filled = histogram.edges, histogram.counts > 0
        self[label].show(edges[:-1][filled], edges[1:][filled], histogram.counts[filled])

    def legend(self, *labels: str, columns: int = 0) -> Any:
        """Add and return a legend of the given labels, by default of all series."""
        items = [(label, [self[label].renderer]) for label in labels or self._series]
        legend = add_legend(self.figure, items, columns, level=MOVING)
        for (label, _), entry in zip(items, legend.items, strict=True):
            self[label].list_as(entry)
        return legend

    def relabel_x(self, label: str) -> None:
        """Label the x axis. A new label resets the user's zoom, which was for the old quantity."""
        if self.figure.xaxis[0].axis_label != label:
            self.figure.xaxis.axis_label = label
            self._end_zoom()

    def relabel_y(self, label: str) -> None:
        """Label the y axis. A new label resets the user's zoom, which was for the old quantity."""
        if self.figure.yaxis[0].axis_label != label:
            self.figure.yaxis.axis_label = label
            self._end_zoom()

    def set_least_y(self, start: float, end: float) -> None:
        """Give the y axis new limits, which end any zoom, and which a curve may still widen."""
        if self._least_y != (start, end):
            self._least_y = start, end
            set_range(self.figure.y_range, start, end, keep_zoom=False)

    def _end_zoom(self) -> None:
        for axis in self._fitted:
            getattr(self.figure, f"{axis}_range").update(reset_start=None, reset_end=None)

    def _fit_ranges(self) -> None:
        """Fit each axis that was given no range to the data of all series."""
        if self._least_y:
            span = limits.containing(self._least_y, self._values("y"), self._is_log)
            set_range(self.figure.y_range, *span)
        for axis in self._fitted:
            if len(values := self._values(axis)):
                low, high = float(values.min()), float(values.max())
                margin = 0.05 * (high - low) or 0.1 * abs(high) or 1.0
                start, end = (low - margin if low else 0.0), high + margin
                if axis == "y" and self.is_upside_down:
                    start, end = end, start
                set_range(getattr(self.figure, f"{axis}_range"), start, end)

    def _values(self, axis: str) -> Any:
        """Return the finite values of all series along an axis."""
        columns = [
            np.ravel(values)
            for series in self._series.values()
            for key, values in series.source.data.items()
            if key in _ON_AXIS[axis]
        ]
        values = np.concatenate([[0.0] if axis == "y" and self._from_zero else [], *columns])
        return values[np.isfinite(values)]

    def clear(self) -> None:
        for series in self._series.values():
            series.clear()
