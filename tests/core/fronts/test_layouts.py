"""The same data in other ordinary layouts gives the same result, and bad data a clear error."""

import numpy as np
import pytest
import xarray as xr

import msd_core as msd
from msd_core import FrontModel, MsdError
from msd_core.fronts.data.chosen_roles import with_roles
from tests.moving_fronts import circle, circles, error, step, steps

AT = {"time": 0.1, "height": 1.2}


@pytest.fixture(scope="module")
def usual():
    data = circles(5, (1.0, 1.5, 2.0), (32, 40))
    return data, FrontModel().fit(data).predict(**AT).p


def on_a_lattice(data):
    return data.set_coords(["height", "time"]).set_index(case=["height", "time"]).unstack("case")


LAYOUTS = {
    "parameters as dimensions": on_a_lattice,
    "cases last": lambda data: data.transpose("x", "y", "case"),
    "shuffled": lambda data: data.isel(case=np.random.default_rng(0).permutation(15)),
    "descending": lambda data: data.isel(y=slice(None, None, -1), x=slice(None, None, -1)),
    "single precision": lambda data: data.assign(p=data.p.astype("f4")),
    "a DataArray": lambda data: data.set_coords(["height", "time"]).p,
    "a labelled case": lambda data: data.assign_coords(case=[f"run {k}" for k in range(15)]),
    "a constant": lambda data: data.assign(gamma=("case", np.full(15, 1.4))),
    "one layer": lambda data: data.assign(p=data.p.expand_dims(z=[0.0], axis=1)),
}


@pytest.mark.slow
@pytest.mark.parametrize("change", LAYOUTS.values(), ids=LAYOUTS)
def test_other_layouts(usual, change):
    data, expected = usual
    found = FrontModel().fit(change(data)).predict(**AT).p
    np.testing.assert_allclose(found.sortby(["x", "y"]).transpose("y", "x"), expected, atol=2e-3)


def test_other_names_and_units(usual):
    data, expected = usual
    other = data.rename(
        x="east", y="north", case="run", p="Static pressure", height="sigma", time="self"
    )
    other = other.assign(
        {"Static pressure": 1e5 + 50 * other["Static pressure"], "self": 1e-6 * other.self}
    )
    other = other.assign_coords(east=other.east * 1000, north=other.north * 1000)
    other["Static pressure"].attrs["units"] = "Pa"
    found = FrontModel().fit(other).predict(self=1e-7, sigma=1.2)["Static pressure"]
    # Only in its first units does the field rest on zero, and so keep to that bound.
    np.testing.assert_allclose(((found - 1e5) / 50).clip(0), expected, atol=2e-3)
    assert found.dims == ("north", "east") and found.units == "Pa"


def test_the_points_of_a_grid_in_any_order(usual):
    data, expected = usual
    order = np.random.default_rng(0).permutation(expected.size)
    points = data.stack(point=["y", "x"]).reset_index("point").isel(point=order).dropna("point")
    found = FrontModel().fit(points).predict(**AT).p
    np.testing.assert_allclose(found, expected.sel(x=found.x, y=found.y), atol=2e-3)


def test_scattered_points():
    (x, y), time = np.random.default_rng(0).random((2, 6000)), np.linspace(0, 0.24, 7)
    values = circle(x, y, time[:, None], width=0.02)
    data = xr.Dataset(
        {
            "p": (("case", "point"), values),
            "time": ("case", time),
            "x": ("point", x),
            "y": ("point", y),
        }
    )
    model = FrontModel().fit(data)
    assert error(model.predict(time=0.1).p, circle(x, y, 0.1, width=0.02)) < 0.05
    np.testing.assert_allclose(model.predict(time=time[2]).p, values[2], atol=1e-5)


@pytest.mark.parametrize("rows", [2, 20])
def test_a_planar_front_in_a_narrow_strip(rows):
    data = steps().expand_dims(y=np.arange(rows) / 299)
    assert error(FrontModel().fit(data).predict(time=0.21).p[0], step(data.x, 0.21)) < 0.03


def test_stretched_coordinates():
    x, time = np.linspace(0.1, 1, 300) ** 2, np.linspace(0, 0.48, 9)
    data = xr.Dataset({"p": (("time", "x"), step(x, time[:, None]))}, {"time": time, "x": x})
    assert error(FrontModel().fit(data).predict(time=0.21).p, step(x, 0.21)) < 0.02


def test_holes_in_a_lattice_and_crowded_cases():
    data = steps(heights=(1, 1.5, 2))
    data.p[1, 4] = np.nan
    model = FrontModel().fit(data)
    assert len(model.parameters_) == len(msd.evaluate(model, data).rel_l2) == 26
    assert error(model.predict(height=1.5, time=0.24).p, step(data.x, 0.24, 1.5)) < 0.02
    twice = steps().isel(time=[*range(9), 4])
    with pytest.warns(UserWarning, match="nearly the same condition"):
        model = FrontModel().fit(twice.assign_coords(time=twice.time + np.r_[[0] * 9, 1e-7]))
    assert len(model.parameters_) == 9


def moving_gap(data):
    return data.assign(p=data.p.where((data.time != data.time[2]) | (data.x != data.x[5])))


def ragged(data):
    rows = np.array([np.ones(20 + k) for k in range(data.sizes["case"])], dtype=object)
    return xr.Dataset({"p": ("case", rows), "time": data.time})


BAD = {
    "NaN at other places at time = 0.08": moving_gap,
    "ragged.*Interpolate": ragged,
    "parameter time is text": lambda d: d.assign(time=("case", list("abcdefg"))),
    "at least 3 training cases, and this data has 2": lambda d: d.isel(case=[0, 1]),
    "no case": lambda d: d.isel(case=[]),
    "appears twice": lambda d: d.isel(case=[0, 1, 2, 2]),
    "infinite": lambda d: d.assign(p=d.p.where(d.time != 0, np.inf)),
    "not finite in every case": lambda d: d.assign(time=d.time.where(d.time > 0)),
    "No variable says how the cases": lambda d: d.drop_vars("time"),
    "limit of 6": lambda d: d.assign({f"a{k}": d.time**k for k in range(2, 8)}),
    "xarray.Dataset, not as a ndarray": lambda d: d.p.values,
    "6,000 cases are beyond the limit": lambda d: xr.Dataset(
        {"p": (("time", "x"), np.broadcast_to(0.0, (6000, 10**5)))}, {"time": range(6000)}
    ),
}


@pytest.mark.parametrize(("message", "change"), BAD.items(), ids=BAD)
def test_bad_data_is_refused_by_its_cause(message, change):
    with pytest.raises(MsdError, match=message):
        FrontModel().fit(change(circles()))


def test_unclear_roles_are_asked_for():
    data = steps(20, np.linspace(1, 2, 20), 30).rename(height="a", time="b", x="c")
    with pytest.raises(MsdError, match=r"not plain.*parameters=\["):
        FrontModel().fit(data)
    assert FrontModel().fit(data, parameters=["a", "b"]).predict(a=1.5, b=0.2).p.dims == ("c",)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("time is missing", lambda model: model.predict()),
        ("no parameter 'mach'", lambda model: model.predict(time=0.1, mach=1)),
        ("finite number", lambda model: model.predict(time=np.nan)),
        ("predict_many", lambda model: model.predict(time=[0.1, 0.2])),
        ("by name", lambda model: model.predict_many([0.1, 0.2])),
        ("other points", lambda model: model.split(circles(shape=(20, 20)))),
        ("no 'p'", lambda model: msd.evaluate(model, circles().rename(p="q"))),
        ("no ensemble", lambda model: model.pod("upper")),
        ("belongs to a prediction", lambda model: model.band(circles())),
    ],
)
def test_bad_calls_are_refused(circle_model, message, call):
    with pytest.raises(MsdError, match=message):
        call(circle_model)


def test_a_role_that_clashes_with_a_dimension_is_refused_in_plain_words():
    roles = {"p": "field", "height": "parameter", "time": "x"}
    with pytest.raises(MsdError, match="time cannot be x, since the fields have another"):
        with_roles(steps(heights=(1, 2, 3)), roles)
