"""Point clouds too large for the browser, aggregated by Datashader for the current zoom."""

from typing import Any

import datashader
import numpy as np
import pandas as pd
from bokeh.events import RangesUpdate, Reset
from datashader import transfer_functions

from msd_core.front import Array
from msd_core.plot.theme import Scale

from .field import ImagePlot, Window

PIXELS = 170  # across the view


class CloudPlot(ImagePlot):
    """The mean value of the points in each pixel, sparse points spread to stay visible."""

    def __init__(self, window: Window, name: str, title: str, scale: Scale) -> None:
        super().__init__(window.new_figure(name, title), scale)
        window.add_airfoil(self.figure)
        self._window, self._points = window, pd.DataFrame()
        self.figure.on_event(RangesUpdate, self._redraw)
        # The page sets the ranges itself once it knows the frame's shape, which fires no event.
        window.y_range.on_change("reset_end", lambda attribute, old, new: self._redraw())
        self.figure.on_event(Reset, self._redraw)

    def show(self, points: Array, values: Array) -> None:
        self._points = pd.DataFrame(
            {"x": points[:, 0], "y": points[:, 1], "value": values}, dtype=float
        )
        self._redraw()

    def _redraw(self, event: Any = None) -> None:
        x, y = ((each.start, each.end) for each in (self._window.x_range, self._window.y_range))
        if self._points.empty or not (x[1] - x[0] > 1e-9 and y[1] - y[0] > 1e-9):
            self.clear()
            return
        height = int(np.clip(PIXELS * (y[1] - y[0]) / (x[1] - x[0]), 2, 4 * PIXELS))
        canvas = datashader.Canvas(PIXELS, height, x, y)
        image = canvas.points(self._points, "x", "y", datashader.mean("value"))
        if np.isfinite(image.data).mean() < 0.05:
            image = transfer_functions.spread(image, px=1, how="source")
        columns, rows = image.coords["x"].data, image.coords["y"].data
        self.show_nodes(image.data, (columns[0], columns[-1]), (rows[0], rows[-1]))


def warm_up() -> None:
    """Compile Datashader's loops, which takes seconds, away from the page."""
    points = pd.DataFrame({"x": [0.5], "y": [0.5], "value": [0.0]})
    image = datashader.Canvas(4, 4, (0.0, 1.0), (0.0, 1.0)).points(
        points, "x", "y", datashader.mean("value")
    )
    transfer_functions.spread(image, px=1, how="source")
