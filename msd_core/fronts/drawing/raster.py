"""Interpolation from the nodes of triangles to the pixels that they cover."""

from typing import Any

import numpy as np

from ...meshes.lattice import Lattice
from ...support.arrays import Array
from ...support.compiler import compiled


def pixel_weights(nodes: Array, heights: Array, triangles: Array, lattice: Lattice) -> Any:
    """Return sparse weights (pixel, node). A pixel that no triangle covers has an empty row.

    `nodes` (node, 2) are in the picture's plane. Where triangles overlap, the highest is seen.
    """
    from scipy.sparse import csr_array  # slow to import

    in_pixels = (nodes - [lattice.x[0], lattice.y[0]]) / [lattice.dx, lattice.dy]
    order = heights[triangles].sum(axis=1).argsort()
    corners, weights = _paint(in_pixels, triangles[order].astype(np.int64), *lattice.shape)
    starts = 3 * np.arange(len(corners) + 1)
    return csr_array((weights.ravel(), corners.ravel(), starts), (len(corners), len(nodes)))


@compiled
def _paint(nodes: Array, triangles: Array, rows: int, columns: int) -> tuple[Array, Array]:
    """Return, for each pixel, the corners of the last triangle on it and their weights."""
    corners = np.zeros((rows * columns, 3), np.int32)
    weights = np.zeros((rows * columns, 3), np.float32)
    for a, b, c in triangles:
        (ax, ay), (bx, by), (cx, cy) = nodes[a], nodes[b], nodes[c]
        area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if abs(area) < 1e-12:
            continue
        left, right = max(np.ceil(min(ax, bx, cx) - 1e-6), 0), min(max(ax, bx, cx), columns - 1)
        bottom, top = max(np.ceil(min(ay, by, cy) - 1e-6), 0), min(max(ay, by, cy), rows - 1)
        for i in range(int(bottom), int(np.floor(top + 1e-6)) + 1):
            for j in range(int(left), int(np.floor(right + 1e-6)) + 1):
                to_b = ((j - ax) * (cy - ay) - (cx - ax) * (i - ay)) / area
                to_c = ((bx - ax) * (i - ay) - (j - ax) * (by - ay)) / area
                if min(to_b, to_c, 1 - to_b - to_c) > -1e-6:
                    pixel = i * columns + j
                    corners[pixel, 0], corners[pixel, 1], corners[pixel, 2] = a, b, c
                    weights[pixel, 0], weights[pixel, 1] = 1 - to_b - to_c, to_b
                    weights[pixel, 2] = to_c
    return corners, weights
