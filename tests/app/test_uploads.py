"""From a user's files to data that is in use."""

import os
from pathlib import Path

import numpy as np
import pytest

import msd_core as msd
from tests import moving_shapes as shapes
from tests.core.fronts.test_command import write_series
from tests.core.test_suspects import spoiled
from tests.moving_fronts import circle, circles, error, step, steps
from tests.solver_files import conservative, flow, o_grid, su2_binary, table, write

CFD = "Upload CFD files"


@pytest.mark.slow
def test_one_uploaded_file_is_decomposed_in_this_tab_alone(visit, tmp_path, monkeypatch):
    user = visit("?tab=Data")
    user.sees("In use: small.nc")
    user.settle()
    assert set(Path(os.environ["MSD_CACHE_DIR"]).glob("Transfer*"))
    monkeypatch.setenv("MSD_CACHE_DIR", str(cache := tmp_path / "cache"))
    user.upload(CFD, write(tmp_path / "run.dat", su2_binary(flow(o_grid()[0], 2, 0.77))))
    user.fill("α (°)", "2")
    for mach, outcome in (("0.6", "far-field Mach number is 0.770"), ("0,77", "In use: run.dat")):
        user.fill("M∞", mach)
        user.click("Import")
        user.sees(outcome)
    user.sees("Read as SU2 binary restart")
    assert msd.load_dataset(user.download("Download dataset")).cases[0].mach == 0.77
    user.click("Decompose it")
    user.sees("α = 2.00°, M∞ = 0.770 (training). Shock in I.")
    assert user.data("indicator-trace")
    for view in ("Modes", "Predict", "Errors"):
        user.click(view)
        user.sees("at least 3 training cases")
    for view in ("Tune", "Thresholds", "Learn", "3. A real shock", "5. Align it"):
        user.click(view)
        user.settle()
    user.sees("too few for a spectrum")
    visit("?tab=Data").sees("In use: small.nc")
    assert not list(cache.glob("Transfer*"))
    user.click("Data")
    user.click("Back to the server's data")
    user.sees("In use: small.nc")


@pytest.mark.slow
def test_a_table_can_name_uploads_but_no_file_on_the_server(visit, tmp_path):
    runs = [
        write(tmp_path / f"{mach}.csv", table(conservative(flow(o_grid()[0], 2, mach))))
        for mach in (0.7, 0.75, 0.8)
    ]
    rows = "".join(f"{run},2,{run.stem}\n" for run in runs)
    user, cases = visit("?tab=Data"), write(tmp_path / "cases.csv", "file,alpha,mach\n" + rows)
    user.upload(CFD, cases)
    user.sees("0.7.csv, which is not among the uploads")
    user.upload(CFD, cases, *runs)
    user.sees("Cases: 3 training, 0 test")
    user.sees("Simulated from 0.7 to 0.8")
    user.sees("The model has no error bars")
    assert msd.load_model(user.download("Paper's model")).predict(2, 0.72).corrections


def test_following_the_pages_own_remedy_imports_a_file(visit, tmp_path):
    gas = flow(o_grid()[0], 2, 0.77)
    columns = {"x": gas.x, "y": gas.y, "u": gas.u, "v": gas.v, "Druck": gas.p}
    run = write(tmp_path / "run.csv", table(columns))
    user, cases = visit("?tab=Data"), write(tmp_path / "c.csv", "file,alpha,mach\nrun.csv,2,0.77")
    user.upload(CFD, cases, run)
    user.sees("type pressure=COLUMN under “Columns with other names”, and press Enter.")
    user.fill("Columns with other names", "pressure=Druck")
    user.control("Columns with other names").param.trigger("enter_pressed")
    user.sees("In use: run.csv")


@pytest.mark.slow
def test_a_dataset_and_a_measurement_are_uploaded(visit, small_file, tmp_path):
    user, taps = visit("?tab=Data"), "1 -0.2\n0.4 1.1\n0 -1.1\n0.5 0.3\n"
    user.upload("Upload measured Cp", write(tmp_path / "tunnel.dat", taps))
    user.sees("which was flipped")
    with user.changes("data-surface-measured"):
        user.click("Flip the sign")
    assert "which was flipped" not in user.text()
    user.upload(CFD, write(tmp_path / "cut.nc", small_file.read_bytes()[:9000]))
    user.sees("cut.nc is not a readable dataset file")
    user.upload(CFD, write(tmp_path / "whole.nc", small_file.read_bytes()))
    user.sees("In use: whole.nc")
    for view, plot in (
        ("Decompose", "surface"),
        ("Predict", "predict-surface"),
        ("Tune", "width-raw"),
    ):
        user.click(view)
        user.data(f"{plot}-measured")


@pytest.mark.slow
def test_a_suspect_case_is_marked_and_can_be_left_out(visit, small_dataset, tmp_path):
    msd.save_dataset(spoiled(small_dataset), tmp_path / "bad.nc")
    user = visit("?tab=Data")
    user.upload(CFD, tmp_path / "bad.nc")
    user.sees("One case is suspect")
    user.click("Decompose")
    marked = user.columns("cases-suspects")
    assert [marked["x"][0], marked["y"][0]] == pytest.approx([0.79, 2])
    user.type("Kernel width", 0.11)
    user.click("Leave them out")
    assert user.address["data"].startswith("upload-") and user.address["sigma"] == "0.11"
    user.click("Data")
    user.sees("Cases: 34 training")
    user.settle()
    assert "One case is suspect" not in user.text()


def test_an_open_import_asks_before_a_reload_and_a_removal_can_be_undone(
    visit, small_file, tmp_path
):
    data = steps(heights=(1, 2, 3))
    np.savez(tmp_path / "runs.npz", p=data.p.values, height=data.height, time=data.time, r=data.x)
    user = visit("?tab=Data")
    user.upload(CFD, tmp_path / "runs.npz")
    user.sees("What is what")
    assert user.shell.holds_uploads
    user.upload(CFD, write(tmp_path / "mine.nc", small_file.read_bytes()))
    user.sees("In use: mine.nc")
    user.type("Kernel width", 0.11)
    user.click("Remove")
    user.sees("In use: small.nc")
    user.click("Undo")
    user.sees("In use: mine.nc")
    assert user.slider("Kernel width").value == 0.11


def open_upload(visit, data, path):
    data.to_netcdf(path, engine="h5netcdf")
    user = visit("?data=tube&tab=Data")
    user.upload(CFD, path)
    user.sees(f"In use: {path.name}")
    return user


@pytest.mark.slow
def test_from_an_upload_of_generated_circles_through_sigma_to_a_model(visit, tmp_path):
    data = circles(heights=(1, 1.5, 2)).rename(p="density", height="ratio")
    user = open_upload(visit, data.assign(split=("case", ["train"] * 21)), tmp_path / "circles.nc")
    user.click("Decompose it")
    with user.changes("sharp-data", "cut-p̃"):
        user.type("Kernel width", 0.06)
    user.click("Data")
    model = msd.load_model(user.download("Front model"))
    own = msd.FrontModel(sigma=0.06).fit(msd.load_fields(tmp_path / "circles.nc"))
    at = {name: float(data[name].mean()) for name in ("ratio", "time")}
    np.testing.assert_allclose(
        model.predict(**at).density_sharp, own.predict(**at).density_sharp, atol=1e-3
    )
    assert model.sigma_ == 0.06 and model.error_bars_


def test_unclear_roles_are_asked_for(visit, tmp_path):
    data, name = steps(heights=(1, 2, 3)), "<b>rho"
    np.savez(
        tmp_path / "runs.npz", **{name: data.p.values}, sigma=data.height, step=data.time, r=data.x
    )
    user = visit("?data=tube&tab=Data")
    user.upload(CFD, write(tmp_path / "cut.npz", (tmp_path / "runs.npz").read_bytes()[:3000]))
    user.sees("truncated")
    user.upload(CFD, tmp_path / "runs.npz")
    user.sees("no dimension of space. To name the parameters, choose “parameter” in the menus")
    assert user.control("Use it").disabled
    user.choose("r: 300", "x")
    user.data("preview-data")
    user.choose("Along axis 3, of 300", "the cases")
    user.sees("r of shape (300,) fits no axis")
    user.choose("Along axis 3, of 300", "r")
    user.click("Use it")
    user.sees("In use: runs.npz")
    user.click("Predict")
    user.type("sigma", 2.5)  # a parameter, which is neither the setting nor the lesson's step
    user.type("step", 0.2)
    assert user.address.items() >= {"msd_p_sigma": "2.5", "msd_p_step": "0.2"}.items()
    found = msd.load_fields(user.download("Download fields (NetCDF)"))
    assert error(found[name], 2.5 * (data.x < 0.45) + 0.1 * data.x) < 0.1
    user.click("Errors")
    user.sees(name)
    user.sees("Go by the cross-validation")


def test_solver_files_without_an_airfoil_are_uploaded(visit, tmp_path):
    write_series(tmp_path)
    user = visit("?data=tube&tab=Data")
    user.upload(CFD, *tmp_path.glob("run*"))
    user.tick("T <K>")
    user.click("Import")
    user.sees("In use: run.pvd")
    found = msd.load_fields(user.download("Download dataset"))["T <K>"][0]
    assert error(found, circle(found.x, found.y, 0, width=0.025).T) < 0.03


@pytest.mark.slow
def test_an_uploaded_ramp_is_drawn_with_its_predicted_wall(visit, tmp_path):
    user = open_upload(visit, shapes.ramp_on_its_own_meshes(41, 21), tmp_path / "ramp.nc")
    user.click("Predict")
    user.settle()
    user.type("angle", 13)
    rings = (ring for shape in user.columns("prediction-blank")["ys"] for p in shape for ring in p)
    assert max(map(max, rings)) == pytest.approx(shapes.ramp_height(1.5, 13), abs=0.01)


@pytest.mark.slow
def test_a_solvers_surface_files_are_not_taken_for_an_airfoil(visit, tmp_path):
    shapes.write_cases(tmp_path, shapes.wing(), lambda case: shapes.block_as_cells(case, "cp"))
    user = visit("?data=tube&tab=Data")
    user.upload(CFD, *sorted(tmp_path.iterdir()))
    user.tick("cp")
    user.click("Import")
    user.sees("Kept the solver's own")
    user.click("Predict")
    user.sees("Pressure loads")


def line_at(times):
    time, x = np.meshgrid(times, np.linspace(0, 1, 50), indexing="ij")
    return {"time": time.ravel(), "x": x.ravel(), "u": step(x, time, width=0.06).ravel()}


def test_a_table_of_times_is_not_asked_for_an_airfoils_conditions(visit, tmp_path):
    user = visit("?data=tube&tab=Data")
    user.upload(CFD, write(tmp_path / "run.csv", table(line_at([0, 0.1, 0.2, 0.3]))))
    user.tick("u")
    user.click("Import")
    user.sees("In use: run.csv")


def test_the_tick_box_acts_on_the_files_that_were_chosen(visit, tmp_path):
    runs = [write(tmp_path / f"{k}.csv", table(line_at([k / 10]))) for k in range(4)]
    rows = "".join(f"{run.name},{k},0.8\n" for k, run in enumerate(runs))
    user = visit("?data=tube&tab=Data")
    user.upload(CFD, write(tmp_path / "cases.csv", "file,alpha,mach\n" + rows), *runs)
    user.sees("no column holds y")
    user.tick("The solver files have no airfoil")
    user.tick("u")
    user.click("Import")
    user.sees("In use: 0.csv and 3 more")


def test_an_uploads_error_goes_with_a_change_of_data(visit, tmp_path):
    user = visit("?tab=Data")
    user.upload(CFD, write(tmp_path / "notes.txt", "To do"))
    user.sees("it has no header")
    user.choose_data("Shock tube")
    user.sees("In use: tube")
    assert "it has no header" not in user.text()


def test_assumptions_stay_on_show_and_uploads_of_one_name_differ(visit, tmp_path):
    x = np.linspace(0, 1, 20)
    np.savez(path := tmp_path / "a.npz", u=step(x, x[:, None] / 3, width=0.1), x=x, t=x / 3)
    user = visit("?data=tube&tab=Data")
    for label in ("a.npz", "a.npz (2)"):
        user.upload(CFD, path)
        user.click("Use it")
        user.sees(f"{label}\nCases: 20")
        user.settle()
        assert "What is what" not in user.text() and "equally long" in user.text()
        assert "“Along axis” when you upload it again." in user.text()
