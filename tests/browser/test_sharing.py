import re

import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import expect

from msd_core import Settings, load_settings


def download(tab, action):
    with tab.page.expect_download() as pending:
        action()
    return pending.value.path()


def test_a_link_reproduces_the_view(visit, server):
    tab = visit("?tab=Decompose")
    tab.type("Mach number", 0.78)
    tab.type("Kernel width", 0.11)
    tab.click("Line cut")
    tab.page.wait_for_url(re.compile("detail=cut.*sigma=0.11"))
    again = visit(tab.page.url.removeprefix(server.url))
    again.wait_for("cut-p̃", tab.data("cut-p̃"))


def test_bad_values_in_a_link_give_a_notice_as_text_and_defaults(visit):
    tab = visit("?tab=Decompose&sigma=<b>wide</b>&alpha=4", fresh=True)
    tab.sees("sigma=<b>wide</b>")
    expect(tab.typed("Kernel width")).to_have_value("0.075")
    tab.sees("α = 4.00°")


def test_zoom_is_shared_and_survives_a_slider_and_a_change_of_tab(visit):
    def span(figure):
        return tab.evaluate(figure, "m.x_range.end - m.x_range.start")

    tab = visit("?tab=Decompose", fresh=True)
    tab.page.mouse.move(*tab.point("pressure", 0.6, 0.2))
    whole = span("pressure")
    tab.page.mouse.wheel(0, -300)
    tab.settle()
    zoomed = span("pressure")
    assert zoomed < 0.8 * whole
    with tab.changes("pressure-data"):
        tab.type("Mach number", 0.8)
    assert span("weight") == pytest.approx(zoomed)
    tab.click("Modes")
    tab.data("mode-data")
    tab.click("Decompose")
    tab.point("pressure", 0, 0)
    assert span("pressure") == pytest.approx(zoomed)


def test_settings_go_down_and_up_as_a_file(visit, tmp_path):
    tab = visit("?tab=Decompose&sigma=0.04")
    path = download(tab, lambda: tab.click("Save settings"))
    assert load_settings(path) == Settings(sigma=0.04)
    tab.click("Reset to the paper's values")
    expect(tab.typed("Kernel width")).to_have_value("0.075")
    tab.page.get_by_label("Load settings").set_input_files(path)
    expect(tab.typed("Kernel width")).to_have_value("0.04")
    (tmp_path / "notes.json").write_text("hello")
    tab.page.get_by_label("Load settings").set_input_files(tmp_path / "notes.json")
    tab.sees("notes.json is not a settings file")
    tab.click("Dismiss")


def test_fields_curves_tables_and_figures_download(visit):
    tab = visit("?tab=Predict")
    tab.settle()
    tab.sees("a test case")
    fields = xr.load_dataset(
        download(tab, lambda: tab.click("Download fields (NetCDF)")), engine="h5netcdf"
    )
    assert abs(fields.cp - fields.cp_reference).mean() < 0.02
    table = pd.read_csv(download(tab, lambda: tab.click("CSV")))
    assert list(table["Error"]) == ["Standard", "Paper's model", "Refined (ours)"]
    assert (table.iloc[:, 1] != table.iloc[:, 1].round(6)).all()

    def tool(title):
        tab.page.mouse.move(*tab.point("predict-surface", 0.5, 0))
        return download(tab, tab.page.locator(f"[title='{title}']:visible").first.click)

    curves = pd.read_csv(tool("Download CSV"))
    assert list(curves.columns) == ["series", "x/c", "Cp"]
    assert curves.groupby("series").size()["CFD"] == 208
    assert tool("Save").read_bytes().startswith(b"\x89PNG")
