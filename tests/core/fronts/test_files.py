"""Fields, models and settings as files."""

import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat

import msd_core as msd
from msd_core import MsdError
from tests.moving_fronts import circles

FIXTURES = Path(__file__).parents[2] / "fixtures"
PACKED = {"p": {"dtype": "i2", "scale_factor": 1e-4, "_FillValue": -32768}}


@pytest.mark.parametrize(
    "options",
    [{"engine": "scipy"}, {"engine": "h5netcdf"}, {"engine": "h5netcdf", "encoding": PACKED}],
)
def test_any_netcdf_is_read(tmp_path, options):
    data = circles().assign(split=("case", ["train"] * 6 + ["test"]))
    data.time.attrs["units"] = "seconds since 2020-01-01"
    data.to_netcdf(tmp_path / "a.nc", **options)
    xr.testing.assert_allclose(msd.load_fields(tmp_path / "a.nc"), data, atol=1e-4)


def test_bad_files_are_refused(tmp_path, small_file):
    circles().to_netcdf(path := tmp_path / "a.nc", engine="h5netcdf")
    path.write_bytes(path.read_bytes()[:9000])
    with h5py.File(tmp_path / "huge.nc", "w") as file:
        file.create_dataset("p", (1000, 1000, 1000), "f4", chunks=True)
    with h5py.File(tmp_path / "link.nc", "w") as file:
        file["p"] = h5py.ExternalLink(str(small_file), "cp")
    for name, message in {
        path: "truncated",
        "absent.nc": "absent.nc",
        "huge.nc": "beyond the limit",
        "link.nc": "other files",
        small_file: "load_dataset",
    }.items():
        with pytest.raises(MsdError, match=message):
            msd.load_fields(tmp_path / name)


@pytest.mark.slow
def test_a_saved_model_predicts_the_same_without_opencv(circle_model, tmp_path):
    msd.save_model(circle_model.calibrate(), path := tmp_path / "m.nc")
    loaded, found = msd.load_model(path), circle_model.predict(time=0.1)
    xr.testing.assert_identical(loaded.predict(time=0.1), found)
    xr.testing.assert_identical(loaded.band(found), circle_model.band(found))
    program = (
        "import sys; sys.modules['cv2'] = None; import msd_core as msd; "
        f"print(float(msd.load_model({str(path)!r}).predict(time=0.1).p.sum()))"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert float(printed.stdout) == pytest.approx(float(found.p.sum()), rel=1e-6), printed.stderr


def test_a_saved_model_is_small_and_guarded(tube, tmp_path):
    model, train, _ = tube
    msd.save_model(model, path := tmp_path / "m.nc")
    assert path.stat().st_size < 2 * 4 * (train.density.size + train.pressure.size)
    with h5py.File(path, "r+") as file:
        file["values"][0, 0, 0] += 1
    with pytest.raises(MsdError, match="checksum"):
        msd.load_model(path)


def test_the_stored_files_of_this_version_open():
    model = msd.load_model(FIXTURES / "model-v3-front.nc")
    found = model.predict(time=0.1)
    with np.load(FIXTURES / "model-v3-front-predictions.npz") as expected:
        np.testing.assert_allclose(found.p, expected["p"], atol=1e-5)
        np.testing.assert_allclose(model.band(found).p, expected["band"], rtol=0.01)
    assert msd.load_settings(FIXTURES / "settings-v2.json") == msd.FrontSettings(s0=0.02)


def save_arrays(path, arrays):
    if path.suffix == ".npz":
        np.savez_compressed(path, **arrays, note=np.array([{"pickled": 1}]))
    elif path.stem == "old":
        savemat(path, arrays | {"note": "text", "more": {"a": 1}}, do_compression=True)
    else:
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, values in arrays.items():
                file[name] = np.atleast_2d(values).T
                file[name].attrs["MATLAB_class"] = np.bytes_("double")
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize("name", ["a.npz", "old.mat", "new.mat"])
@pytest.mark.parametrize("order", [("case", "y", "x"), ("x", "y", "case")])
@pytest.mark.parametrize("is_meshed", [False, True])
def test_unnamed_arrays_are_matched_by_their_lengths(tmp_path, name, order, is_meshed):
    data = circles(4, (1, 2), (12, 16)).transpose(*order)
    x, y = (
        each.broadcast_like(data.p.isel(case=0)) if is_meshed else each for each in (data.x, data.y)
    )
    arrays = {"p": data.p, "X": x, "Y": y, "t": data.time, "height": data.height}
    save_arrays(tmp_path / name, {key: each.values for key, each in arrays.items()})
    found = msd.FrontModel().fit(msd.load_fields(tmp_path / name)).predict(t=0.1, height=1.5)
    np.testing.assert_allclose(
        found.p, msd.FrontModel().fit(data).predict(time=0.1, height=1.5).p, atol=1e-3
    )


def test_the_stored_model_of_version_4_opens():
    model = msd.load_model(FIXTURES / "model-v4-front.nc")
    found = model.predict(time=0.12)
    with np.load(FIXTURES / "model-v4-front-predictions.npz") as expected:
        np.testing.assert_allclose(found.p, expected["p"], atol=1e-5)
        np.testing.assert_allclose(model.band(found).p, expected["band"], rtol=0.01, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "condition"),
    [
        ("v5-wing", {"mach": 0.83}),
        ("v5-ramp", {"angle": 13}),
        ("v5-ring", {"time": 0.97}),
        ("v6-runs", {"pl": 2.4, "time": 0.41}),
    ],
)
def test_the_stored_models_of_versions_5_and_6_open(name, condition):
    found = msd.load_model(FIXTURES / f"model-{name}.nc").predict(**condition)
    with np.load(FIXTURES / f"model-{name}-predictions.npz") as expected:
        for variable, values in expected.items():
            np.testing.assert_allclose(found[variable], values, atol=1e-4)
