"""Stretched meshes around the generated airfoil, as RANS solvers use them."""

import numpy as np

from tests.synthetic import outline

NEAR_FIELD = 6.0  # chords: the far field is added outside these layers and leaves them alone


def layers(first, count, far):
    outer = np.geomspace(NEAR_FIELD, far, 9)[1:]
    return np.r_[0, np.geomspace(first, NEAR_FIELD, count), outer]


def extruded(line, normals, heights):
    points = (line + heights[:, None] * normals / np.abs(normals)).ravel()
    return np.column_stack([points.real, points.imag])


def o_mesh(around, count, first, far):
    """The cut behind the trailing edge holds each of its points twice."""
    wall = outline(around // 2) @ [1, 1j]
    return extruded(
        wall, np.exp(2j * np.pi * np.linspace(0, 1, len(wall))), layers(first, count, far)
    )


def c_mesh(around, count, first, far):
    """The two sides of the wake coincide, and its cells are rectangles, so cocircular."""
    wall = outline(around // 3) @ [1, 1j]
    wake = 1 + layers(1e-3, around // 6, far)[1:]
    normals = -1j * np.gradient(wall)
    normals = np.where(wall.real > 0.3, 1j * np.sign(normals.imag), normals)
    up = np.full(len(wake), 1j)
    line = np.r_[wake[::-1], wall, wake]
    return extruded(line, np.r_[up, normals, -up], layers(first, count, far))


def ring_mesh(around, count, first, far):
    """Concentric circles around a cylinder."""
    directions = np.exp(2j * np.pi * np.arange(around) / around)
    return extruded(0.5 + 0.05 * directions, directions, layers(first, count, far))


MESHES = {"O": o_mesh, "C": c_mesh, "rings": ring_mesh}
