"""A wing's loads depend on no rigid motion, unit or choice of cases, and each guess is told."""

import warnings

import numpy as np
import pytest
import xarray as xr

import msd_core as msd
from msd_core.cli.main import main
from msd_core.fronts.data.loads import loads_of
from msd_core.fronts.data.reading import cases_of
from msd_core.fronts.data.wing_setting import wing_assumptions, wing_remarks
from tests import moving_shapes as shapes

LATTICE = [(alpha, flap) for alpha in (0, 2, 4) for flap in (0, 10)]
TRIMMED = [(2 + offset + 0.2 * (10 - flap), flap) for offset in (0, 1) for flap in (10, 0, 20)]


def wing(rows=LATTICE, at_centres=False):
    """A symmetric wing, whose suction grows with α and with a flap."""
    parts = shapes.wing_surface()
    if at_centres:
        parts = [(a[1:, 1:] + a[1:, :-1] + a[:-1, 1:] + a[:-1, :-1]) / 4 for a in parts]
    *points, share = parts
    alpha, flap = np.transpose(rows).astype(float)
    cp = [shapes.wing_cp(share, points[1], each, 0.8) for each in alpha + flap / 2]
    place = {name: (("span", "around"), each) for name, each in zip("xyz", points, strict=True)}
    fields = {"cp": (("case", "span", "around"), cp), "alpha": ("case", alpha)}
    return xr.Dataset(fields | {"flap": ("case", flap)}, place).assign_attrs(reference_area=1.2)


def loads(data):
    """Lift, drag and moment of the case with α = 2° and a flap of 10."""
    cases = cases_of(data)
    k = int(np.lexsort([abs(abs(data.alpha / data.alpha.max()) - 0.45), data.flap != 10])[0])
    cp = cases.in_units(cases.values[k])[0]
    found = loads_of(cases).of(cp, cases.space.points[k], cases.shapes.select(k))
    return np.array([found[name] for name in ("lift", "drag", "moment")])


def pitched(data, pivot):
    cos, sin = (f(np.radians(data.alpha)) for f in (np.cos, np.sin))
    x, z = (data.x - pivot) * cos + data.z * sin, data.z * cos - (data.x - pivot) * sin
    turned = {n: each.transpose(*data.cp.dims).variable for n, each in {"x": x, "z": z}.items()}
    return data.assign_coords(turned)


CHANGES = {
    "mirrored": lambda data: data.assign_coords(y=-data.y),
    "upside down": lambda data: data.assign_coords(z=-data.z),
    "on a fuselage": lambda data: data.assign_coords(y=data.y + 3, x=data.x + 20, z=data.z - 1),
    "across the origin": lambda data: data.assign_coords(y=data.y - 0.4),
    "radians": lambda data: data.assign(alpha=np.radians(data.alpha)),
    "pitched": lambda data: pitched(data, 0),
    "pitched about its middle, with y up": lambda data: pitched(data, 0.6).rename(y="z", z="y"),
    "area with units": lambda data: data.assign_attrs(reference_area="1.2 m2"),
}


@pytest.mark.parametrize("at_centres", [False, True])
@pytest.mark.parametrize("change", CHANGES)
def test_the_loads_stay_the_same(change, at_centres):
    data = wing(at_centres=at_centres)
    np.testing.assert_allclose(loads(CHANGES[change](data)), loads(data), atol=3e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_trimmed_cases_do_not_turn_the_wing_over(sign):
    data = wing(TRIMMED)
    np.testing.assert_allclose(loads(data.assign_coords(z=sign * data.z)), loads(wing()), atol=1e-6)


def test_cases_that_cannot_show_the_upper_side_warn_until_it_is_stated():
    data = wing([(2, flap) for flap in (0, 10, 20)])
    data = data.assign_coords(z=-data.z)
    (doubt,) = wing_remarks(cases_of(data))
    assert "taken to face z+" in doubt and "data.attrs['up'] = 'z-'" in doubt
    data.attrs["up"] = "z-"
    assert not wing_remarks(cases_of(data))
    np.testing.assert_allclose(loads(data), loads(wing()), atol=1e-6)
    for wrong, cause in (("x", "sides face along z"), ("top", "axis and a sign")):
        with pytest.raises(msd.MsdError, match=cause):
            loads(data.assign_attrs(up=wrong))


def test_every_guess_is_recorded_and_only_a_doubtful_one_warns():
    assert [
        "upper side" in each or "degrees" in each for each in wing_assumptions(cases_of(wing()))
    ] == [True] * 2
    for data, words in ((wing(), None), (CHANGES["radians"](wing()), "taken in radians")):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            msd.FrontModel().fit(data, progress=False)
        assert [words in str(each.message) for each in said if "taken" in str(each.message)] == [
            True
        ] * bool(words)


def test_the_flags_settle_both_guesses_and_the_model_keeps_them(tmp_path, capsys):
    CHANGES["radians"](wing()).to_netcdf(data := tmp_path / "wing.nc")
    command = ["fit", "--data", str(data), "--out", str(model := tmp_path / "model.nc")]
    assert main(command) == 0 and "add --units alpha=rad" in capsys.readouterr().err
    assert main([*command, "--units", "alpha=rad", "--up", "z-"]) == 0
    assert "taken" not in capsys.readouterr().err
    assert msd.load_model(model).predict(alpha=0.035, flap=10).lift < -0.2
