"""Predictions are physical states, keep what the cases keep, and say how far to trust them."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from scipy import optimize, stats

import msd_core as msd
from msd_core.cli.main import main
from msd_core.fronts.data.reading import cases_of
from msd_core.teaching import trust
from tests import gas
from tests import moving_shapes as shapes
from tests.gas import X

pytestmark = pytest.mark.filterwarnings("ignore:.*(too far apart|no better)")
RANDOM = np.random.default_rng(0).random((2, 30))


def fit(data, **options):
    return msd.FrontModel().fit(data, progress=False, **options)


def between(model):
    names = model.space_.names
    points = model.space_.at_shares(RANDOM[: len(names)].T)
    return model.predict_many(dict(zip(names, points.T, strict=True)))


@pytest.fixture(scope="module")
def tube():
    pls, times = np.linspace(0.5, 5, 6), np.linspace(0.02, 0.7, 18)
    states = np.array([gas.closed(pl, times) for pl in pls])
    return gas.runs(
        np.stack(gas.conservative(np.moveaxis(states, 2, 0)), 2), pls, times, ("rho", "m", "E")
    )


@pytest.fixture(scope="module")
def tube_model(tube):
    return fit(tube)


@pytest.mark.parametrize("sign", [1, -1])
def test_gas_ahead_of_a_strong_shock_stays_at_rest(sign):
    data = sign * gas.exact_runs(
        gas.strong, np.linspace(500, 1000, 4), np.linspace(0.002, 0.012, 11)
    )
    found = between(fit(data))
    shocks = (
        0.5 + np.array([gas.strong(pl).shock_speed for pl in found.pl.values]) * found.time.values
    )
    ahead = shocks[:, None] + 0.03 < X
    np.testing.assert_allclose(sign * found.p.values[ahead], 0.01, atol=2e-4)
    assert (sign * found.p > 0.0098).all()


def test_conservative_fields_give_a_positive_pressure():
    pls, times = np.linspace(500, 1000, 4), np.linspace(0.002, 0.012, 21)
    found = between(fit(gas.exact_runs(gas.strong, pls, times, gas.conservative, "rmE")))
    assert gas.primitive([found.r, found.m, found.E])[2].min() > 0


@pytest.mark.parametrize("is_scattered", [False, True])
def test_gas_around_a_blast_stays_at_its_own_level(is_scattered):
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(0, 1, 70), np.linspace(0, 1, 60)))
    x, y = np.random.default_rng(0).random((2, 4200)) if is_scattered else (x, y)
    r, times = np.hypot(x - 0.1, y - 0.1), np.linspace(0.2, 0.6, 7)[:, None]
    values = 1 + x + 500 * (r / times) ** 2 * (1 - np.tanh((r - times) / 0.01)) / times
    place = {"time": times[:, 0], "x": ("point", x), "y": ("point", y)}
    model = fit(xr.Dataset({"p": (("time", "point"), values)}, place))
    assert abs(model.predict(time=0.37).p - 1 - x)[r > 0.6].max() < 0.5  # of a jump of 2,700
    np.testing.assert_allclose(model.predict_many(time=times[:, 0]).p, values, atol=0.05)


def test_the_bound_leaves_room_to_extrapolate():
    heights, times = np.array([1.0, 2, 3]), np.linspace(0, 1, 9)
    values = heights[:, None, None] * (2 + np.tanh((0.2 + 0.6 * times[:, None] - X) / 0.02))
    model = fit(
        xr.Dataset(
            {"p": (("height", "time", "x"), values)}, {"height": heights, "time": times, "x": X}
        )
    )
    assert model.predict(height=4.5, time=0.5).p[[0, -1]].values == pytest.approx(
        [13.5, 4.5], rel=0.02
    )


def test_shock_speeds_and_states_meet_the_exact_solution():
    model = fit(gas.exact_runs(gas.sod, np.linspace(0.5, 2, 6), np.linspace(0.02, 0.18, 17)))
    exact, times = gas.sod(1.23), np.linspace(0.065, 0.175, 12)
    found = model.predict_many(pl=1.23, time=times)
    places = [msd.locate_fronts(found.isel(case=k), "p").x.max() for k in range(len(times))]
    assert np.polyfit(times, places, 1)[0] == pytest.approx(exact.shock_speed, rel=0.01)
    sides = found.isel(case=-1).interp(x=float(places[-1]) + np.array([-0.03, 0.03]))
    np.testing.assert_allclose(sides.p, [exact.pressure, 0.1], rtol=0.01)
    np.testing.assert_allclose(sides.rho, [exact.shocked_density, 0.125], rtol=0.01)


def test_a_closed_tube_keeps_its_mass_and_each_runs_energy(tube, tube_model, tmp_path):
    assert "conserve the total of rho, E along time," in repr(tube_model)
    msd.save_model(tube_model, tmp_path / "model.nc")
    found = between(msd.load_model(tmp_path / "model.nc"))
    np.testing.assert_allclose(found.rho.mean("x"), 0.5625, rtol=1e-5)
    np.testing.assert_allclose(found.E.mean("x"), 1.25 * (found.pl + 0.1), rtol=1e-5)
    assert msd.evaluate(tube_model, tube).rel_l2.max() < 1e-4


def test_conserving_can_be_turned_off_in_three_ways(tube, tmp_path):
    tube.to_netcdf(data := tmp_path / "tube.nc")
    assert main(["fit", "--data", str(data), "--no-conserve", "--out", str(tmp_path / "m.nc")]) == 0
    for model in (
        fit(tube, conserve=False),
        fit(tube.assign_attrs(conserve=0)),
        msd.load_model(tmp_path / "m.nc"),
    ):
        assert "conserve" not in repr(model)
        assert abs(between(model).rho.mean("x") / 0.5625 - 1).max() > 0.005


@pytest.mark.parametrize("kind", ["stretched", "spherical", "ring"])
def test_a_total_is_found_in_its_own_measure(kind):
    x = np.linspace(0, 1, 300) ** (1.5 if kind == "stretched" else 1)
    weights = np.gradient(x) * np.r_[0.5, np.ones(298), 0.5] * (x**2 if kind == "spherical" else 1)
    times = np.linspace(0.2, 0.8, 6)
    values = (
        shapes.pulse(x, times[:, None]) + 2
        if kind == "ring"
        else 1.1 - np.tanh((x - times[:, None]) / 0.01)
    )
    values /= (values @ weights)[:, None]
    place = {"time": times, "x": ("x", x, {"period": 1} if kind == "ring" else {})}
    found = between(fit(xr.Dataset({"p": (("time", "x"), values)}, place)))
    np.testing.assert_allclose(found.p.values @ weights, 1, rtol=1e-4)


def test_a_total_that_only_looks_constant_beside_a_large_mean_is_left_alone():
    times = np.linspace(0.2, 0.8, 7)
    values = 1e5 + np.tanh((times[:, None] - X) / 0.01)
    assert "conserve" not in repr(
        fit(xr.Dataset({"p": (("time", "x"), values)}, {"time": times, "x": X}))
    )


def test_a_plateau_far_from_the_fronts_is_not_touched_for_the_total(tube, tube_model):
    ours, free = (
        each.predict(pl=2.7, time=0.05) for each in (tube_model, fit(tube, conserve=False))
    )
    assert abs(ours.E - free.E)[:20].max() < 0.01 * abs(ours.E - free.E).max()


def test_a_fit_names_where_its_worst_tenth_lies():
    times = np.r_[np.linspace(0, 0.9, 46), 0.92, 0.94, 0.96, 0.98, 1]
    values = np.tanh((0.1 + 0.5 * times[:, None] - X) / 0.01)
    values[-5:] += np.random.default_rng(0).normal(0, 1, (5, len(X)))
    with pytest.warns(UserWarning, match=r"worst tenth.* time from 0\.9\d* to 0\.9"):
        fit(xr.Dataset({"p": (("time", "x"), values)}, {"time": times, "x": X}))


@pytest.mark.slow
@pytest.mark.parametrize(("clock", "least_correlation"), [(None, 0.7), ("auto", 0.5)])
def test_the_expected_error_ranks_and_sizes_the_true_ones(tube, clock, least_correlation):
    tube_model = fit(replace(cases_of(tube), clock=clock, key=f"tube {clock}"))
    pls, times = [0.95, 2.75, 4.55], np.linspace(0.04, 0.68, 17)
    states = np.moveaxis(np.array([gas.closed(pl, times) for pl in pls]), 2, 0)
    truth = gas.runs(np.stack(gas.conservative(states), 2), pls, times, ("rho", "m", "E"))
    errors = msd.evaluate(tube_model, truth).by_field["E"]
    expected = tube_model.expected_error(
        tube_model.predict_many(truth[["pl", "time"]].coords.to_dataset())
    ).E
    assert (
        stats.spearmanr(expected, errors)[0] > least_correlation
        and 0.5 < np.median(errors / expected) < 2
    )
    is_marked = np.array(
        [
            any(
                a <= time <= b
                for a, b in trust.poor_stretches(tube_model, 2, {"pl": pl, "time": 0.1})["time"]
            )
            for pl in pls
            for time in times
        ]
    )
    assert is_marked[errors > 0.2].mean() > 0.3 and is_marked[errors < 0.03].mean() < 0.1


@pytest.mark.slow
def test_a_wings_loads_have_error_bars_that_hold():
    model = shapes.fitted(data := msd.load_fields("wing"))
    found = model.predict_many((test := shapes.unseen(data))[["alpha", "mach"]])
    gaps, band = abs(found - model.loads(test)), model.band(found)
    for name in ("lift", "drag", "moment", "span_load"):
        assert (gaps[name] <= band[name]).mean() >= 0.8
        assert band[name].mean() < 10 * gaps[name].mean()


@pytest.mark.parametrize(
    "data", [shapes.ring(), shapes.wing(), shapes.blast()], ids=["1-D", "2-D", "3-D"]
)
def test_a_prediction_depends_on_no_earlier_one_and_has_slopes_at_tiny_steps(data):
    model = shapes.fitted(data)
    space, field = model.space_, model.field_names_[0]
    here = space.at_shares(0.4321)

    def at(point):
        return model.predict(**space.named(point))[field].values

    first, way = at(here), np.ptp(space.points, axis=0)
    at(space.at_shares(0.9))
    tiny, small = ((at(here + step * way) - first) / step for step in (1e-8, 1e-5))
    assert np.linalg.norm(tiny - small) < 0.05 * np.linalg.norm(small)
    assert np.array_equal(at(here), first)
    np.testing.assert_allclose(model.predict_many(space.named(here))[field][0], first, atol=1e-12)


def test_an_objective_may_predict_at_two_conditions():
    model = fit(gas.exact_runs(gas.sod, np.linspace(0.5, 2, 4), np.linspace(0.04, 0.18, 8)))

    def states(v):
        return np.array([model.predict(pl=v[0] + step, time=0.1).p for step in (0, 0.4)])

    wanted = states([1.17])
    found = optimize.minimize(
        lambda v: 1e3 * np.square(states(v) - wanted).mean(), [1.4], bounds=[(0.5, 1.6)]
    )
    assert found.x == pytest.approx([1.17], abs=0.002)
