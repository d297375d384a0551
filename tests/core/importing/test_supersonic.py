"""A diamond airfoil, whose shock is attached and whose flow nowhere stagnates."""

import numpy as np
import pytest
from scipy.optimize import brentq

from msd_core import MsdError
from tests.solver_files import conservative, flow, gas, table, write
from tests.synthetic import cloud

from .test_formats import imported
from .test_inference import columns, selig


def oblique_shock(mach, turn):
    """Its angle, and Cp and the speed over U∞ behind it."""

    def deflection(angle):
        rise = 2 / np.tan(angle) * ((mach * np.sin(angle)) ** 2 - 1)
        return np.arctan(rise / (mach**2 * (1.4 + np.cos(2 * angle)) + 2)) - turn

    angle = brentq(deflection, np.arcsin(1 / mach), np.radians(64))
    cp = (np.sin(angle) ** 2 - 1 / mach**2) / 0.6
    return angle, cp, np.cos(angle) / np.cos(angle - turn)


def diamond(mach=2.0, degrees=5.0):
    """Exact over the front faces; behind them the freestream stands in."""
    turn, along = np.radians(degrees), np.linspace(0, 1, 81)
    wall = np.tan(turn) * (0.5 - np.abs(along - 0.5))
    x, y = cloud(70, thickness=1e-6)[:-118].T
    is_outside = np.abs(y) > np.interp(x, along, wall) + 0.004
    x, y = np.r_[x[is_outside], along, along[1:-1]], np.r_[y[is_outside], wall, -wall[1:-1]]
    angle, cp, speed = oblique_shock(mach, turn)
    is_shocked = (np.abs(y) <= x * np.tan(angle)) & (x < 0.5 + np.abs(y))
    velocity = np.where(is_shocked, speed * np.exp(1j * turn * np.sign(y)), 1)
    warmth = 1 + 0.2 * mach**2 * (1 - np.abs(velocity) ** 2)
    local_mach = mach * np.abs(velocity) / np.sqrt(warmth)
    order = np.argsort(-np.abs(y))  # so that the first point of highest pressure is far away
    flows = (each[order] for each in (cp * is_shocked, velocity.real, velocity.imag, local_mach))
    return gas(np.column_stack([x, y])[order], *flows, mach)


@pytest.mark.parametrize("names", ["cp mach", "p rho", "p t", "p", "gauge mach", "gauge rho", "cp"])
@pytest.mark.parametrize(("mach", "degrees"), [(2, 5), (1.4, 3), (4, 9)])
def test_a_sharp_nose_is_accepted_with_any_variables(tmp_path, names, mach, degrees):
    f = diamond(mach, degrees)
    dataset = imported(tmp_path, table(columns(f, names)), 0, mach)
    np.testing.assert_allclose(dataset.cases[0].cp, f.cp, atol=1e-4)
    np.testing.assert_allclose(dataset.cases[0].local_mach, f.mach, atol=1e-4)
    size = np.ptp(dataset.airfoil, axis=0)
    assert size == pytest.approx([1, np.tan(np.radians(degrees))], abs=0.005)


@pytest.mark.parametrize("factor", [-1, 0, 0.5, 0.7, 1.225, 2, 15])
def test_wrong_units_are_still_refused(tmp_path, factor):
    f = diamond()
    with pytest.raises(MsdError, match="Cp behind the leading shock"):
        imported(tmp_path, table(conservative(f) | {"Cp": factor * f.cp}), 0, 2)


def test_a_wrong_mach_number_is_still_refused(tmp_path):
    with pytest.raises(MsdError, match=r"far-field Mach number is 2\.000"):
        imported(tmp_path, table(conservative(diamond())), 0, 2.5)


def test_a_subsonic_mesh_may_miss_the_stagnation_point(tmp_path):
    points = cloud(150)
    f = flow(points[np.hypot(*points.T) > 0.065])
    options = {"airfoil": write(tmp_path / "a.dat", selig())}
    found = imported(tmp_path, table(conservative(f) | {"Cp": f.cp}), **options)
    assert 0.2 < found.cases[0].cp.max() < 0.7
    with pytest.raises(MsdError, match="stagnation Cp"):
        imported(tmp_path, table(conservative(f) | {"Cp": 0.7 * f.cp}), **options)
