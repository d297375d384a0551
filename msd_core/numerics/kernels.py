"""Radial kernels of width σ: all have the second moment of a Gaussian with that σ."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.settings import BaseSettings

Profile = Callable[[Array], Array]  # a kernel's value as a function of r / support radius, 0 to 1

GAUSSIAN_CUTOFF = 5.0  # standard deviations
_SAMPLES = 2001
# Wavenumbers times the support radius. Mollifying removes any higher one completely.
_WAVENUMBERS = np.linspace(0, 80, 1601)


def wendland(r: Array) -> Array:
    """Return Wendland's C4 function, for r from 0 to 1."""
    return (1 - r) ** 6 * (35 * r**2 + 18 * r + 3)


def gaussian(r: Array) -> Array:
    return np.exp(-0.5 * (GAUSSIAN_CUTOFF * r) ** 2)


PROFILES: dict[str, Profile] = {"wendland": wendland, "gaussian": gaussian}


def support_radius(settings: BaseSettings) -> float:
    """Return the support radius that makes the kernel's mean r² equal to 2σ².

    For Wendland's kernel this is σ √(132/7).
    """
    return settings.sigma * _radius_over_sigma(_profile(settings))


def kernel_values(distance: Array, settings: BaseSettings) -> Array:
    """Return the unnormalized kernel at the given distances from its centre."""
    r = np.abs(distance) / support_radius(settings)
    return np.where(r < 1, _profile(settings)(np.minimum(r, 1)), 0.0)


def location_distribution(settings: BaseSettings) -> tuple[Array, Array, Array]:
    """Return offsets across a straight front, and the PDF and CDF of its location at them.

    The PDF is the 2-D kernel integrated along the front.
    """
    radius, (offsets, density, cumulative) = support_radius(settings), _marginal(_profile(settings))
    return radius * offsets, density / radius, cumulative


def spectral_loss(wavenumbers: Array, settings: BaseSettings) -> Array:
    """Return the fraction of each wave's amplitude that mollifying removes, in 1-D or 2-D."""
    scaled = wavenumbers * support_radius(settings)
    return np.interp(scaled**2, _WAVENUMBERS**2, _losses(_profile(settings)), right=1)


@cache
def _marginal(profile: Profile) -> tuple[Array, Array, Array]:
    """Return the offsets, PDF and CDF of a unit-radius kernel integrated along one axis."""
    offsets = np.linspace(-1, 1, _SAMPLES)
    r = np.hypot(offsets, offsets[::25, None])
    density = np.where(r < 1, profile(np.minimum(r, 1)), 0.0).sum(axis=0)
    cumulative = np.r_[0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(offsets))]
    return offsets, density / cumulative[-1], cumulative / cumulative[-1]


@cache
def _losses(profile: Profile) -> Array:
    """Return 1 minus the kernel's Fourier transform, at `_WAVENUMBERS`.

    The 2-D transform of a radial kernel equals the 1-D transform of its marginal.
    """
    offsets, density = (each[::8] for each in _marginal(profile)[:2])
    return (1 - np.cos(np.outer(_WAVENUMBERS, offsets))) @ density / density.sum()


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
