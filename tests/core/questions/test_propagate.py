import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import msd_core as msd
from tests import moving_shapes as shapes
from tests.moving_shapes import fitted, unseen
from tests.samples import SAMPLES, needs_samples

PLACE = stats.norm(0.5, 0.05)
UNCERTAIN = {"place": PLACE, "height": 2}


def distance(found, wanted):
    return float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted))


@pytest.mark.slow
def test_a_step_at_a_normal_place_has_its_closed_form(stepper):
    found = msd.propagate(stepper, UNCERTAIN, draws=1024, quantiles=[0.1, 0.9])
    passed = PLACE.cdf(found.x)
    assert abs(found.p_mean - 2 * passed).max() < 0.01
    # The step's own thickness takes a little from the variance of an ideal one.
    assert distance(found.p_std, 2 * np.sqrt(passed * (1 - passed))) < 0.04
    assert distance(found.p_front_density, PLACE.pdf(found.x)) < 0.03
    assert found.p_front_density.integrate("x") == pytest.approx(1, abs=1e-3)
    for level in (0.1, 0.9):
        rise = np.interp(
            1, np.maximum.accumulate(found.p_quantile.sel(quantile=level).values), found.x
        )
        assert rise == pytest.approx(PLACE.ppf(1 - level), abs=0.003)
    assert "own error is not included" in found.note


def test_draws_are_seeded_and_the_stated_error_covers_their_scatter(stepper):
    both = UNCERTAIN | {"height": stats.uniform(1, 1)}
    runs = [msd.propagate(stepper, both, draws=64, seed=seed) for seed in (0, 0, 1, 2, 3, 4)]
    assert runs[0].identical(runs[1]) and not runs[1].equals(runs[2])
    exact = 1.5 * PLACE.cdf(runs[0].x)
    true = np.mean(
        [np.linalg.norm(each.p_mean - exact) / np.linalg.norm(each.p_std) for each in runs]
    )
    assert true < np.mean([each.sampling_error for each in runs]) < min(4 * true, 64**-0.5)


def test_a_table_gives_the_average_over_a_period(stepper):
    places = 0.5 + 0.1 * np.sin(np.linspace(0, 2 * np.pi, 200, endpoint=False))
    table = pd.DataFrame({"place": places, "height": 1.2, "remark": "buffet"})
    found, every = msd.propagate(stepper, table), stepper.predict_many(table).p
    np.testing.assert_array_equal(found.place, places)
    np.testing.assert_allclose(found.p_mean, every.mean("case"), atol=1e-5)
    np.testing.assert_allclose(found.p_std, every.std("case"), atol=1e-3)
    wanted = every.quantile(found["quantile"], "case", method="hazen")
    np.testing.assert_allclose(found.p_quantile, wanted, atol=1e-5)


@needs_samples
def test_the_spread_of_exact_shock_tubes():
    data = msd.load_fields(SAMPLES / "riemann_low.nc")
    found = msd.propagate(fitted(data), unseen(data))
    assert distance(found.density_std, unseen(data).density.std("case")) < 0.035


@pytest.mark.slow
def test_memory_does_not_grow_with_the_draws(airfoil):
    peaks = []
    for draws in (64, 64, 512):
        tracemalloc.start()
        msd.propagate(airfoil, {"alpha": 2, "mach": stats.norm(0.73, 0.005)}, draws=draws)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.3 * peaks[1]


def test_an_airfoil_has_its_wall_its_loads_and_its_shock(airfoil):
    found = msd.propagate(
        airfoil, {"alpha": stats.uniform(2.5, 1), "mach": stats.norm(0.71, 0.005)}, draws=64
    )
    every = airfoil.predict_many(found.alpha, found.mach)
    np.testing.assert_allclose(found.cp_std, every.cp.std(axis=0), atol=1e-4)
    np.testing.assert_allclose(found.wall_cp_mean, every.wall.cp.mean(axis=0), atol=1e-5)
    np.testing.assert_allclose(found.drag, every.loads.drag, atol=1e-8)
    upper = found.isel(wall=slice(int(found.wall_x.argmin("wall")), None, -1))
    x, density = upper.wall_x.values, upper.wall_cp_front_density.values
    assert np.trapezoid(density, x) == pytest.approx(1, abs=0.02)
    assert np.trapezoid(x * density, x) == pytest.approx(found.upper_shock.mean().item(), abs=0.01)
    assert found.lower_shock.isnull().all()
    above = found.cp_front_density.sel(y=0.15, method="nearest")
    assert above.integrate("x") == pytest.approx(1, abs=0.05)


@pytest.mark.slow
def test_a_wing_has_its_loads_and_a_ramp_its_mean_mesh():
    model = fitted(shapes.wing())
    found = msd.propagate(model, {"alpha": 2, "mach": stats.norm(0.82, 0.01)}, draws=16)
    every = model.predict_many(alpha=2, mach=found.mach)
    np.testing.assert_allclose(found.span_load, every.span_load, atol=1e-8)
    assert found.cp_front_density.where(found.z < 0).max() == 0 < found.cp_front_density.max()
    model = fitted(shapes.ramp_on_its_own_meshes(31, 16))
    found = msd.propagate(model, {"mach": 2.5, "angle": stats.uniform(10, 4)}, draws=16)
    assert found.y[0, -1].item() == pytest.approx(shapes.ramp_height(1.5, 12), abs=0.002)


def test_the_statistics_are_drawn_on_an_airfoil_and_on_triangles(airfoil):
    def images(found):
        return msd.plot.show(found).traverse(lambda each: each, "Image")

    found = msd.propagate(airfoil, {"alpha": 2, "mach": stats.norm(0.75, 0.01)}, draws=8)
    node = found.sel(x=0.6, y=0.2, method="nearest")
    drawn = [each[node.x.item(), node.y.item()] for each in images(found)]
    wanted = [node[f"cp_{kind}"].item() for kind in ("mean", "std", "front_density")]
    assert drawn == pytest.approx(wanted, abs=1e-4)
    with pytest.raises(msd.MsdError, match=r"no field 'wall_cp'\. Choose cp\."):
        msd.plot.show(found, field="wall_cp")
    triangles = shapes.as_ugrid(shapes.wing(), is_triangles=True)
    found = msd.propagate(fitted(triangles), {"alpha": 2, "mach": stats.norm(0.82, 0.01)}, draws=8)
    assert images(found)[0][0.2, 0.1] == pytest.approx(shapes.wing_cp(0.16, 0.1, 2, 0.82), abs=0.02)
    assert msd.locate_fronts(triangles.isel(case=5)).jump.median() == pytest.approx(0.84, abs=0.1)


def test_draws_outside_the_data_are_counted(stepper):
    with pytest.warns(UserWarning, match="50% of the draws lie outside"):
        found = msd.propagate(stepper, {"place": stats.norm(0.8, 0.01), "height": 1}, draws=32)
    assert found.outside_share == 0.5 and (found.extrapolated == (found.place > 0.8)).all()
    assert msd.propagate(stepper, {"place": 0.5, "height": 1}).p_std.max() == 0


@pytest.mark.parametrize(
    ("conditions", "options", "message"),
    [
        ({"place": PLACE}, {}, "height is missing"),
        (UNCERTAIN | {"plaice": 1}, {}, "no parameter 'plaice'"),
        (UNCERTAIN | {"place": stats.norm(0.5, -1)}, {}, "gives no numbers"),
        (UNCERTAIN | {"place": stats.gamma}, {}, "Give a frozen one"),
        (UNCERTAIN | {"place": stats.norm}, {}, "Give a frozen one"),
        (UNCERTAIN | {"place": "wide"}, {}, "one number"),
        ([0.5, 1], {}, "in a dict"),
        (UNCERTAIN, {"draws": 0}, "whole number"),
        (UNCERTAIN, {"quantiles": [5, 95]}, "from 0 to 1"),
    ],
)
def test_bad_conditions_are_refused(stepper, conditions, options, message):
    with pytest.raises(msd.MsdError, match=message):
        msd.propagate(stepper, conditions, **options)


def test_the_command_writes_what_the_function_returns(stepper, run, tmp_path):
    msd.save_model(stepper, "m.nc")
    said = run("propagate m.nc --normal place=0.5,0.05 --set height=2 --draws 32 --out a.nc")
    assert "own error is not included" in said
    wanted = msd.propagate(stepper, UNCERTAIN, draws=32)
    np.testing.assert_allclose(msd.load_fields("a.nc").p_std, wanted.p_std, atol=1e-6)
    (tmp_path / "t.csv").write_text("place\n0.4\n0.6\n")
    run("propagate m.nc --cases t.csv --set height=2 --out b.nc")
    assert msd.load_fields("b.nc").p_mean[200] == pytest.approx(1, abs=0.01)
    assert "lacks two numbers" in run("propagate m.nc --normal place=1 --out c.nc", status=1)
    assert "Say what is uncertain" in run("propagate m.nc --out c.nc", status=1)
