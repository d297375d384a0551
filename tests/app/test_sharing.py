"""Links, settings and downloads hold what the page shows."""

from urllib.parse import urlencode

import pytest
import xarray as xr

from msd_core import Settings, load_settings
from tests.quick import present
from tests.solver_files import write

FIELDS = "Download fields (NetCDF)"


def test_a_link_reproduces_the_view(visit):
    user = visit("?tab=Decompose")
    user.type("Mach number", 0.78)
    user.type("Kernel width", 0.11)
    user.click("Line cut")
    assert user.address.items() >= {"detail": "cut", "sigma": "0.11"}.items()
    visit(urlencode(user.address)).wait_for("cut-p̃", user.data("cut-p̃"))


def test_settings_go_down_and_up_as_a_file(visit, tmp_path):
    user = visit("?tab=Decompose&sigma=0.04&model=refined")
    path = user.download("Save settings")
    assert load_settings(path) == Settings(sigma=0.04)
    user.go("?tab=Decompose")
    user.sees("for the paper's model.")
    user.upload("Load settings", path)
    user.sees("for the refined model")
    assert user.slider("Kernel width").value == 0.04
    user.upload("Load settings", write(tmp_path / "notes.json", "hello"))
    user.sees("notes.json is not a settings")


def test_a_download_holds_the_model_and_the_bands_on_show(visit):
    def saved():
        return (path := user.download(FIELDS)).name, xr.load_dataset(path, engine="h5netcdf")

    user = visit("?tab=Predict&alpha=2.5&mach=0.8&sigma=0.06")
    name, paper = saved()
    assert name == "small_paper-prediction_alpha=2.5_mach=0.8_sigma=0.06.nc"
    assert (paper.model, paper.alpha, paper.mach) == ("paper", 2.5, 0.8)
    on_wall = user.columns("predict-surface-Standard POD")["y"]
    assert on_wall == pytest.approx(paper.wall_cp_standard.values, abs=1e-5)
    user.click("Error bars")
    name, refined = saved()
    assert name.startswith("small_refined-prediction-with-bands") and refined.model == "refined"
    assert refined.cp.equals(paper.cp_refined.rename("cp")) and refined.cp_band.max() > 0
    user.sees(f"drag {refined.drag:.5f} ± {refined.msd_drag_band:.5f}")


def test_downloads_wait_for_a_refit(visit, switches):
    user = visit("?tab=Predict&alpha=2&mach=0.79")
    old = xr.load_dataset(user.download(FIELDS), engine="h5netcdf")
    with present(switches / "gate"):
        user.type("Kernel width", 0.12)
        assert user.control("Download fields (fitting…)").disabled
        user.click("Data")
        assert user.control("Paper's model").disabled
        user.click("Predict")
        user.sees("Download fields (fitting…)")
    assert not xr.load_dataset(user.download(FIELDS), engine="h5netcdf").cp.equals(old.cp)


def test_the_app_builds_a_report_for_its_settings(visit):
    user = visit("?tab=Data&s0=0.08")
    user.click("Build the report")
    assert "Not the paper&#39;s: s0" in user.download("Download the report").read_text("utf-8")
