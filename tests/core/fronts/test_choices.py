"""What a file or a Dataset leaves open is said aloud, and can be settled."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat
from scipy.stats.qmc import Halton

import msd_core as msd
from msd_core import FrontModel, MsdError
from msd_core.cli.main import main
from tests.moving_fronts import error, step, steps

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
X, TIME, HEIGHT = np.linspace(0, 1, 120), np.linspace(0, 0.3, 5), np.linspace(1, 2, 5)


def wide(x, time, height=1.0):
    return step(x, time, height, width=0.03)


def line():
    return xr.Dataset({"p": (("time", "x"), wide(X, TIME[:, None]))}, {"time": TIME, "x": X})


def test_equally_long_axes_are_named_in_a_warning_and_settled_by_dimensions(tmp_path, capsys):
    p = wide(X, TIME[:, None], HEIGHT[:, None, None])
    np.savez(file := tmp_path / "a.npz", p=p, x=X, time=TIME, height=HEIGHT)
    with pytest.warns(UserWarning, match=r"taken as \(time, height, x\).*dimensions="):
        msd.load_fields(file)
    model = FrontModel().fit(msd.load_fields(file, dimensions=["height", "time", "x"]))
    assert error(model.predict(height=2, time=0).p, p[-1, 0]) < 1e-5
    for flags, is_told in (([], True), (["--dimensions", "height", "time", "x"], False)):
        assert main(["fit", "--data", str(file), *flags, "--out", f"{tmp_path}/m.nc"]) == 0
        assert ("add --dimensions" in capsys.readouterr().err) == is_told


@pytest.mark.slow
def test_a_matrix_of_parameters_and_an_array_of_points(tmp_path):
    rng = np.random.default_rng(0)
    mu, places = [0, 1] + [0.3, 1] * Halton(2, seed=0).random(25), rng.random((900, 2))
    snapshots = wide(places[:, 0], mu[:, :1], mu[:, 1:])
    np.savez(tmp_path / "plain.npz", u=snapshots, mu=mu, points=places)
    savemat(tmp_path / "odd.mat", {"S": snapshots.T, "P": mu.T, "G": places.T}, format="4")
    for data, name in (
        (msd.load_fields(tmp_path / "plain.npz"), "mu"),
        (msd.load_fields(tmp_path / "odd.mat", fields="S", parameters="P", coordinates="G"), "P"),
    ):
        found = FrontModel().fit(data).predict(**{f"{name}_0": 0.15, f"{name}_1": 1.5})
        assert error(found[data.fields[0]], wide(places[:, 0], 0.15, 1.5)) < 0.05


def test_a_numbering_taken_for_space_is_said_until_it_is_settled(tmp_path):
    data = line().drop_vars("x").rename(x="probe")
    with pytest.warns(UserWarning, match="numbering of 'probe' was taken for space.*parameters="):
        FrontModel().fit(data)
    FrontModel().fit(data, parameters="time")
    data.assign(radius=("probe", X)).to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    with pytest.warns(UserWarning, match="and not radius.*coordinates="):
        FrontModel().fit(msd.load_fields(tmp_path / "a.nc"))
    assert FrontModel().fit(msd.load_fields(tmp_path / "a.nc", coordinates="radius")).sigma_ < 1


@pytest.mark.parametrize("labels", [["fit", "holdout"], [0, 1]])
def test_an_unknown_split_label_is_named_and_can_be_made_a_test(tmp_path, labels):
    data = steps().assign(split=("time", np.array(labels)[np.isin(range(9), [3, 5]) * 1]))
    data.to_netcdf(file := tmp_path / "a.nc", engine="h5netcdf")
    with pytest.warns(UserWarning, match=f"'{labels[1]}' were taken for training.*test_labels="):
        msd.cross_validate(msd.load_fields(file))
    assert (msd.load_fields(file, test_labels=str(labels[1])).split == "test").sum() == 2


def test_each_runs_own_times_and_fields_named_like_axes():
    times = TIME * np.array([[1], [0.9], [0.8]])
    values = ("run", "frame", "x"), wide(X, times[..., None], HEIGHT[:3, None, None])
    variables = dict.fromkeys(("eta", "Z"), values) | {"t": (("run", "frame"), times)}
    model = FrontModel().fit(xr.Dataset(variables | {"h": ("run", HEIGHT[:3])}, {"x": X}))
    found = model.predict(t=0.1, h=1.1)
    assert max(error(found[name], wide(X, 0.1, 1.1)) for name in ("eta", "Z")) < 0.02


@pytest.mark.parametrize(
    ("bad", "attributes", "encoding"),
    [
        (9.969209968386869e36, {}, {"_FillValue": None}),
        (-999, {"valid_min": -10.0}, {}),
        (3, {"valid_range": np.array([-100, 20000], "i2")}, {"dtype": "i2", "scale_factor": 1e-4}),
        (-3.2767, {}, {"dtype": "i2", "scale_factor": 1e-4}),
    ],
)
@pytest.mark.filterwarnings("ignore:saving variable")
def test_cf_marks_missing_values_and_bounds_are_no_field(tmp_path, bad, attributes, encoding):
    data = line().assign(edges=(("time", "side"), np.c_[TIME - 0.01, TIME + 0.01]))
    data.time.attrs["bounds"], data.p.attrs, data.p[:, 110:] = "edges", attributes, bad
    data.to_netcdf(tmp_path / "a.nc", engine="h5netcdf", encoding={"p": encoding})
    found = FrontModel().fit(msd.load_fields(tmp_path / "a.nc")).predict(time=0.1).p
    assert found.isnull().values.tolist() == [False] * 110 + [True] * 10
    assert error(found, wide(X, 0.1)) < 0.02


def test_a_duration_is_taken_in_the_parameters_own_units():
    data = line().assign_coords(time=("time", 1000 * TIME, {"units": "ms"}))
    model = FrontModel().fit(data)
    for time in (timedelta(seconds=0.1), np.timedelta64(10**8, "ns")):
        assert model.predict(time=time).p.equals(model.predict(time=100).p)
    assert model.predict_many(time=np.array([100], "m8[ms]")).time == pytest.approx(100)
    with pytest.raises(MsdError, match="duration"):
        FrontModel().fit(line()).predict(time=timedelta(seconds=0.1))


def test_files_that_cannot_be_read_are_called_what_they_are(tmp_path):
    np.save(tmp_path / "a.npy", line().p)
    np.savez(tmp_path / "a.npz", p=1j * line().p.values, x=X, t=TIME)
    line().to_netcdf(tmp_path / "a.nc", engine="h5netcdf", group="flow")
    for name, message in (("a.npy", "savez"), ("a.npz", "p is complex"), ("a.nc", r"\(flow\)")):
        with pytest.raises(MsdError, match=message):
            msd.load_fields(tmp_path / name)


def test_loading_in_threads_leaves_the_warnings_as_they_were():
    msd.load_fields("tube")  # whose imports may add filters of their own
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(msd.load_fields, ["tube"] * 24))
    assert warnings.filters == before
