"""A step has closed forms, which the 1-D problem and the grid must both give."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from msd_core import Grid, MsdError, Settings, mollify_step
from msd_core.airfoil.decomposition.detection import detect
from msd_core.airfoil.decomposition.split import split
from msd_core.airfoil.decomposition.weights import grid_kernel, shock_weights
from msd_core.numerics.kernels import support_radius
from msd_core.support.cache import Cache

GRID = Grid()
X = np.linspace(-0.5, 1.5, 4001)


def split_step(settings, slope=0.0):
    """A unit step through x = 0.5 or so, with the node on it at half height."""
    front = np.round(124 + slope * (np.arange(250)[:, None] - 187))
    field = np.heaviside(np.arange(250) - front, 0.5)
    detection = detect((field == 0.5).astype(np.float32), 1.0, GRID, settings)
    weights = shock_weights(detection, GRID, settings, Cache())
    return split(field, weights, GRID.dx, settings.support_tolerance)


def test_wendland_radius_is_the_papers():
    assert support_radius(Settings()) == pytest.approx(0.075 * np.sqrt(132 / 7), rel=1e-12)
    assert round(support_radius(Settings()), 3) == 0.326


@pytest.mark.parametrize("kernel", ["wendland", "gaussian", lambda r: (1 - r**2) ** 3])
def test_kernels_have_unit_mass_and_the_moment_of_a_gaussian(kernel):
    sampled, _ = grid_kernel(GRID, Settings(kernel=kernel))
    offsets = (np.arange(len(sampled)) - len(sampled) // 2) * GRID.dx
    assert sampled.sum() == pytest.approx(1)
    assert (sampled * (offsets**2 + offsets[:, None] ** 2)).sum() == pytest.approx(
        2 * 0.075**2, rel=1e-3
    )


def test_a_negative_kernel_is_refused():
    with pytest.raises(MsdError, match="0 or more"):
        support_radius(Settings(kernel=lambda r: 0.5 - r))


def test_idealized_ramp_is_the_normal_cdf_for_a_gaussian():
    step = mollify_step(X, 0.4, jump=2, upstream=-1, settings=Settings(kernel="gaussian"))
    np.testing.assert_allclose(step.mollified, -1 + 2 * norm.cdf(X, 0.4, 0.075), atol=1e-4)
    np.testing.assert_allclose(step.density, norm.pdf(X, 0.4, 0.075), atol=1e-3)
    np.testing.assert_allclose(step.mollified + step.sharp, np.where(X >= 0.4, 1, -1))


def test_idealized_density_is_the_marginal_of_wendlands_kernel():
    radius = 0.075 * np.sqrt(132 / 7)

    def kernel(y, x):
        r = min(np.hypot(x, y) / radius, 1)
        return 3 / (np.pi * radius**2) * (1 - r) ** 6 * (35 * r**2 + 18 * r + 3)

    x = np.array([0, 0.05, 0.1, 0.2, 0.4])
    expected = [quad(kernel, -radius, radius, args=(each,))[0] for each in x]
    np.testing.assert_allclose(mollify_step(x, 0).density, expected, atol=1e-4)


@pytest.mark.parametrize("kernel", ["wendland", "gaussian"])
def test_a_step_on_the_grid_becomes_the_closed_form_ramp(kernel):
    settings = Settings(kernel=kernel)
    ramp = mollify_step(GRID.x, GRID.x[124], settings=settings).mollified
    np.testing.assert_allclose(split_step(settings).mollified[187], ramp, atol=2e-3)


def test_an_oblique_front_is_wider_by_one_over_the_cosine():
    density = split_step(Settings(sigma=0.04), slope=0.75).densities()[0, 187]
    width = np.sqrt(np.cov(GRID.x, aweights=density, ddof=0))
    assert width == pytest.approx(0.04 / np.cos(np.arctan(0.75)), rel=0.01)
