"""Lines drawn over a field: sectors, traces and frames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.core.properties import value

from msd_core import CurvedFrame, Decomposition, Frame, Grid, Settings
from msd_core.plot.airfoil.palette import FRAME_COLOURS, SECTOR_COLOURS
from msd_core.plot.theme import FONT, LABEL_SIZE, MUTED

from .base import Series


class SectorLines:
    """The boundaries and names of the four sectors."""

    def __init__(self, plot: Any, grid: Grid) -> None:
        self._grid, self._shown = grid, (0.0, 0.0, 0.0)
        self._lines = Series(
            plot.multi_line, "xs", "ys", color=MUTED, line_dash="dotted", line_width=1
        )
        self._names = Series(
            plot.text,
            *("x", "y", "text", "text_color"),
            text_font=value(FONT),
            text_font_size=LABEL_SIZE,
            text_font_style="bold",
            text_baseline="middle",
        )

    def show(self, settings: Settings) -> None:
        start, wake, middle = bounds = (
            settings.sector_start,
            settings.wake_start,
            settings.centerline,
        )
        if bounds == self._shown:
            return
        self._shown, grid = bounds, self._grid
        height = [grid.y_min, grid.y_max]
        self._lines.show(
            [[start, start], [wake, wake], [start, grid.x_max]], [height, height, [middle, middle]]
        )
        self._names.show(
            [start + 0.03, start + 0.03, wake + 0.1, wake + 0.1],
            [middle + 0.45, middle - 0.3] * 2,
            list(SECTOR_COLOURS),
            list(SECTOR_COLOURS.values()),
        )


class TraceLines:
    """The graph trace of each sector, broken where it skips rows."""

    def __init__(self, plot: Any, name: str = "trace", **style: Any) -> None:
        style.setdefault("line_width", 1.6)
        self._lines = Series(
            plot.multi_line, "xs", "ys", "color", name=f"{plot.name}-{name}", **style
        )

    def show(self, parts: Decomposition) -> None:
        xs, ys, traces = [], [], parts.detection.traces
        for trace in traces.values():
            gaps = np.flatnonzero(np.diff(trace.rows) > 1) + 1
            xs.append(np.insert(parts.grid.x[trace.columns], gaps, np.nan))
            ys.append(np.insert(parts.grid.y[trace.rows], gaps, np.nan))
        self._lines.show(xs, ys, [SECTOR_COLOURS[name] for name in traces])


class FrameLines:
    """Each frame's footprint, its two axes and its centroid."""

    def __init__(self, plot: Any) -> None:
        columns = "xs", "ys", "color", "line_width"
        self._lines = Series(plot.multi_line, *columns, name=f"{plot.name}-frames")
        self._centres = Series(plot.scatter, "x", "y", "fill_color", size=7, line_color="white")

    def show(self, frames: Mapping[str, Frame | CurvedFrame]) -> None:
        xs, ys, colours, widths = [], [], [], []
        for name, frame in frames.items():
            for (x, y), width in ((frame.footprint(), 1), (frame.axes(), 2)):
                xs.append(x)
                ys.append(y)
                colours.append(FRAME_COLOURS[name])
                widths.append(width)
        self._lines.show(xs, ys, colours, widths)
        centres = [frame.centre for frame in frames.values()]
        self._centres.show([x for x, _ in centres], [y for _, y in centres], colours[::2])
