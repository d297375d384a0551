import re

import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import expect

from tests.solver_files import write

from .harness import TAPS


def download(tab, action):
    with tab.page.expect_download() as pending:
        action()
    return pending.value.path()


def test_bad_values_in_a_link_give_a_notice_as_text_and_defaults(visit_small):
    tab = visit_small("?tab=Decompose&sigma=<b>wide</b>&alpha=4", fresh=True)
    tab.sees("sigma=<b>wide</b>")
    expect(tab.typed("Kernel width")).to_have_value("0.075")
    tab.sees("α = 4.00°")


def test_zoom_is_shared_and_survives_a_slider_and_a_change_of_tab(visit_small):
    def span(figure):
        return tab.evaluate(figure, "m.x_range.end - m.x_range.start")

    tab = visit_small("?tab=Decompose", fresh=True)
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


def test_fields_curves_tables_and_figures_download(visit_part):
    tab = visit_part("?tab=Predict")
    tab.settle()
    tab.sees("a test case")
    fields = xr.load_dataset(
        download(tab, lambda: tab.click("Download fields (NetCDF)")), engine="h5netcdf"
    )
    assert abs(fields.cp - fields.cp_reference).mean() < 0.02
    table = pd.read_csv(download(tab, lambda: tab.click("CSV")))
    assert list(table["Error"]) == ["Standard POD", "Paper's model", "Refined model"]
    assert (table.iloc[:, 1] != table.iloc[:, 1].round(6)).all()

    def tool(title):
        tab.page.mouse.move(*tab.point("predict-surface", 0.5, 0))
        with tab.page.expect_download() as pending:
            tab.page.locator(f"[title='{title}']:visible").first.click()
        name = r"rae2822_predict-surface_alpha=[\d.]+_mach=[\d.]+\.(csv|png)"
        assert re.fullmatch(name, pending.value.suggested_filename)
        return pending.value.path()

    curves = pd.read_csv(tool("Download CSV"))
    assert list(curves.columns) == ["series", "x/c", "Cp"]
    assert curves.groupby("series").size()["CFD"] == 208
    assert tool("Save").read_bytes().startswith(b"\x89PNG")


def test_each_data_set_keeps_its_own_settings_also_across_a_reload(visit_small, tmp_path):
    def sigma():
        return tab.typed("Kernel width").input_value()

    tab = visit_small("?tab=Data", fresh=True)
    tab.page.get_by_label("Upload measured Cp").set_input_files(write(tmp_path / "cp", TAPS))
    tab.type("Kernel width", 0.11)
    tab.type("Mach number", 0.77)
    tab.choose_data("RAE2822 airfoil")
    tab.sees("In use: rae2822.nc")
    assert sigma() == "0.075" and not tab.evaluate("data-surface-measured", "m.get_length()")
    tab.choose_data("Shock tube")
    tab.type("Kernel width", 0.004)
    tab.choose_data("small.nc")
    tab.data("data-surface-measured")
    assert (sigma(), tab.typed("Mach number").input_value()) == ("0.11", "0.77")
    tab.page.on("dialog", lambda dialog: dialog.accept())
    tab.page.reload()
    tab.settle()
    tab.choose_data("Shock tube")
    assert sigma() == "0.004"
    tab.go("?tab=Data&data=upload-1&sigma=0.004", (1440, 900))
    tab.sees("an upload that this page does not hold")
    assert sigma() == "0.075"
