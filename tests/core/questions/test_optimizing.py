"""What optimizers and solvers ask: slopes, the fronts' places, and the next cases."""

import numpy as np
import pytest
import xarray as xr
from scipy import optimize

import msd_core as msd
from tests import growing
from tests import moving_shapes as shapes
from tests.moving_shapes import cases, fitted

from .conftest import X, step


def test_the_gradient_of_a_moving_wave_is_its_slope():
    def wave(place, height):
        return height * np.tanh((X - place) / 0.03)

    model = fitted(
        cases(wave, ["x"], {"x": X}, 0, place=np.linspace(0.3, 0.7, 9), height=[1, 1.5, 2])
    )
    slopes = model.gradient(place=0.52, height=1.3)
    np.testing.assert_allclose(slopes["place"].p, -np.gradient(wave(0.52, 1.3), X), atol=3)
    np.testing.assert_allclose(slopes["height"].p, wave(0.52, 1), atol=0.05)
    assert slopes["place"].p.dims == ("x",) and "x" in slopes["place"].coords


def test_scipys_own_differences_find_the_optimum():
    tube = fitted(msd.load_fields("tube"))
    wanted = tube.predict(p_left=1.17, time=0.2).pressure.values
    found = optimize.least_squares(
        lambda p: tube.predict(p_left=p[0], time=0.2).pressure.values - wanted, [1.0]
    )
    assert found.x == pytest.approx([1.17], abs=1e-4)
    wing = fitted(shapes.wing())

    def lift(point):
        return wing.predict(alpha=point[0], mach=point[1]).lift.item()

    slopes = wing.gradient(alpha=3, mach=0.83)
    exact = [slopes[name].lift.item() for name in ("alpha", "mach")]
    assert optimize.approx_fprime([3, 0.83], lift) == pytest.approx(exact, rel=1e-3)
    assert lift([3.0001, 0.83]) == pytest.approx(
        wing.predict_many(alpha=3.0001, mach=0.83).lift.item(), abs=1e-6
    )


def test_fronts_on_a_line_have_their_place_and_sign_and_a_fan_is_none():
    fan = np.clip((X - 0.05) / 0.2, 0, 1)
    noise = np.random.default_rng(0).normal(0, 0.003, len(X))
    case = xr.DataArray(fan + step(0.4123, 2) - step(0.7, 0.5) + noise, {"x": X}, name="p")
    for each in (case, case[::-1]):
        found = msd.locate_fronts(each)
        np.testing.assert_allclose(found.x, [0.4123, 0.7], atol=5e-4)
        np.testing.assert_allclose(found.jump, [2, -0.5], atol=0.04)
    assert msd.locate_fronts(case, least_jump=1).sizes["front"] == 1
    assert msd.locate_fronts(0 * case).sizes["front"] == 0


def test_fronts_across_a_seam_on_a_sphere_and_over_a_ramp():
    ring = shapes.ring().isel(case=0)
    half = np.arccos(0.6) / (2 * np.pi)
    ring["p"].values[:] = shapes.pulse(ring.x.values, half + 0.001)
    np.testing.assert_allclose(
        np.sort(msd.locate_fronts(ring).x % 1), [0.001, 0.001 + 2 * half], atol=0.002
    )
    found = msd.locate_fronts(shapes.blast().isel(case=1))
    radii = np.sqrt((found.x - 0.3) ** 2 + (found.y - 0.3) ** 2 + (found.z - 0.25) ** 2)
    assert len(radii) > 300 and abs(radii - 0.25).max() < 0.01
    case = shapes.ramp_on_a_fixed_grid().isel(case=12)
    found = msd.locate_fronts(case)
    middle = shapes.oblique_shock(found.x, found.y, 2.5, 12).where(found.y > 0.1)
    assert abs(middle - 1.45).max() < 0.03 and abs(found.jump).median() == pytest.approx(
        0.9, abs=0.02
    )


def test_the_shock_of_an_airfoil_is_where_its_pressure_rises_fastest(airfoil, rae2822):
    snapshot = rae2822.test[rae2822.test.nearest(3, 0.74)]
    solver, model = map(msd.locate_fronts, (snapshot, airfoil.predict(**snapshot.case.condition)))
    grid, row = snapshot.domain.grid, np.abs(snapshot.domain.grid.y - 0.2).argmin()
    steepest = grid.x[np.diff(snapshot.cp[row]).argmax()]
    for found in (solver, model):
        assert found.x[found.y == grid.y[row]].item() == pytest.approx(steepest, abs=0.015)
        assert (found.jump > 0).all() and found.upper_shock == pytest.approx(steepest, abs=0.05)
    labelled = airfoil.predict(**snapshot.case.condition).to_xarray()
    assert abs(msd.locate_fronts(labelled).x - model.upper_shock).min() < 0.02
    with pytest.raises(msd.MsdError, match="holds 85 cases"):
        msd.locate_fronts(msd.load_fields("tube"))


@pytest.mark.slow
@pytest.mark.parametrize("problem", growing.PROBLEMS)
def test_next_cases_beat_a_latin_hypercube(problem):
    ours, *hypercubes = np.mean(
        [growing.errors(growing.PROBLEMS[problem], seed) for seed in range(3)], axis=0
    )
    assert ours < min(hypercubes)


def test_next_cases_are_new_runs_within_their_bounds():
    data = msd.load_fields("tube")
    model = fitted(data)
    runs = [each["p_left"] for each in model.next_cases(4)]
    assert np.diff(np.sort([*runs, *np.unique(model.parameters_[:, 0])])).min() > 0.05
    beyond = [each["p_left"] for each in model.next_cases(3, {"p_left": (1, 2)})]
    assert min(beyond) > 1.4 and max(beyond) <= 2
    with pytest.raises(msd.MsdError, match="no range"):
        model.next_cases(1, {"p_left": (2, 1)})
    with pytest.raises(msd.MsdError, match="bounds by name"):
        model.next_cases(1, [(1, 2), (0, 1)])


def test_next_cases_close_the_gap_of_a_periodic_parameter():
    data = cases(
        lambda phase: step(0.5 + 0.1 * np.sin(phase), 1),
        ["x"],
        {"x": X},
        0,
        phase=np.linspace(0, 5, 11),
    )
    data.phase.attrs["period"] = 2 * np.pi
    assert fitted(data).next_cases(1)[0]["phase"] == pytest.approx((5 + 2 * np.pi) / 2, abs=0.15)
