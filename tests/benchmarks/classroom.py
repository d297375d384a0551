"""Many tabs on one server: its memory, and that each tab ends on its own picture."""

import time
from pathlib import Path

import psutil

from tests.browser.classroom import hold_a_class
from tests.browser.harness import Tab, chromium, panel_serve

from .timing import header, row

PROMPT_CLEAN_UP = "--unused-session-lifetime", "3000", "--check-unused-sessions", "500"
TOUR = (
    "Source data, Modes, Learn, 5. Align it, Tune, Thresholds, Pin and compare, Errors, "
    "Rank and cost, Data, Predict, Error bars, Loads, Fields"
)


def tour(tab):
    for name in TOUR.split(", "):
        tab.click(name)
        tab.settle()
    return tab


def peak_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def run():
    header("Server memory", "Measured", "Limit")
    with chromium() as browser, panel_serve() as server:
        tab = tour(Tab(browser, server.url + "?tab=Decompose&data=naca-family"))
        tab.type("Kernel width", 0.05)
        tab.settle()
        peak = peak_megabytes(server.process)
        row("The family: peak, after a tour and a refit", f"{peak:.0f} MB", "1500 MB")
    with chromium() as browser, panel_serve(*PROMPT_CLEAN_UP) as server:
        process = psutil.Process(server.process.pid)

        def megabytes():
            return process.memory_info().rss / 1e6

        def visit(query):
            tab = Tab(browser, server.url + query)
            tab.slider("Kernel width").wait_for()
            tab.settle()
            return tab

        first = tour(visit("?tab=Decompose"))
        row("One tab, after a tour of the heaviest views", f"{megabytes():.0f} MB", "1500 MB")
        for label, values in (("Kernel width", (0.04, 0.06, 0.1)), ("Score floor", (0.04, 0.1))):
            for value in values:
                first.type(label, value)
                first.settle()
        first.click("Reset to the paper's values")
        first.settle()
        row("Its peak, after five refits more", f"{peak_megabytes(process):.0f} MB", "1500 MB")

        before = megabytes()
        others = [visit("?tab=" + ("Decompose", "Predict")[k % 2]) for k in range(10)]
        row("Each of ten further tabs", f"{(megabytes() - before) / 10:.1f} MB", "50 MB")
        for tab in others:
            tab.page.close()
        marks = []
        for count in (0, 25, 25):
            for _ in range(count):
                visit("?tab=Decompose").page.close()
            time.sleep(6)
            marks.append(f"{megabytes():.0f}")
        row("After 0, 25 and 50 opens and closes", ", ".join(marks) + " MB", "no growth")

        first.page.close()
        hold_a_class(lambda query: Tab(browser, server.url + query), size=20)
        assert "Traceback" not in server.log(), server.log()
        row("Twenty tabs, all ending on the right picture", f"{megabytes():.0f} MB", "")
