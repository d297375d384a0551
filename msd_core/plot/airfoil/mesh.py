"""Values at the solver's own points, rasterized anew for every zoom.

Only Datashader's points and triangles are used. Its images and quadrilateral meshes run in Numba's
parallel layer, which aborts the process when two threads enter it.
"""

from typing import Any

import datashader
import holoviews as hv
import numpy as np
import pandas as pd
from holoviews.operation.datashader import rasterize, spread

from ...meshes.delaunay import FRAME, distinct_points, triangulate
from ...support.arrays import Array
from .. import look, theme
from . import fields, palette

_STEPS = 2**36  # quantization steps per chord: points closer than one step coincide
_MOST_DOTS = 1500  # the points are marked only if at most this many are in view
_MOST_PIXELS = 1200  # on a side


class Mesh:
    """Scattered points and their Delaunay triangles, reusable for any values at those points."""

    def __init__(self, points: Array) -> None:
        self.points = np.asarray(points, dtype=float)
        nodes, kept = distinct_points(self.points, _STEPS)
        corners = triangulate(nodes)[0].origins.reshape(-1, 3) - FRAME
        self._triangles = kept[corners[(corners >= 0).all(axis=1)]].astype(np.int32)
        self._spans = []
        for coordinate in self.points.T:
            a, b, c = coordinate[self._triangles.T]
            self._spans.append((np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)))

    def raster(self, values: Array, x: look.Limits, y: look.Limits, size: tuple[int, int]) -> Any:
        """Return an image of the view x by y, interpolated linearly within each triangle.

        `size` is its width and height in pixels.
        """
        # Skip the triangles that lie between pixel centres. They paint nothing, and in a fine mesh
        # they are the majority.
        seen = np.ones(len(self._triangles), dtype=bool)
        for (low, high), (start, end), count in zip(self._spans, (x, y), size, strict=True):
            first, last = ((each - start) * (count / (end - start)) - 0.5 for each in (low, high))
            seen &= np.maximum(np.ceil(first), 0) <= np.minimum(last, count - 1)
        if not seen.any():
            return _blank(x, y)
        used, corners = np.unique(self._triangles[seen], return_inverse=True)
        table = _table(self.points[used], values[used]).assign(index=np.arange(len(used)))
        nodes = hv.Nodes(table, ["x", "y", "index"], "value")
        return _rasterized(hv.TriMesh((corners.reshape(-1, 3), nodes)), x, y, size)

    def few_in_view(self, x: look.Limits, y: look.Limits) -> Array:
        """Return the points in view (point, 2), or none if they are too many to tell apart."""
        across, up = self.points.T
        inside = (across > x[0]) & (across < x[1]) & (up > y[0]) & (up < y[1])
        return self.points[inside if inside.sum() <= _MOST_DOTS else slice(0)]


def view(
    mesh: Mesh, values: Array, outline: Array, title: str, scale: theme.Scale, **window: Any
) -> Any:
    """Draw the values once, for a `window` of x, y, width and height."""
    x, y, size = _sampling(**window)
    image = fields.painted(mesh.raster(values, x, y, size), scale)
    points = hv.Points(mesh.few_in_view(x, y), fields.AXES, group="Mesh")
    marks = look.styled(points, color=theme.INK, size=2, alpha=0.6, line_color=None)
    return fields.around_airfoil([image, marks], outline, title, scale.label)


def zoomable(mesh: Mesh, values: Array, outline: Array, title: str, scale: theme.Scale) -> Any:
    """Draw the values, and rasterize them again on each zoom in a notebook or on a server."""

    def draw(x_range: Any, y_range: Any, width: Any, height: Any, **_: Any) -> Any:
        return view(
            mesh, values, outline, title, scale, x=x_range, y=y_range, width=width, height=height
        )

    return hv.DynamicMap(draw, streams=[hv.streams.RangeXY(), hv.streams.PlotSize()])


def cloud(
    points: Array, values: Array, outline: Array, title: str, scale: theme.Scale, **window: Any
) -> Any:
    """Draw the mean value of the points in each pixel, dilated by a pixel to stay visible."""
    x, y, size = _sampling(**window)
    image = _blank(x, y)
    if len(points):
        dots = hv.Points(_table(points, values), ["x", "y"], "value")
        image = spread(_rasterized(dots, x, y, size), px=1, how="source", dynamic=False)
    return fields.around_airfoil([fields.painted(image, scale)], outline, title, scale.label)


def warm_up() -> None:
    """Compile Datashader's loops, which takes seconds."""
    corners, scale = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]), palette.ERROR_SCALE
    view(Mesh(corners), np.zeros(3), corners, "", scale)
    cloud(corners, np.zeros(3), corners, "", scale)


def _sampling(
    x: Any = None, y: Any = None, width: Any = None, height: Any = None
) -> tuple[Any, Any, tuple[int, int]]:
    """Return the x range, the y range and the (width, height) in pixels, or their defaults."""
    if not (x and y and x[1] - x[0] > 1e-9 and y[1] - y[0] > 1e-9):
        x, y = fields.HOME
    across, up = np.clip([width or look.WIDTH, height or look.HEIGHT], 2, _MOST_PIXELS).tolist()
    return x, y, (int(across), int(up))


def _table(points: Array, values: Array) -> Any:
    return pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "value": values}, dtype=float)


def _rasterized(element: Any, x: look.Limits, y: look.Limits, size: tuple[int, int]) -> Any:
    options = {"x_range": x, "y_range": y, "width": size[0], "height": size[1], "dynamic": False}
    image = rasterize(element, aggregator=datashader.mean("value"), **options)
    return _image(image.dimension_values(2, flat=False), x, y)


def _blank(x: look.Limits, y: look.Limits) -> Any:
    return _image(np.full((2, 2), np.nan), x, y)


def _image(values: Array, x: look.Limits, y: look.Limits) -> Any:
    """Return a HoloViews image of `values` (y, x), whose first row is at the bottom."""
    rows, bounds = values[::-1].astype(np.float32), (x[0], y[0], x[1], y[1])
    return hv.Image(rows, fields.AXES, "value", bounds=bounds, label="data", rtol=0.01)
