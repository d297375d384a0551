"""The dashboard on fields without an airfoil."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import msd_core as msd
from tests.core.fronts.test_command import write_series
from tests.moving_fronts import circle, circles, error, steps

from .test_data import upload
from .test_sharing import download


def test_from_an_upload_of_generated_circles_through_sigma_to_a_model(visit_small, tmp_path):
    data = circles(heights=(1, 1.5, 2)).rename(p="density", height="ratio")
    data = data.assign(split=("case", ["train"] * 21))
    data.to_netcdf(path := tmp_path / "circles.nc", engine="h5netcdf")
    tab = visit_small("?tab=Data", fresh=True)
    upload(tab, "Upload CFD files", path)
    tab.sees(f"In use: {path.name}")
    tab.click("Decompose it")
    with tab.changes("sharp-data", "cut-p̃"):
        tab.type("Kernel width", 0.06)
    tab.click("Data")
    tab.settle()
    model = msd.load_model(download(tab, lambda: tab.click("Front model")))
    data = msd.load_fields(path)
    own = msd.FrontModel(sigma=0.06).fit(data.sel(case=data.split == "train"))
    at = {name: float(data[name].mean()) for name in ("ratio", "time")}
    np.testing.assert_allclose(
        model.predict(**at).density_sharp, own.predict(**at).density_sharp, atol=1e-3
    )
    assert model.sigma_ == 0.06 and model.error_bars_


def test_the_step_follows_its_controls(visit):
    tab = visit("?data=step&time=1&mach=2.9")
    tab.sees("mach = 2.9, time = 1 (training)")
    start, end = tab.point("whole", 0.3, 0.9), tab.point("whole", 1.5, 0.4)
    with tab.changes("cut-p"):
        tab.page.mouse.move(*start)
        tab.page.mouse.down()
        tab.page.mouse.move(*end, steps=4)
        tab.page.mouse.up()
    tab.settle()
    ends = tab.evaluate("whole-cut", "[...m.data.x, ...m.data.y]")
    assert ends == pytest.approx([0.3, 1.5, 0.9, 0.4], abs=0.03)
    tab.page.wait_for_url("**msd_cut=0.1,0.9,0.5,0.4*")
    with tab.changes("whole-data", "schlieren-data"):
        tab.page.get_by_label("Field", exact=True).select_option("pressure")
    tab.click("Moving frame")
    with tab.changes("frame-grid", "indicator-data"):
        tab.click("Play time")
    tab.let_go()
    parts = msd.load_fields(download(tab, lambda: tab.click("Download fields (NetCDF)")))
    assert parts.pressure_indicator.max() == 1


def test_predict_opens_on_a_test_case_and_exports_an_animation(visit_small):
    tab = visit_small("?data=tube&tab=Predict")
    tab.sees("a test case, which no model has seen")
    tab.settle()
    tab.click("Flip")
    tab.wait_for("prediction-data", tab.data("reference-data"))
    tab.click("Make an animation")
    with Image.open(download(tab, lambda: tab.click("Download it (GIF)"))) as animation:
        assert animation.n_frames > 50
    tab.click("Error bars")
    tab.sees("% of the solver's values")
    tab.settle()
    saved = msd.load_fields(download(tab, lambda: tab.click("Download fields (NetCDF)")))
    for name, source in (("density", "band-prediction-data"), ("density_band", "band-width-data")):
        assert tab.evaluate(source, "Array.from(m.data.y)") == pytest.approx(saved[name], abs=1e-5)
    assert error(saved.density, saved.density_reference) < error(
        saved.density_standard, saved.density_reference
    )
    tab.type("time", 0.9)
    tab.sees("this is extrapolation")


def test_the_tuner_and_the_errors_of_the_tube(visit_small):
    tab = visit_small("?data=tube&tab=Tune&bench=sweeps&sigma=0.002")
    tab.click("Run sweep")
    tab.sees("Done, ")
    tab.click("Apply the recommended")
    tab.sees("Applied: a gain of")
    assert float(tab.typed("Kernel width").input_value()) > 0.004
    tab.click("Reset to the defaults")
    for label in ("Thresholds", "Pin and compare", "Errors", "Maps", "Cases", "Summary"):
        tab.click(label)
        tab.settle()
        tab.shows_no_failure()
    tab.sees("Front model wins on the test cases")
    tab.click("Cases")
    row = tab.page.get_by_role("row").filter(has_text="test").first
    in_errors = row.get_by_role("cell").nth(4).inner_text()
    row.click()
    in_predict = tab.page.get_by_role("row").filter(has_text="Front model").get_by_role("cell")
    expect(in_predict.last).to_have_text(in_errors)


def test_unclear_roles_are_asked_for_and_names_stay_text(visit_small, tmp_path):
    data, name = steps(heights=(1, 2, 3)), "<b>rho"
    np.savez(
        tmp_path / "runs.npz", **{name: data.p.values}, sigma=data.height, step=data.time, r=data.x
    )
    (tmp_path / "cut.npz").write_bytes((tmp_path / "runs.npz").read_bytes()[:3000])
    tab = visit_small("?data=tube&tab=Data", fresh=True)
    upload(tab, "Upload CFD files", tmp_path / "cut.npz")
    tab.sees("truncated")
    upload(tab, "Upload CFD files", tmp_path / "runs.npz")
    tab.sees("no dimension of space. Choose each array's role in its menu.")
    expect(tab.page.get_by_role("button", name="Use it")).to_be_disabled()
    tab.page.get_by_label("r: 300").select_option("x")
    tab.data("preview-data")
    tab.page.get_by_label("Along axis 3, of 300").select_option("the cases")
    tab.sees("r of shape (300,) fits no axis")
    tab.page.get_by_label("Along axis 3, of 300").select_option("r")
    tab.click("Use it")
    tab.sees("In use: runs.npz")
    tab.click("Predict")
    tab.type("sigma", 2.5)  # a parameter, which is neither the setting nor the lesson's step
    tab.type("step", 0.2)
    tab.page.wait_for_url("**msd_p_sigma=2.5&msd_p_step=0.2*")
    tab.settle()
    found = msd.load_fields(download(tab, lambda: tab.click("Download fields (NetCDF)")))
    assert error(found[name], 2.5 * (data.x < 0.45) + 0.1 * data.x) < 0.1
    tab.click("Errors")
    tab.sees(name)
    tab.sees("Go by the cross-validation")


def test_solver_files_without_an_airfoil_are_uploaded(visit_small, tmp_path):
    write_series(tmp_path)
    tab = visit_small("?data=tube&tab=Data", fresh=True)
    upload(tab, "Upload CFD files", *tmp_path.glob("run*"))
    tab.page.get_by_label("T <K>").check()
    tab.click("Import")
    tab.sees("In use: run.pvd")
    found = msd.load_fields(download(tab, lambda: tab.click("Download dataset")))["T <K>"][0]
    assert error(found, circle(found.x, found.y, 0, width=0.025).T) < 0.03


def test_the_lessons_step_beyond_airfoils(visit):
    tab = visit("?step=9", fresh=True)
    tab.click("Front model")
    with tab.changes("beyond-front-data", "beyond-standard-data"):
        tab.click("Show me")
    tab.sees("✓ Right.")
    tab.drag("Time", 0.7)
    tab.sees("The answer is at the orange mark")
    tab.click("Open this flow in Predict")
    tab.page.wait_for_url("**tab=Predict*data=step*")
    tab.sees("a test case, which no model has seen")
