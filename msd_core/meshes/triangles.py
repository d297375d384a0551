"""The Delaunay triangles of a cloud of points."""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Array
from .delaunay import FRAME, REACH, distinct_points, triangulate


class Triangles(NamedTuple):
    """A Delaunay triangulation, with the attribute names of SciPy's `Delaunay`."""

    points: Array
    simplices: Array  # (triangle, corner), anticlockwise
    neighbors: Array  # the triangle opposite each corner, or -1
    kept: Array  # the index of each of `points` in the input, which may have duplicates


def triangles_of(points: Array) -> Triangles:
    nodes, kept = distinct_points(points, REACH / 2 / (np.abs(points).max() or 1))
    mesh = triangulate(nodes)[0]
    corners = mesh.origins.reshape(-1, 3) - FRAME
    inside = (corners >= 0).all(axis=1)
    renumbered = np.where(inside, np.cumsum(inside) - 1, -1)
    beyond = np.roll(mesh.twins.reshape(-1, 3)[inside], -1, axis=1) // 3
    return Triangles(points[kept], corners[inside], renumbered[beyond], kept)
