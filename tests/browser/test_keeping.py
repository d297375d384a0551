"""The user's work outlasts the history, a change of data and a removal, and tabs are kept."""

import re

from playwright.sync_api import expect

from tests.quick import present

from .harness import QUICK, panel_serve


def test_back_keeps_the_tuning_also_across_data_sets(visit_small):
    tab = visit_small("?tab=Data", fresh=True)
    tab.click("Tune")
    tab.page.wait_for_url("**tab=Tune*")
    tab.type("Kernel width", 0.11)
    tab.page.wait_for_url("**sigma=0.11*")
    tab.choose_data("Shock tube")
    tab.page.wait_for_url("**data=tube*")
    tab.type("Kernel width", 0.004)
    tab.page.wait_for_url("**sigma=0.004*")
    tab.page.evaluate("history.go(-2)")
    tab.sees("In use: small.nc")
    tab.page.wait_for_url("**tab=Data*sigma=0.11*")  # so that a reload keeps it too
    tab.page.go_forward()
    tab.sees("support radius")
    tab.type("Kernel width", 0.12)
    tab.page.wait_for_url("**sigma=0.12*")
    tab.page.go_back()
    tab.page.wait_for_url("**tab=Data*sigma=0.12*")
    tab.page.evaluate("history.go(2)")
    tab.page.wait_for_url("**tab=Tune*data=tube*sigma=0.004*")


def test_the_pin_a_sweep_and_its_order_belong_to_their_data_set(visit_small):
    tab = visit_small("?data=tube&tab=Tune&bench=compare&sigma=0.004", fresh=True)
    tab.settle()
    expect(tab.page.get_by_role("button", name="Return to the pinned")).to_be_disabled()
    tab.click("Pin the current settings")
    tab.page.wait_for_url("**msd_pin=*")
    tab.type("Kernel width", 0.002)
    tab.click("Sweeps")
    tab.click("Run sweep")
    tab.sees("Done, ")
    tab.settle()
    expect(tab.page.locator(".sidebar .verdict").first).to_have_text(re.compile("less error"))
    tab.page.get_by_role("columnheader", name="Gain").click()
    expect(order := tab.page.locator("th[aria-sort=descending]")).to_have_text("Gain")
    for name in ("small.nc", "Shock tube"):
        tab.choose_data(name)
    tab.sees("Done, ")
    expect(order).to_have_text("Gain")
    with tab.page.expect_download() as pending:
        tab.click("CSV")
    assert re.fullmatch(
        r"tube_density-trials_p_left=.*_sigma=0.002.csv", pending.value.suggested_filename
    )
    tab.click("Pin and compare")
    tab.click("Return to the pinned")
    expect(tab.typed("Kernel width")).to_have_value("0.004")


def test_a_tab_that_was_left_is_neither_rebuilt_nor_repainted(visit_small):
    tab = visit_small("?tab=Decompose&alpha=2&mach=0.79", fresh=True)
    tab.settle()
    tab.evaluate("pressure", "void (window.first = Bokeh.index.find_one(m))")
    tab.page.evaluate("window.paints = 0, void first.repainted.connect(() => { paints++ })")
    for name in ("Tune", "Learn", "Decompose"):
        tab.click(name)
        tab.settle()
    assert tab.evaluate("pressure", "[Bokeh.index.find_one(m) === first, paints]") == [True, 0]


def test_the_first_start_shows_the_first_step_until_that_is_ready(visit_small, small_server):
    with panel_serve(*QUICK, env=small_server.environment) as server:
        with present(small_server.switches / "gate"):
            tab = visit_small(url=server.url)
            tab.sees("Dark is suction")
            expect(picture := tab.page.get_by_alt_text("A shock, as")).to_be_visible()
            expect(tab.page.get_by_role("progressbar")).to_have_count(1)
        tab.sees("Whose shock is sharper?")
        expect(picture).to_have_count(0)
        tab.data("start-cfd-data")
        tab.page.close()
