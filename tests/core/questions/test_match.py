import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import msd_core as msd
from tests import moving_shapes as shapes
from tests.moving_shapes import cases, fitted
from tests.samples import SAMPLES, needs_samples

from .conftest import X, step


def taps_of(snapshot, random):
    wall = snapshot.wall
    at = np.linspace(0, len(wall.x) - 1, 42).astype(int)[1:-1]
    return {"x": wall.x[at], "y": wall.y[at], "cp": wall.cp[at] + random.normal(0, 0.01, 40)}


def is_only_uncalibrated(found):
    return ["not calibrated" in each for each in found.remarks] == [True]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_forty_noisy_taps_find_a_test_case(airfoil, rae2822):
    random, errors, scores = np.random.default_rng(0), [], []
    for snapshot in list(rae2822.test)[::2]:
        found = msd.match(airfoil, taps_of(snapshot, random))
        errors.append([abs(found.condition[k] - v) for k, v in snapshot.case.condition.items()])
        scores.append(np.divide(errors[-1], list(found.uncertainty.values())))
    assert (np.median(errors, axis=0) < [0.02, 0.001]).all()
    assert 0.3 < np.median(scores) < 1.5  # 0.67 if the uncertainty is exact


def test_taps_need_no_side_and_may_be_dead(airfoil, rae2822, tmp_path):
    snapshot = rae2822.test[rae2822.test.nearest(2.5, 0.73)]
    taps = pd.DataFrame(taps_of(snapshot, np.random.default_rng(1))).drop(columns="y")
    taps.loc[12, "cp"], taps.loc[30, "cp"] = 0.9, np.nan
    taps.to_csv(path := tmp_path / "taps.csv", index=False)
    for readings in (taps, taps.sample(frac=1, random_state=0), path):
        with pytest.warns(UserWarning) as said:
            found = msd.match(airfoil, readings)
        assert found.outliers == (0.9,) and len(said) == 3 and found.misfit < 0.015
        assert found.condition == pytest.approx(snapshot.case.condition, abs=0.05)


@pytest.mark.slow
def test_readings_in_the_flow_and_a_fixed_parameter(airfoil):
    x, y = np.linspace(-0.2, 1.2, 30), np.full(30, 0.2)
    found = msd.match(
        airfoil, {"x": x, "y": y, "Cp": airfoil.predict(2.3, 0.73).at(x, y)}, {"mach": 0.73}
    )
    assert found.condition == pytest.approx({"alpha": 2.3, "mach": 0.73}, abs=1e-3)
    assert (
        is_only_uncalibrated(found) and found.uncertainty["mach"] == 0 < found.uncertainty["alpha"]
    )


@needs_samples
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_wind_tunnels_case_needs_a_lower_angle(airfoil):
    found = msd.match(airfoil, SAMPLES / "exp_rae2822_case9_su2.plt")
    assert 2.2 < found.condition["alpha"] < 2.6 and abs(found.condition["mach"] - 0.73) < 0.004
    assert found.is_systematic


@pytest.mark.slow
def test_taps_on_both_sides_of_a_thin_wing():
    model, (x, y, z, share) = fitted(shapes.wing(around=97)), shapes.wing_surface(span=5, around=31)
    readings = {"x": x, "y": y, "z": z, "cp": shapes.wing_cp(share, y, 3.0, 0.83)}
    found = msd.match(model, readings)
    assert found.condition == pytest.approx({"alpha": 3, "mach": 0.83}, rel=0.02)
    assert found.misfit < 0.005 and is_only_uncalibrated(found)


def test_a_tap_may_lie_on_a_wall_but_not_within_a_solid():
    model, x = fitted(shapes.ramp_on_a_fixed_grid(61, 41).isel(case=range(0, 25, 2))), X[::20] + 0.4
    y = shapes.ramp_height(x, 8)
    taps = xr.DataArray(shapes.oblique_shock(x, y, 2.4, 8), dims="tap", name="p")
    taps = taps.assign_coords(x=("tap", x), y=("tap", y))
    assert msd.match(model, taps, {"angle": 8}).condition["mach"] == pytest.approx(2.4, abs=0.1)
    with pytest.raises(msd.MsdError, match="within a solid"):
        msd.match(model, taps.assign_coords(y=0 * taps.y))


@pytest.mark.slow
def test_it_says_what_lies_on_the_edge_and_what_is_not_determined(stepper):
    with pytest.warns(UserWarning, match="edge of the data in height"):
        assert msd.match(stepper, {"x": X, "p": step(0.5, 2.1)}).on_edge == ("height",)
    with pytest.warns(UserWarning, match="do not determine place"):
        found = msd.match(stepper, {"x": X[-20:], "p": step(0.5, 1.4)[-20:]})
    assert found.undetermined == ("place",) and found.condition["height"] == pytest.approx(
        1.4, abs=0.01
    )


def test_it_says_when_two_answers_fit_alike():
    data = cases(
        lambda phase: step(0.3 + 0.4 * np.sin(phase), 1),
        ["x"],
        {"x": X},
        0,
        phase=np.linspace(0, 3, 16),
    )
    with pytest.warns(UserWarning, match="Another answer fits about as well"):
        found = msd.match(fitted(data), data.isel(case=3).p.to_dataframe())
    answers = sorted(each["phase"] for each in (found.condition, *found.alternatives))
    assert answers == pytest.approx([0.6, np.pi - 0.6], abs=0.02)


@pytest.mark.parametrize(
    ("readings", "fixed", "message"),
    [
        ({"x": X}, None, "no column 'p'"),
        ({"x": 1000 * X, "p": X}, None, "beyond the model's data"),
        ({"x": [0.5], "p": [1]}, None, "cannot determine 2 parameters"),
        ({"x": [0.5], "p": [np.nan]}, None, "No reading has a value"),
        ({"x": X, "p": X[1:]}, None, "equally long"),
        ({"x": X, "p": X}, {"place": 0.5, "height": 1}, "nothing to find"),
        ({"x": X, "p": X}, {"plaice": 0.5}, "no parameter 'plaice'"),
        ([1, 2], None, "a dict of columns"),
        ("absent.csv", None, "absent.csv"),
    ],
)
def test_bad_readings_are_refused(stepper, readings, fixed, message):
    with pytest.raises(msd.MsdError, match=message):
        msd.match(stepper, readings, fixed)


def test_a_spreadsheets_error_in_the_first_column_is_a_dead_tap(stepper, tmp_path):
    rows = [f"{x},{p}" for x, p in zip(X, step(0.43, 1.7), strict=True)]
    (path := tmp_path / "taps.csv").write_text("\n".join(["x,p", "# a remark", "#REF!,0", *rows]))
    with pytest.warns(UserWarning, match="without a value were left out: 1"):
        msd.match(stepper, path)


def test_the_command_reads_a_spreadsheets_table(stepper, run, tmp_path):
    msd.save_model(stepper, "m.nc")
    rows = [
        f"T{k};{x:.5f};{p:.5f}".replace(".", ",")
        for k, (x, p) in enumerate(zip(X, step(0.43, 1.7), strict=True))
    ]
    rows[7] = "T7;0,02;#N/A"
    (tmp_path / "taps.csv").write_text("\r\n".join(["tap;x [m];P", *rows]), "utf-8-sig")
    found = json.loads(run("match m.nc taps.csv --json"))
    assert found["condition"] == pytest.approx({"place": 0.43, "height": 1.7}, abs=0.003)
    assert "height = 1.7. The mean misfit" in run("match m.nc taps.csv --set height=1.7")
