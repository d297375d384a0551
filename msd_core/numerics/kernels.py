"""Radial kernels of width σ: all have the second moment of a Gaussian with that σ."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..support.common import Array, MsdError
from ..support.settings import BaseSettings

Profile = Callable[[Array], Array]  # of the radius over the support radius, from 0 to 1

GAUSSIAN_CUTOFF = 5.0  # standard deviations


def wendland(r: Array) -> Array:
    """Wendland's C4 function."""
    return (1 - r) ** 6 * (35 * r**2 + 18 * r + 3)


def gaussian(r: Array) -> Array:
    return np.exp(-0.5 * (GAUSSIAN_CUTOFF * r) ** 2)


PROFILES: dict[str, Profile] = {"wendland": wendland, "gaussian": gaussian}


def support_radius(settings: BaseSettings) -> float:
    """The radius at which the mean of r² is 2σ²; for Wendland's kernel, σ √(132/7)."""
    return settings.sigma * _radius_over_sigma(_profile(settings))


def kernel_values(distance: Array, settings: BaseSettings) -> Array:
    """The unnormalized kernel at some distances from its centre."""
    r = np.abs(distance) / support_radius(settings)
    return np.where(r < 1, _profile(settings)(np.minimum(r, 1)), 0.0)


def _profile(settings: BaseSettings) -> Profile:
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
