"""Readings as instruments give them, and a ± that holds."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import msd_core as msd
from tests import moving_shapes as shapes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
X, TAPS = np.linspace(0, 1, 200), np.linspace(0.02, 0.9, 40)
TRUTH = {"time": 0.43, "height": 1.37}


def front(x, time, height):
    return height * (1 + np.tanh((0.2 + 0.6 * time - x) / 0.03)) + 0.3 * x * time


@pytest.fixture(scope="module")
def model():
    times, heights = np.linspace(0, 1, 9), np.linspace(1, 2, 4)
    values = front(X, times[:, None, None], heights[:, None])
    place = {
        "time": ("time", times, {"units": "s"}),
        "height": heights,
        "x": ("x", X, {"units": "m"}),
    }
    data = xr.Dataset({"p": (("time", "height", "x"), values, {"units": "Pa"})}, place)
    return msd.FrontModel().fit(data, progress=False).calibrate()


def is_right(found, tolerance=0.005):
    return found.condition == pytest.approx(TRUTH, abs=tolerance)


@pytest.mark.parametrize("form", ["table", "grid", "milliseconds", "too long"])
def test_a_transducers_history_uses_its_times(model, form):
    times = np.linspace(0.1, 1.4 if form == "too long" else 0.9, 9)
    history = front(
        xr.DataArray([0.35, 0.6], {"x": [0.35, 0.6]}), xr.DataArray(times, {"time": times}), 1.37
    ).rename("p")
    table = history.to_dataframe().reset_index()
    if form == "milliseconds":
        table = table.assign(time=1000 * table.time).rename(columns={"time": "Time (ms)"})
    found = msd.match(model, history if form == "grid" else table)
    assert found.condition["height"] == pytest.approx(1.37, abs=0.01)
    assert not found.outliers and not found.uncertainty["time"]
    assert any("beyond the cases' times" in each for each in found.remarks) == (form == "too long")
    with pytest.raises(msd.MsdError, match="time is fixed, and a column"):
        msd.match(model, table, {"time": 0.5})


def test_a_constant_column_is_held_unless_nothing_would_be_left_to_find(model):
    table = pd.DataFrame({"x": TAPS, "p": front(TAPS, **TRUTH), "time": 0.43})
    found = msd.match(model, table)
    assert is_right(found) and not found.uncertainty["time"] and "Held fixed" in found.remarks[0]
    assert is_right(msd.match(model, table.assign(time=0.5, height=1.5)))


@pytest.mark.parametrize(
    ("header", "length", "pressure"),
    [
        ("x [yd],p [Pa]", 0.9144, 1),
        ("x (mm),p (mbar)", 1e-3, 100),
        ("x,p\n[in],[N m-2]", 0.0254, 1),
    ],
)
def test_units_in_a_header_are_converted(model, tmp_path, header, length, pressure):
    rows = np.c_[TAPS / length, front(TAPS, **TRUTH) / pressure]
    np.savetxt(path := tmp_path / "taps.csv", rows, delimiter=",", header=header, comments="")
    assert is_right(msd.match(model, path))


def test_units_that_cannot_be_converted_are_named(model):
    values = front(TAPS, **TRUTH)
    with pytest.raises(msd.MsdError, match="in K, which cannot be converted"):
        msd.match(model, {"x": TAPS, "p": xr.DataArray(values, attrs={"units": "K"})})
    for odd in ("blips", "9**9**9"):
        assert (
            f"is in {odd}, and was not"
            in msd.match(model, {"x": TAPS, f"p [{odd}]": values}).remarks[0]
        )


@pytest.mark.parametrize("name", ["x", "p"])
def test_a_masked_reading_is_dead(model, name):
    columns, is_dead = {"x": TAPS, "p": front(TAPS, **TRUTH)}, abs(TAPS - 0.42) < 0.04
    columns[name] = np.ma.masked_array(np.where(is_dead, 0, columns[name]), is_dead)
    found = msd.match(model, columns)
    assert is_right(found) and f"left out: {is_dead.sum()}." in found.remarks[0]


@pytest.mark.parametrize("dead", ["n/a", "", "#N/A", "-"])
def test_a_dead_first_tap_does_not_hide_the_header(model, tmp_path, dead):
    rows = [f"T{k},{x},{front(x, **TRUTH) if k else dead}" for k, x in enumerate(TAPS)]
    (path := tmp_path / "taps.csv").write_text("\n".join(["tap,x,p", *rows]))
    assert is_right(msd.match(model, path))


@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\n")])
def test_two_columns_may_have_empty_values_under_a_number_as_title(model, tmp_path, separator, end):
    def table(values):
        rows = [("12", ""), ("x", "p"), *zip(TAPS, values, strict=True)]
        lines = (f"{x}{separator}{value}{end}" for x, value in rows)
        (path := tmp_path / "taps.csv").write_text("".join(lines), newline="")
        return path

    found = msd.match(model, table(["", "", *front(TAPS[2:], **TRUTH)]))
    assert is_right(found) and "left out: 2." in found.remarks[0]
    with pytest.raises(msd.MsdError, match="No reading has a value for each of x, p"):
        msd.match(model, table([""] * len(TAPS)))


@pytest.mark.parametrize("number", ["4,110.0", "4.110,0", "4 110"])
def test_thousands_separators_are_named(model, tmp_path, number):
    (path := tmp_path / "taps.csv").write_text("tap,x,p\n" + f'T,0.5,"{number}"\n' * 8)
    with pytest.raises(msd.MsdError, match=r"line 2.*thousands"):
        msd.match(model, path)


@pytest.mark.parametrize(("gain", "offset"), [(0.7, 0), (-250, 4000)])
def test_an_unknown_gain_and_offset_are_found(model, gain, offset):
    readings = {"x": TAPS, "p": gain * front(TAPS, **TRUTH) + offset}
    found = msd.match(model, readings, {"height": 1.37}, gain=True)
    assert is_right(found) and found.gain == pytest.approx(gain, rel=0.01)
    assert found.offset == pytest.approx(offset, abs=0.02 * abs(gain))
    assert msd.match(model, readings, {"height": 1.37}).is_systematic and not found.is_systematic


def test_few_readings_need_a_known_noise(model):
    readings = {"x": (x := np.array([0.1, 0.45, 0.8])), "p": front(x, **TRUTH)}
    assert "too few to judge" in msd.match(model, readings).remarks[-1]
    low, high = (msd.match(model, readings, noise=each) for each in (0.05, 0.1))
    assert high.uncertainty["height"] == pytest.approx(0.05, rel=0.1)  # one tap reads 2 × height
    assert low.uncertainty["height"] == pytest.approx(0.025, rel=0.15)
    with pytest.raises(msd.MsdError, match="noise is -1"):
        msd.match(model, readings, noise=-1)


@pytest.mark.parametrize("laps", [-0.5, 3])
def test_readings_wrap_round_a_ring(laps):
    model, taps = shapes.fitted(shapes.ring()), laps + np.linspace(0, 1, 41)
    (name,) = model.space_.names
    case = model.predict(**{name: (wanted := model.space_.at_shares(0.37).item())}).p
    readings = {"x": taps, "p": np.interp(taps, case.x, case, period=1)}
    found = msd.match(model, readings)
    assert found.condition[name] == pytest.approx(wanted, abs=1e-4) and found.misfit < 1e-4


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("y", [1.15, 0.01])
def test_readings_above_a_moving_mesh_or_under_its_wall_are_refused(y):
    x, share = np.meshgrid(np.linspace(0, 1.5, 46), np.linspace(0, 1, 31))
    mach, angle = np.mgrid[2:3:3j, 10:16:3j].reshape(2, -1, 1, 1)
    heights, on = shapes.ramp_height(x, angle) * (1 - share) + share, ("case", "j", "i")
    fields = {"p": (on, shapes.oblique_shock(x, heights, mach, angle))}
    fields |= {"mach": ("case", mach.ravel()), "angle": ("case", angle.ravel())}
    model = msd.FrontModel().fit(xr.Dataset(fields, {"x": (on[1:], x), "y": (on, heights)}))
    taps = np.linspace(0.1, 1.5, 8)
    with pytest.raises(msd.MsdError, match="beyond the model's data"):
        msd.match(model, {"x": taps, "y": 0 * taps + y, "p": 1 + taps / 3}, {"angle": 14})


def test_readings_within_an_airfoil_are_refused(airfoil):
    with pytest.raises(msd.MsdError, match="within the airfoil"):
        msd.match(airfoil, {"x": TAPS, "y": 0 * TAPS, "cp": -TAPS})


def test_two_deviations_hold_the_truth_on_the_airfoil(bundled, rae2822):
    model, random, scores = bundled.calibrated(msd.Settings()), np.random.default_rng(0), []
    for each in list(rae2822.test)[::6]:
        x, y, cp = (values[4:-4:5] for values in (each.wall.x, each.wall.y, each.wall.cp))
        found = msd.match(model, {"x": x, "y": y, "cp": cp + random.normal(0, 0.001, len(x))})
        scores += [
            abs(found.condition[k] - v) / found.uncertainty[k]
            for k, v in each.case.condition.items()
        ]
    assert found.has_model_error and np.mean(np.less(scores, 2)) >= 0.88
    assert np.sqrt(np.mean(np.square(scores))) > 1 / 2.5


@pytest.mark.parametrize("name", ["t", "t [s]", "Times", "Zeit"])
def test_a_history_under_another_name_is_used_or_named(model, name):
    x, time = (each.ravel() for each in np.meshgrid([0.35, 0.6], np.linspace(0.1, 0.9, 7)))
    found = msd.match(model, {"x": x, name: time, "T": 300 + x, "p": front(x, time, 1.37)})
    if name == "Zeit":
        assert any("were not used: Zeit, T. If one" in each for each in found.remarks)
    else:
        assert found.condition["height"] == pytest.approx(1.37, abs=0.01) and not found.remarks


def test_a_time_t_does_not_stand_for_a_temperature():
    times = np.linspace(0, 1, 9)
    data = xr.Dataset({"T": (("time", "x"), front(X, times[:, None], 1))}, {"time": times, "x": X})
    with pytest.raises(msd.MsdError, match="no column 'T'"):
        msd.match(msd.FrontModel().fit(data), {"x": TAPS, "t": TAPS})
