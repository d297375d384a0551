"""The cases over (M∞, α). A click chooses the nearest."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import HoverTool, LinearColorMapper

from msd_core import Snapshots
from msd_core.support.arrays import Array

from .base import Series, add_colour_bar, add_legend, new_figure
from .theme import COUNT_COLOURS, DIVERGING, INK, MAGNITUDE, MUTED, SHARP, WEIGHT


def parameter_figure(
    name: str, title: str, snapshots: Snapshots, on_pick: Callable[[int], None] | None = None
) -> Any:
    """Empty axes around the cases; `on_pick` gets an index into `snapshots`."""
    low, high = snapshots.parameters.min(axis=0), snapshots.parameters.max(axis=0)
    margin = np.where(high > low, 0.06 * (high - low), [1, 0.05])
    (bottom, left), (top, right) = low - margin, high + margin
    plot = new_figure(name, title, "M∞", "α (°)", x_range=(left, right), y_range=(bottom, top))

    def pick(event: Any) -> None:
        if on_pick and 0 < event.x < 100 and abs(event.y) < 180:
            on_pick(snapshots.nearest(event.y, event.x))

    plot.on_event(Tap, pick)
    return plot


class ParameterMap:
    """Training cases coloured by their number of shocked sectors; test cases open."""

    def __init__(
        self, name: str, snapshots: Snapshots, on_pick: Callable[[int], None], flips: bool = False
    ) -> None:
        plot = parameter_figure(name, "Shocked sectors (click a case)", snapshots, on_pick)
        self.figure, self._training = plot, snapshots.train.parameters
        self._groups = [
            Series(plot.scatter, name=f"{name}-{count}", size=6, color=colour, line_color=None)
            for count, colour in enumerate(COUNT_COLOURS)
        ]
        alpha, mach = snapshots.test.parameters.T
        test = plot.scatter(mach, alpha, size=5, fill_color="white", line_color=MUTED)
        # On the overlay canvas, so that moving them does not repaint every case.
        self._case = Series(
            plot.scatter, level="overlay", size=13, fill_color=None, line_color=WEIGHT, line_width=2
        )
        self._query = Series(
            plot.scatter, level="overlay", marker="cross", size=13, color=INK, line_width=1.5
        )
        groups = [(str(count), [group.renderer]) for count, group in enumerate(self._groups)]
        groups.append(("test", [test]))
        self._flips = Series(
            plot.scatter,
            name=f"{name}-flipped",
            marker="square",
            size=11,
            fill_color=None,
            line_color=SHARP,
        )
        legend = add_legend(plot, groups + [("flipped", [self._flips.renderer])] * flips)
        legend.update(glyph_width=12, label_standoff=0, label_width=8)
        dots = [*(group.renderer for group in self._groups), test]
        tips = "α @y{0.00}°, M∞ @x{0.000}"
        plot.add_tools(HoverTool(renderers=dots, tooltips=tips, visible=False))
        self._shown = np.empty(0)

    def show_counts(self, counts: Array, flipped: Array | None = None) -> None:
        shown = counts if flipped is None else np.r_[counts, flipped]
        if not np.array_equal(shown, self._shown):
            self._shown = shown
            if flipped is not None:
                self._flips.show(*self._training[flipped].T[::-1])
            for count, group in enumerate(self._groups):
                group.show(*self._training[counts == count].T[::-1])

    def mark(self, query: tuple[float, float], case: Array) -> None:
        """A cross at the sliders' (α, M∞), and a ring around a case."""
        for series, (alpha, mach) in ((self._query, query), (self._case, case.tolist())):
            series.show([mach], [alpha])


class ValueMap:
    """Cases coloured by an error. A click passes (α, M∞) of the nearest to `on_pick`."""

    def __init__(
        self, name: str, title: str, cases: Snapshots, on_pick: Callable[[float, float], None]
    ) -> None:
        plot = parameter_figure(name, title, cases, lambda case: on_pick(*cases.parameters[case]))
        self.figure, self._parameters = plot, cases.parameters
        self._mapper = LinearColorMapper(MAGNITUDE, low=0, high=1, nan_color=(0, 0, 0, 0))
        self._dots = Series(
            plot.scatter,
            name=f"{name}-data",
            label="cases",
            size=9,
            fill_color={"field": "value", "transform": self._mapper},
            line_color="#b9c0c9",
            line_width=0.6,
        )
        self._dots.source.data["value"] = []
        add_colour_bar(plot, self._mapper)
        tips = "α @y{0.00}°, M∞ @x{0.000}: @value{0.0000}"
        plot.add_tools(HoverTool(renderers=[self._dots.renderer], tooltips=tips, visible=False))

    def show(self, values: Array, limit: float, title: str) -> None:
        self._mapper.update(palette=MAGNITUDE, low=0, high=max(float(limit), 1e-9))
        self._draw(values, title)

    def show_difference(self, values: Array, title: str = "") -> None:
        limit = max(float(np.nanquantile(np.abs(values), 0.98)), 1e-3)
        self._mapper.update(palette=DIVERGING, low=-limit, high=limit)
        self._draw(values, title)

    def _draw(self, values: Array, title: str) -> None:
        self.figure.title.text = title or self.figure.title.text
        self._dots.show(*self._parameters.T[::-1], value=values)
