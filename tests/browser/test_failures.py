"""Faults reach the user and leave the page working, and downloads are never stale."""

import shutil
from contextlib import contextmanager
from functools import partial

import pytest
import xarray as xr
from playwright.sync_api import expect

from .test_sharing import download

START = "?tab=Predict&alpha=2&mach=0.79"


@pytest.fixture
def tab(visit_small):
    tab = visit_small(START)
    tab.data("prediction-data")
    return tab


@contextmanager
def present(path):
    path.touch()
    try:
        yield
    finally:
        path.unlink()


def test_a_failed_redraw_is_shown_and_made_good(visit_small, small_server):
    tab = visit_small(START, fresh=True)  # in which Modes is yet to be built
    with tab.changes("prediction-data"):
        with present(small_server.switches / "fault"):
            tab.type("Angle of attack", 1.3)
            tab.sees("This could not be drawn (ZeroDivisionError)")
            expect(tab.page.locator(".stale.failed:visible").first).to_be_visible()
            tab.click("Modes")
            expect(tab.page.get_by_role("button", name="Nearest test case")).to_have_count(0)
        tab.click("Predict")
    expect(tab.page.get_by_text("could not be drawn")).to_have_count(0)
    expect(tab.page.locator(".stale:visible")).to_have_count(0)
    assert "ZeroDivisionError: planted" in small_server.log()


def test_a_failed_button_download_or_upload_is_shown_and_works_afterwards(
    tab, small_server, tmp_path
):
    settings = download(tab, lambda: tab.click("Save settings"))
    load = partial(tab.page.get_by_label("Load settings").set_input_files, settings)
    with present(small_server.switches / "fault"):
        for action in (
            lambda: tab.click("Nearest test case"),
            lambda: tab.click("Save settings"),
            load,
        ):
            logged = len(small_server.log())
            action()
            tab.sees("(ZeroDivisionError)")
            assert "Traceback" in small_server.log()[logged:]
            tab.click("Tune" if action is load else "Dismiss")  # its message is beside it
            expect(tab.page.get_by_text("ZeroDivisionError")).to_have_count(0)
    expect(tab.page.get_by_role("button", name="Load settings")).to_be_enabled()
    assert download(tab, lambda: tab.click("Save settings")).read_text() == settings.read_text()


def test_downloads_wait_for_a_refit(tab, small_server):
    def fields():
        path = download(tab, lambda: tab.click("Download fields (NetCDF)"))
        return xr.load_dataset(path, engine="h5netcdf")

    old = fields()
    with present(small_server.switches / "gate"):
        tab.type("Kernel width", 0.12)
        expect(tab.page.get_by_role("button", name="Download fields (fitting…)")).to_be_disabled()
        tab.click("Data")
        expect(tab.page.get_by_role("button", name="Paper's model").first).to_be_disabled()
        tab.click("Predict")
        tab.sees("Download fields (fitting…)")
    assert not fields().cp.equals(old.cp)


def test_the_app_works_without_its_patches_of_bokeh(visit_small):
    assert all(visit_small("?tab=Decompose").page.evaluate("mollifiedSharpPatches").values())
    tab = visit_small("?tab=Decompose", skipped="all", fresh=True)
    assert not any(tab.page.evaluate("mollifiedSharpPatches").values())
    for view, source in (("Decompose", "sharp-data"), ("Predict", "prediction-data")):
        tab.click(view)
        with tab.changes(source):
            tab.slider("Mach number").press("Home" if view == "Predict" else "End")
    tab.settle()
    assert tab.evaluate("prediction", "m.renderers.every((each) => each.level !== 'overlay')")
    tab.click("Errors")
    tab.data("histogram-test-Refined model")


def test_a_sweep_does_not_hold_up_another_visitors_animation(visit_small, small_server):
    tab, other = visit_small("?tab=Tune&bench=sweeps"), visit_small("?data=tube&tab=Predict")
    other.settle()
    with present(small_server.switches / "sweep-gate"):
        tab.click("Run sweep")
        tab.sees("Running the first trial")
        other.click("Make an animation")
        other.sees("Download it (GIF)")
        tab.click("Cancel")


def test_an_import_goes_on_while_the_user_is_elsewhere(
    visit_small, small_server, small_file, tmp_path
):
    tab = visit_small("?tab=Data", fresh=True)
    with present(small_server.switches / "import-gate"):
        mine = shutil.copy(small_file, tmp_path / "mine.nc")
        tab.page.get_by_label("Upload CFD files").set_input_files(mine)
        tab.click("Decompose")  # while the file may still be on its way
        tab.page.get_by_label("Data in use").select_option(label="Shock tube")
        tab.data("whole-data")
    tab.sees("mine.nc is imported")
    tab.choose_data("mine.nc")
    tab.sees("Nearest CFD case")
