"""Radial kernels of width σ: all have the second moment of a Gaussian with that σ."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..support.common import Array, MsdError
from ..support.settings import BaseSettings

Profile = Callable[[Array], Array]  # of the radius over the support radius, from 0 to 1

GAUSSIAN_CUTOFF = 5.0  # standard deviations
_SAMPLES = 2001
_WAVENUMBERS = np.linspace(0, 80, 1601)  # per support radius; beyond them, a kernel passes nothing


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


def location_distribution(settings: BaseSettings) -> tuple[Array, Array, Array]:
    """Offsets, PDF and CDF across a straight front: the 2-D kernel integrated along it."""
    radius, (offsets, density, cumulative) = support_radius(settings), _across(_profile(settings))
    return radius * offsets, density / radius, cumulative


def spectral_loss(wavenumbers: Array, settings: BaseSettings) -> Array:
    """The share of each wave that mollifying takes away, on a line or in a plane."""
    scaled = wavenumbers * support_radius(settings)
    return np.interp(scaled**2, _WAVENUMBERS**2, _losses(_profile(settings)), right=1)


@cache
def _across(profile: Profile) -> tuple[Array, Array, Array]:
    offsets = np.linspace(-1, 1, _SAMPLES)
    r = np.hypot(offsets, offsets[::25, None])
    density = np.where(r < 1, profile(np.minimum(r, 1)), 0.0).sum(axis=0)
    cumulative = np.r_[0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(offsets))]
    return offsets, density / cumulative[-1], cumulative / cumulative[-1]


@cache
def _losses(profile: Profile) -> Array:
    """A radial kernel's transform is that of its integral along any line."""
    offsets, density = (each[::8] for each in _across(profile)[:2])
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
