import dataclasses
import subprocess
import sys

import h5py
import numpy as np
import pytest
import xarray as xr
from sklearn.linear_model import Ridge

from msd_core import MsdError, PaperModel, RefinedModel, load_dataset, load_model, save_model
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.cli.main import main

from .test_dataset_file import FIXTURES, rewritten


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    "changes", [{}, {"regression": "thin-plate", "sigma": 0.1}, {"tau_s": 1}], ids=str
)
def test_a_loaded_model_predicts_exactly_the_same(small, tmp_path, name, changes):
    model = MODELS[name](**changes).fit(small.train)
    save_model(model, tmp_path / "m.nc")
    again = load_model(tmp_path / "m.nc")
    assert (type(again), again.settings) == (type(model), model.settings)
    np.testing.assert_array_equal(again.predict(1.3, 0.77).values, model.predict(1.3, 0.77).values)


def test_error_bars_travel_with_the_model(small, tmp_path):
    model = RefinedModel().fit(small.train).calibrate(small.train)
    save_model(model, tmp_path / "m.nc")
    before, after = (
        each.band(each.predict(1.3, 0.77)) for each in (model, load_model(tmp_path / "m.nc"))
    )
    np.testing.assert_array_equal(before.cp, after.cp)
    assert before.shocks == after.shocks


@pytest.mark.parametrize("name", MODELS)
def test_stored_versions_still_predict_what_they_did(name):
    prediction = load_model(FIXTURES / f"model-v1-{name}.nc").predict(1.3, 0.77)
    with np.load(FIXTURES / "model-v1-predictions.npz") as expected:
        np.testing.assert_allclose(prediction.cp, expected[name], atol=1e-5)


def test_a_model_with_code_in_it_is_not_saved(small, tmp_path):
    with pytest.raises(MsdError, match="hold no code"):
        save_model(PaperModel(regression=Ridge()).fit(small.train), tmp_path / "m.nc")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda file: file.assign_attrs(msd_format_version=99), "newer than this release"),
        (
            lambda file: file.assign(
                {"parts.mollified.pod.mean": file["parts.mollified.pod.mean"] * 2}
            ),
            "checksum",
        ),
        (
            lambda file: file.assign(
                {"parts.mollified.pod.runs": file["parts.mollified.pod.runs"] * 99}
            ),
            "damaged",
        ),
        (lambda file: file.assign_attrs(model="os.system"), "no model"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, change, message):
    with pytest.raises(MsdError, match=f"bad.nc.*{message}"):
        load_model(rewritten(FIXTURES / "model-v1-paper.nc", tmp_path / "bad.nc", change))


def test_a_dataset_is_not_mistaken_for_a_model(small_file):
    with pytest.raises(MsdError, match="a dataset file, not a model file"):
        load_model(small_file)


@pytest.mark.parametrize("how", ["link", "storage"])
def test_a_file_cannot_reach_into_others(small_file, tmp_path, how):
    (tmp_path / "d.nc").write_bytes(small_file.read_bytes())
    with h5py.File(tmp_path / "d.nc", "a") as file:
        if how == "link":
            file["cl"] = h5py.ExternalLink(str(small_file), "alpha")
        else:
            file.create_dataset("cl", (43,), "u1", external=[(str(small_file), 0, 43)])
    with pytest.raises(MsdError, match="other files"):
        load_dataset(tmp_path / "d.nc")


@pytest.mark.slow
def test_fit_then_predict_one_and_many_without_the_dashboard(
    small_file, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert (
        main(
            [
                "fit",
                "--data",
                str(small_file),
                *["--grid", "50", "--model", "refined", "--out", "m.nc"],
            ]
        )
        == 0
    )
    script = (
        "import sys; sys.modules.update(panel=None, bokeh=None); from msd_core.cli.main "
        "import main;"
        "sys.exit(main('predict m.nc --alpha 3 --mach 0.75 --out p.nc'.split()))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    (tmp_path / "t.csv").write_text("AoA;Mach\n3;0,75\n9;0,8\n")
    assert main(["predict", "m.nc", "--cases", "t.csv", "--out", "many.nc"]) == 0
    assert "α = 9.00°, M∞ = 0.800 is outside" in capsys.readouterr().err
    one, many = (xr.load_dataset(name, engine="h5netcdf") for name in ("p.nc", "many.nc"))
    np.testing.assert_allclose(one.cp, load_model("m.nc").predict(3, 0.75).cp, atol=1e-6)
    xr.testing.assert_allclose(many.isel(case=0), one, atol=1e-6)
    assert many.cp_band.dims == ("case", "y", "x") and many.extrapolated.values.tolist() == [
        False,
        True,
    ]


def figures_of(model):
    prediction = model.predict(1.3, 0.77, thickness=0.14)
    parts = [prediction.cp, prediction.wall.cp, prediction.at(0.3, 0.07)]
    parts.append(dataclasses.astuple(prediction.loads))
    if model.name == "refined":
        band = model.band(prediction)
        parts += [band.cp, band.wall_cp, band.drag]
    return np.concatenate([np.ravel(each) for each in parts])


@pytest.mark.parametrize("name", MODELS)
def test_version_2_still_predicts_what_it_did(name):
    found = figures_of(load_model(FIXTURES / f"model-v2-{name}.nc"))
    with np.load(FIXTURES / "model-v2-predictions.npz") as expected:
        np.testing.assert_allclose(found, expected[name], atol=1e-5)


def test_version_3_keeps_its_scale_and_its_field():
    model = load_model(FIXTURES / "model-v3-standard.nc")
    prediction = model.predict(2, 0.79, reynolds=3e6)
    assert prediction.field_name == "u" and "logarithmic scale: reynolds" in repr(model)
    with np.load(FIXTURES / "model-v3-predictions.npz") as expected:
        np.testing.assert_allclose(prediction.values, expected["standard"], atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_a_model_of_shapes_is_stored_exactly_and_opens_in_xarray(family, tmp_path, name):
    model = MODELS[name]().fit(family.train)
    save_model(model.calibrate(family.train) if name == "refined" else model, tmp_path / "m.nc")
    np.testing.assert_array_equal(figures_of(load_model(tmp_path / "m.nc")), figures_of(model))
    assert xr.load_dataset(tmp_path / "m.nc", engine="h5netcdf").conditions.dims == (
        "case",
        "parameter",
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda file: file.assign(mollified_mean=2 * file.mollified_mean),
        lambda file: file.assign_attrs(constants=file.constants.replace("2.5", "3.5")),
    ],
)
def test_a_changed_array_or_constant_is_noticed(tmp_path, change):
    with pytest.raises(MsdError, match="checksum"):
        load_model(rewritten(FIXTURES / "model-v2-refined.nc", tmp_path / "bad.nc", change))
