"""A program written against release 33f03e9, using every name of its reference. Never edit it."""

import json
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import msd_core as msd
from tests.solver_files import conservative, flow, o_grid, table
from tests.synthetic import make_dataset

NAMES = """Band Case CurvedFrame Dataset Decomposition Flow Frame Grid Loads MsdError PaperModel
Prediction RefinedModel Scores Settings Snapshot Snapshots StandardModel Trial cross_validate
decompose evaluate import_cases load_dataset load_model load_settings mollify_step pressure_loads
save_dataset save_model save_settings shock_features to_grid"""
SETTINGS = """sigma=0.075 s0=0.0625 s1=0.5 tau_s=0.125 tau_i=0.0001 energy=0.999 indicator=paper
kernel=wendland front=trace regression=auto mach_midpoint=0.99 mach_steepness=2.0
range_percentile=1.0 centerline=0.0 sector_start=0.0 wake_start=1.0 support_tolerance=0.001
aligned_nodes=150 normal_half_width=3.0 tangent_half_width=3.0 min_snapshots=3
presence_threshold=0.5 mach_per_degree=0.016 feature_threshold=0.125 jump_offset=0.0375"""
SHAPE = 50, 60


@pytest.fixture(scope="module")
def snapshots():
    grid = msd.Grid(nx=60, ny=50, x_min=-0.5, x_max=1.5, y_min=-1, y_max=1)
    return msd.to_grid(make_dataset(), grid=grid, field=None, sound_speed=340, lean=True)


def test_names_and_settings(tmp_path):
    assert set(NAMES.split()) <= set(msd.__all__) and issubclass(msd.MsdError, ValueError)
    for name, value in (pair.split("=") for pair in SETTINGS.split()):
        assert str(getattr(msd.Settings(), name)) == value
    settings = msd.Settings(sigma=0.05).replace(s0=0.1)
    msd.save_settings(settings=settings, path=tmp_path / "s.json")
    assert msd.load_settings(path=tmp_path / "s.json") == settings


def test_data(tmp_path, snapshots):
    (tmp_path / "a.csv").write_text(table(conservative(flow(o_grid()[0]))))
    (tmp_path / "t.csv").write_text("file,alpha,mach\na.csv,2,0.8")
    imported = msd.import_cases(table=tmp_path / "t.csv", airfoil=None, mapping={"cp": ""}, seed=1)
    arrays = {n: getattr(imported.cases[0], n) for n in ("points", "cp", "u", "v", "local_mach")}
    case = msd.Case(alpha=2, mach=0.8, is_test=False, cl=0.3, cd=0.01, **arrays)
    dataset = msd.Dataset([case], imported.airfoil, name="mine", notes=("a note",))
    msd.save_dataset(dataset=dataset, path=tmp_path / "d.nc")
    again = msd.load_dataset(path=tmp_path / "d.nc")
    assert (again.cases[0].cl, again.cases[0].cd, again.notes) == (0.3, 0.01, ("a note",))
    assert dataset.name == "mine" and dataset.cases[0] is case
    assert msd.to_grid(dataset, msd.Grid(20, 20), field=lambda f: f.u)[0].values.shape == (20, 20)

    grid = snapshots.domain.grid
    assert grid.shape == (len(grid.y), len(grid.x)) == SHAPE and grid.dy > grid.dx
    assert (len(snapshots), len(snapshots.train), len(snapshots.test)) == (43, 35, 8)
    assert snapshots.parameters.shape == (43, 2) and len(list(snapshots.select([0, 1]))) == 2
    snapshot = snapshots[snapshots.nearest(alpha=2, mach=0.79)]
    assert isinstance(snapshots, msd.Snapshots) and isinstance(snapshot, msd.Snapshot)
    assert (snapshot.case.alpha, snapshot.case.mach) == (2, 0.79)
    np.testing.assert_allclose(snapshot.values / snapshot.scale, snapshot.cp, atol=1e-6)
    fields = snapshot.flow()
    assert isinstance(fields, msd.Flow)
    assert {each.shape for each in (fields.cp, fields.u, fields.v, fields.local_mach)} == {SHAPE}
    domain, surface = fields.domain, fields.domain.surface
    assert domain.solid.shape == SHAPE and domain.airfoil.shape[1] == 2
    assert surface.x.shape == surface.y.shape == surface.is_upper.shape
    assert surface.sample(field=fields.cp).shape == surface.x.shape


def test_decomposition(snapshots):
    snapshot = snapshots[17]
    parts = msd.decompose(snapshot=snapshot, training=snapshots.train, settings=msd.Settings())
    assert isinstance(parts, msd.Decomposition) and isinstance(parts.frames["I"], msd.Frame)
    np.testing.assert_allclose(parts.mollified + parts.corrections["I"], parts.values, atol=1e-6)
    fields = parts.sharp, parts.indicator, parts.weight, parts.weights["I"], parts.densities["I"]
    assert {each.shape for each in fields} == {SHAPE} and parts.aligned()["I"].shape == (150, 150)
    frame = parts.frames["I"]
    assert np.dot(frame.tangent, frame.normal) == pytest.approx(0)
    assert len(frame.centre) == len(frame.axes()) == len(frame.footprint()) == 2
    x = np.linspace(0, 1, 101)
    step = msd.mollify_step(x=x, position=0.5, jump=2, upstream=1, settings=msd.Settings())
    np.testing.assert_allclose(step.mollified + step.sharp, step.values)
    assert step.density.max() > 1 and step.cumulative[-1] == pytest.approx(1)
    feature = msd.shock_features(cp=snapshot.cp, domain=snapshots.domain, settings=None)["I"]
    assert 0 < feature.x < 1 and feature.y > 0 and np.isfinite(feature.jump)
    loads = msd.pressure_loads(cp=snapshot.cp, alpha=2, domain=snapshots.domain)
    assert isinstance(loads, msd.Loads) and loads.lift > abs(loads.drag) + abs(loads.moment)


@pytest.mark.parametrize("kind", [msd.StandardModel, msd.PaperModel, msd.RefinedModel])
def test_models(tmp_path, snapshots, kind):
    model = kind(msd.Settings(energy=0.9999), sigma=0.08).fit(snapshots.train)
    prediction = model.predict(alpha=1.3, mach=0.77)
    assert isinstance(prediction, msd.Prediction) and not prediction.extrapolated
    total = sum(prediction.corrections.values(), prediction.mollified)
    np.testing.assert_allclose(total / prediction.scale, prediction.cp, atol=1e-5)
    assert prediction.values.shape == SHAPE and set(prediction.frames) <= set(prediction.presence)
    msd.save_model(model=model, path=tmp_path / "m.nc")
    loaded = msd.load_model(path=tmp_path / "m.nc")
    np.testing.assert_array_equal(loaded.predict(1.3, 0.77).cp, prediction.cp)
    scores = msd.evaluate(model=model, snapshots=snapshots.test)
    assert isinstance(scores, msd.Scores)
    assert scores.means() == {"rel_l2": scores.rel_l2.mean(), "cp_mae": scores.cp_mae.mean()}
    by_sector = "position_error", "centroid_error", "jump_error", "missed", "false"
    assert {getattr(scores, name).shape for name in by_sector} == {(8, 4)}


def test_the_refined_model_and_tuning(snapshots):
    model = msd.RefinedModel().fit(snapshots.train).calibrate(training=snapshots.train)
    mollified, corrections = model.split(snapshot=snapshots[17])
    np.testing.assert_allclose(mollified + corrections["upper"], snapshots[17].values, atol=0.01)
    prediction = model.predict(1.3, 0.77)
    band, frame = model.band(prediction=prediction, level=0.8), prediction.frames["upper"]
    assert isinstance(band, msd.Band) and band.level == 0.8 and band.cp.shape == SHAPE
    assert band.surface_cp.shape == snapshots.domain.surface.x.shape and band.expected_error > 0
    assert band.shocks["upper"][0] < band.shocks["upper"][1]
    assert isinstance(frame, msd.CurvedFrame) and frame.x.shape == frame.y.shape
    assert len(frame.centre) == len(frame.axes()) == len(frame.footprint()) == 2
    trial = msd.cross_validate(snapshots, settings=msd.Settings(sigma=0.1), model="paper")
    assert isinstance(trial, msd.Trial) and trial.settings.sigma == 0.1
    assert set(trial.estimate) == set(trial.held_out) == {"rel_l2", "cp_mae"}
    assert trial.ranks["mollified"] > 0


@pytest.mark.slow
def test_commands(tmp_path):
    msd.save_dataset(make_dataset(), tmp_path / "d.nc")
    (tmp_path / "t.csv").write_text("alpha,mach\n1,0.8\n2,0.75")
    data = "--data d.nc --grid 40 --window -0.5 1.5 -1 1 --sound-speed 340 --s0 1/16"
    commands = [
        f"decompose {data} --alpha 2 --mach 0.8 --out parts.nc",
        f"tune {data} --sweep sigma --values 0.1 --model refined --out s.json --json",
        f"evaluate {data} --settings s.json --json",
        f"fit {data} --model refined --out m.nc",
        "predict m.nc --alpha 1 --mach 0.8 --out one.nc",
        "predict m.nc --cases t.csv --out many.nc",
    ]
    script = "from msd_core.cli.main import main\n" + "".join(
        f"assert main({command.split()}) == 0; print('\\f')\n" for command in commands
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stderr
    tuned, errors = map(json.loads, run.stdout.split(b"\f")[1:3])
    assert set(tuned["best"]) == set(tuned["trials"][0]) >= {"settings", "estimate", "ranks"}
    for name in ("standard", "paper", "refined"):
        assert {"rel_l2", "cp_mae"} <= set(errors[name]["test"]) & set(errors[name]["train"])
    parts, one, many = (
        xr.load_dataset(tmp_path / f"{name}.nc", engine="h5netcdf")
        for name in ("parts", "one", "many")
    )
    for file in (parts, one, many):
        assert (file.msd_format, file.msd_format_version, file.sigma) == ("fields", 1, 0.075)
        assert file.solid.dtype == bool and file.solid.dims == ("y", "x") and "x" in file.coords
    assert {"weight", "indicator", "u", "v", "local_mach", "weight_sector"} <= set(parts)
    assert parts.cp_sharp_sector.sel(sector="I").dims == ("y", "x") and parts.split == "train"
    for name in ("cp", "cp_mollified", "cp_sharp", "cp_band"):
        assert (one[name].dims, many[name].dims) == (("y", "x"), ("case", "y", "x"))
    for name in ("alpha", "mach", "extrapolated", "lift", "drag", "moment"):
        assert (one[name].dims, many[name].dims) == ((), ("case",)) and name in one.data_vars
    assert one.extrapolated.dtype == bool and one.model == "refined"
