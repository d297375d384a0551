"""The dashboard on fields without an airfoil."""

import pytest

import msd_core as msd

from .test_sharing import download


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
