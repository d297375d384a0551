"""Gaps in a period, fronts at a seam, solids that come and go, and advice about each."""

import re
import tracemalloc

import h5netcdf
import numpy as np
import pytest
import xarray as xr

import msd_core as msd
from msd_core.fronts.data.reading import cases_of
from tests.moving_shapes import pulse

pytestmark = pytest.mark.filterwarnings("ignore:.*(too far apart|no better)")
X = (np.arange(200) + 0.5) / 200


def fit(data):
    return msd.FrontModel().fit(data, progress=False)


def ring(times, x=X, **about):
    return xr.Dataset(
        {"p": (("time", "x"), pulse(x, times[:, None]))}, {"time": times, "x": ("x", x, about)}
    )


@pytest.mark.parametrize("first", [0, 0.7, -3.2])
def test_the_half_of_a_period_without_cases_is_extrapolation(first):
    data = ring((first + np.arange(7) / 12) % 1, period=1)
    data.time.attrs["period"] = 1
    marks = (
        fit(data)
        .predict_many(time=first + np.array([0.3, 1.3, 0.52, 0.6, 0.75, -0.2]))
        .extrapolated
    )
    assert marks.values.tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize("time", [0.14, 0.1476, 0.855])
def test_a_prediction_on_a_ring_keeps_its_fronts_at_the_seam(time):
    model = fit(ring(np.linspace(0, 1, 13), period=1))
    for case in (found := model.predict(time=time), found.p, model.split(found)):
        assert msd.locate_fronts(case).sizes["front"] == 2


@pytest.mark.parametrize("x", [X, np.linspace(0, 1, 201), np.linspace(0, 1, 200, endpoint=False)])
def test_the_suggested_period_is_the_true_one(x):
    (remark,) = cases_of(ring(np.linspace(0, 1, 13), x)).remarks
    assert float(re.search(r"--period x=([\d.]+)", remark)[1]) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("centre", [0.33, 0.35, 0.39])
def test_a_blast_in_a_box_is_not_said_to_wrap(centre):
    x, y, times = np.linspace(0, 1, 32), np.linspace(0, 0.75, 24), np.linspace(0, 1, 5)
    radii = np.hypot(x - 0.3, y[:, None] - centre)
    values = np.tanh((0.15 + 0.3 * times[:, None, None] - radii) / 0.03)
    assert not cases_of(
        xr.Dataset({"p": (("time", "y", "x"), values)}, {"time": times, "y": y, "x": x})
    ).remarks


@pytest.mark.parametrize(("start", "way"), [(0, 1), (0.2, 1), (0.7, -1)])
def test_a_piston_that_enters_or_leaves_is_where_it_belongs(start, way):
    def solid(time):
        return 0.6 * way * (time - start) > X

    times = np.linspace(0, 1, 13)
    values = [np.where(solid(t), np.nan, np.tanh((0.5 + 0.4 * t - X) / 0.02)) for t in times]
    model = fit(xr.Dataset({"p": (("time", "x"), values)}, {"time": times, "x": X}))
    for time in np.linspace(0, 1, 49):
        assert abs(model.predict(time=time).p.isnull().sum() - solid(time).sum()) <= 2


def test_a_huge_moving_mesh_is_refused_before_it_is_read(tmp_path):
    with h5netcdf.File(tmp_path / "a.nc", "w") as file:
        file.dimensions = {"case": 8, "j": 2000, "i": 2000}
        file.create_variable("mach", ("case",), float)[:] = np.arange(8)
        for name in "xyp":
            made = file.create_variable(name, ("case", "j", "i"), "f4", chunks=(1, 500, 500))
        made.attrs["coordinates"] = "x y"
    with xr.open_dataset(tmp_path / "a.nc") as data:
        tracemalloc.start()
        with pytest.raises(msd.MsdError, match="limit"):
            cases_of(data)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 2000 * 2000 * 4  # less than one case of one coordinate


def test_next_cases_take_a_whole_number_of_any_type():
    model = fit(ring(np.linspace(0, 1, 13), period=1))
    assert len(model.next_cases(2.0)) == len(model.next_cases(np.int8(2))) == 2
    for count in (2.5, "2", None, np.nan):
        with pytest.raises(msd.MsdError, match="count"):
            model.next_cases(count)
