"""Faults reach the user and leave the page working, and downloads are never stale."""

import shutil
from functools import partial

import pytest
from playwright.sync_api import expect

from tests.quick import present

from .test_sharing import download

START = "?tab=Predict&alpha=2&mach=0.79"


@pytest.fixture
def tab(visit_small):
    tab = visit_small(START)
    tab.data("prediction-data")
    return tab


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
