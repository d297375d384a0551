"""Radial kernels of width σ: all have the second moment of a Gaussian with that σ."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..data.grid import Grid
from ..settings import Settings
from ..support.arrays import Array, read_only
from ..support.errors import MsdError

Profile = Callable[[Array], Array]  # of the radius over the support radius, from 0 to 1

GAUSSIAN_CUTOFF = 5.0  # standard deviations


def wendland(r: Array) -> Array:
    """Wendland's C4 function."""
    return (1 - r) ** 6 * (35 * r**2 + 18 * r + 3)


def gaussian(r: Array) -> Array:
    return np.exp(-0.5 * (GAUSSIAN_CUTOFF * r) ** 2)


PROFILES: dict[str, Profile] = {"wendland": wendland, "gaussian": gaussian}


def support_radius(settings: Settings) -> float:
    """The radius at which the mean of r² is 2σ²; for Wendland's kernel, σ √(132/7)."""
    return settings.sigma * _radius_over_sigma(_profile(settings))


def kernel_values(distance: Array, settings: Settings) -> Array:
    """The unnormalized kernel at some distances from its centre."""
    r = np.abs(distance) / support_radius(settings)
    return np.where(r < 1, _profile(settings)(np.minimum(r, 1)), 0.0)


def grid_kernel(grid: Grid, settings: Settings) -> tuple[Array, Array]:
    """The kernel sampled with unit mass, and the share of it inside the grid around each node."""
    radius = support_radius(settings)
    half_x, half_y = int(radius / grid.dx), int(radius / grid.dy)
    across, up = np.arange(-half_x, half_x + 1), np.arange(-half_y, half_y + 1)
    kernel = kernel_values(np.hypot(across * grid.dx, up[:, None] * grid.dy), settings)
    if not kernel.sum() > 0:
        raise MsdError("The kernel is zero at every node. Raise sigma.")
    kernel /= kernel.sum()

    def lands_inside(count: int, offsets: Array) -> Array:
        reached = np.arange(count)[:, None] + offsets
        return ((reached >= 0) & (reached < count)).astype(float)

    coverage = lands_inside(grid.ny, up) @ kernel @ lands_inside(grid.nx, across).T
    return read_only(kernel), read_only(coverage)


def _profile(settings: Settings) -> Profile:
    return settings.kernel if callable(settings.kernel) else PROFILES[settings.kernel]


@cache
def _quadrature() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(64)


def _radius_over_sigma(profile: Profile) -> float:
    nodes, weights = _quadrature()
    r = (nodes + 1) / 2
    values = np.asarray(profile(r), dtype=float)
    if values.shape != r.shape or not (
        np.isfinite(values).all() and values.min() >= 0 < values.max()
    ):
        raise MsdError("A kernel must map an array of radii from 0 to 1 to values of 0 or more.")
    return float(np.sqrt(2 * (weights * values * r).sum() / (weights * values * r**3).sum()))
