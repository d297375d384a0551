"""A diamond airfoil, whose shock is attached and whose flow nowhere stagnates."""

import numpy as np
import pytest
from scipy.optimize import brentq

from msd_core import Dataset, MsdError
from msd_core.airfoil.importing.hole import cloud_hole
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


def around_wall(half_thickness, end=1.0):
    """Wall nodes in a lattice that is coarser than the tips are thick."""
    along = np.linspace(0, end, 91)
    x, y = np.reshape(np.meshgrid(np.linspace(-1, 2, 230), np.linspace(-1, 1, 150)), (2, -1))
    is_outside = (np.abs(y) > half_thickness(x) + 1e-4) | (x < 0) | (x > end)
    wall = [np.column_stack([along, side * half_thickness(along)]) for side in (1, -1)]
    return np.vstack([np.column_stack([x, y])[is_outside], *wall])


SECTIONS = {
    "thin diamond": lambda x: 0.06 * (0.5 - np.abs(x - 0.5)),
    "thick diamond": lambda x: 0.13 * (0.5 - np.abs(x - 0.5)),
    "biconvex": lambda x: 0.12 * x * (1 - x),
}


@pytest.mark.parametrize("name", SECTIONS)
def test_the_outline_reaches_both_tips(name):
    hole = cloud_hole(around_wall(SECTIONS[name]), np.zeros(2))
    assert (hole[:, 0].min(), hole[:, 0].max()) == pytest.approx((0, 1), abs=1e-9)
    np.testing.assert_allclose(np.abs(hole[:, 1]), SECTIONS[name](hole[:, 0]), atol=0.002)


def test_a_blunt_base_is_not_drawn_out_to_a_tip():
    points = np.vstack([around_wall(SECTIONS["thick diamond"], end=0.8), [1, 0]])
    assert cloud_hole(points, np.zeros(2))[:, 0].max() == pytest.approx(0.8, abs=0.03)


def test_a_tip_that_no_point_shows_is_named():
    f = diamond(degrees=9)
    for kept, is_named in ((np.full(len(f.x), True), False), (np.hypot(f.x, f.y) > 0.01, True)):
        flows = {"pressure": f.p[kept], "density": f.rho[kept], "u": f.u[kept], "v": f.v[kept]}
        dataset = Dataset.from_arrays([0], [2], points=np.column_stack([f.x, f.y])[kept], **flows)
        assert ("Check the chord" in " ".join(dataset.notes)) == is_named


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
