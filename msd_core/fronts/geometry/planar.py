"""The lattice for a line or a plane that has no mesh of its own to follow."""

import numpy as np

from ...meshes.lattice import Resampling, grid_lines, of_grid, resampling
from ...support.arrays import Array
from .stretch import has_regular_lines, is_nearly_even
from .tracking import Tracking, Wraps


def planar_tracking(points: Array, has_value: Array, wraps: Wraps, own_lines: bool) -> Tracking:
    """Return the lattice of points (point, [x, y]). On a line, y is 0 and `wraps` has one entry.

    With `own_lines`, a stretched grid keeps its nodes, because interpolating a front onto other
    nodes and back would blur it. All other points get an even lattice.
    """
    even, lines = resampling(points, has_value), grid_lines(points)
    is_regular = lines is not None and all(map(has_regular_lines, lines))
    if not (own_lines and lines and is_regular) or even.lattice.has_lines(*lines):
        return _tracking("even", (even.lattice.x, even.lattice.y), wraps, even)
    # One node for each grid node, as if the lines were even.
    x, y = (np.linspace(each[0], each[-1], len(each)) for each in lines)
    columns = zip(points[has_value].T, lines, (x, y), strict=True)
    own = of_grid(x, y, np.column_stack([np.interp(*each) for each in columns]))
    return _tracking("lines", (x, y) if all(map(is_nearly_even, lines)) else lines, wraps, own)


def _tracking(kind: str, x_and_y: tuple[Array, Array], wraps: Wraps, found: Resampling) -> Tracking:
    return Tracking(kind, x_and_y[: len(wraps)][::-1], wraps, found.onto, found.back)
