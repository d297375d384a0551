"""The shortcuts of the metric's cross-validation, against refitting."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.optimize import approx_fprime

from msd_core.airfoil.parameters import FLIGHT
from msd_core.numerics.metric import LeftOut, learn_metric
from msd_core.numerics.parameters import Space

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.normal(size=(24, 3))
TARGETS = np.sin(POINTS @ RANDOM.normal(size=(3, 2)))
GROUPS = [np.arange(12).reshape(4, 3), np.arange(10, 20)[:, None]]


@pytest.mark.parametrize(("power", "kernel"), [(2.0, "thin_plate_spline"), (3.0, "cubic")])
def test_left_out_errors_are_those_of_refits(power, kernel):
    errors = []
    for group in (group for block in GROUPS for group in block):
        kept = np.delete(np.arange(24), group)
        refit = RBFInterpolator(POINTS[kept], TARGETS[kept], kernel=kernel, degree=1)
        errors += list(np.linalg.norm(refit(POINTS[group]) - TARGETS[group], axis=1))
    assert LeftOut(TARGETS, GROUPS).error(POINTS, power) == pytest.approx(np.mean(errors))


def test_the_gradient_under_a_linear_map_is_that_of_finite_differences():
    folds = LeftOut(TARGETS, GROUPS)
    expected = approx_fprime(
        np.eye(3).ravel(), lambda flat: np.log(folds.error(POINTS @ flat.reshape(3, 3), 2.0))
    )
    slope = POINTS.T @ folds.thin_plate_slope(POINTS)[1]
    np.testing.assert_allclose(slope.ravel(), expected, atol=1e-4)


@pytest.mark.parametrize("worth", [0.016, -0.016])
def test_the_direction_in_which_nothing_changes_is_learned(worth):
    conditions = np.random.default_rng(1).uniform([0, 0.6], [9, 0.9], (60, 2))
    outputs = np.tanh(20 * (conditions @ [worth, 1] - 0.75))[:, None]
    transform = learn_metric(Space(FLIGHT, conditions), outputs).transform
    by_alpha, by_mach = np.linalg.svd(transform)[0][:, -1]
    assert -by_mach / by_alpha == pytest.approx(worth, rel=0.15)
