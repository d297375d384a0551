"""The cases over (M∞, α). A click chooses the nearest."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import HoverTool

from msd_core import Snapshots
from msd_core.support.arrays import Array

from .base import Series, add_legend, new_figure
from .theme import COUNT_COLOURS, INK, MUTED, WEIGHT


def parameter_figure(
    name: str, title: str, snapshots: Snapshots, on_pick: Callable[[int], None]
) -> Any:
    """Empty axes around the cases; `on_pick` gets an index into `snapshots`."""
    low, high = snapshots.parameters.min(axis=0), snapshots.parameters.max(axis=0)
    margin = np.where(high > low, 0.06 * (high - low), [1, 0.05])
    (bottom, left), (top, right) = low - margin, high + margin
    plot = new_figure(name, title, "M∞", "α (°)", x_range=(left, right), y_range=(bottom, top))

    def pick(event: Any) -> None:
        if event.x > 0 and abs(event.y) < 180:
            on_pick(snapshots.nearest(event.y, event.x))

    plot.on_event(Tap, pick)
    return plot


class ParameterMap:
    """Training cases coloured by their number of shocked sectors; test cases open."""

    def __init__(self, name: str, snapshots: Snapshots, on_pick: Callable[[int], None]) -> None:
        plot = parameter_figure(name, "Cases by shocked sectors (click one)", snapshots, on_pick)
        self.figure, self._training = plot, snapshots.train.parameters
        self._groups = [
            Series(plot.scatter, name=f"{name}-{count}", size=6, color=colour, line_color=None)
            for count, colour in enumerate(COUNT_COLOURS)
        ]
        alpha, mach = snapshots.test.parameters.T
        test = plot.scatter(mach, alpha, size=5, fill_color="white", line_color=MUTED)
        self._case = Series(plot.scatter, size=13, fill_color=None, line_color=WEIGHT, line_width=2)
        self._query = Series(plot.scatter, marker="cross", size=13, color=INK, line_width=1.5)
        groups = [(str(count), [group.renderer]) for count, group in enumerate(self._groups)]
        self.legend = add_legend(plot, [*groups, ("test", [test])])
        dots = [*(group.renderer for group in self._groups), test]
        tips = "α @y{0.00}°, M∞ @x{0.000}"
        plot.add_tools(HoverTool(renderers=dots, tooltips=tips, visible=False))
        self._counts = np.empty(0)

    def show_counts(self, counts: Array) -> None:
        if not np.array_equal(counts, self._counts):
            self._counts = counts
            for count, group in enumerate(self._groups):
                group.show(*self._training[counts == count].T[::-1])

    def mark(self, query: tuple[float, float], case: Array) -> None:
        """A cross at the sliders' (α, M∞), and a ring around a case."""
        for series, (alpha, mach) in ((self._query, query), (self._case, case.tolist())):
            if series.source.data != {"x": [mach], "y": [alpha]}:
                series.show([mach], [alpha])
