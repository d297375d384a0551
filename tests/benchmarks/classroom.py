"""Many tabs on one server: its memory, and that each tab ends on its own picture."""

import time

import psutil

from tests.browser.classroom import ON_STEP, hold_a_class
from tests.browser.harness import Tab, chromium, panel_serve

from .memory import report, tour
from .timing import header, row

PROMPT_CLEAN_UP = "--unused-session-lifetime", "3000", "--check-unused-sessions", "500"


def run():
    header("Server memory", "Measured", "Limit")
    with chromium() as browser, panel_serve(*PROMPT_CLEAN_UP) as server:
        process = psutil.Process(server.process.pid)

        def megabytes():
            return process.memory_info().rss / 1e6

        def visit(query):
            tab = Tab(browser, server.url + query)
            tab.slider("Kernel width").wait_for()
            tab.settle()
            return tab

        tour(first := visit("?tab=Decompose"))
        before = megabytes()
        others = [visit("?tab=" + ("Decompose", "Predict")[k % 2]) for k in range(10)]
        row("Each of ten further tabs", f"{(megabytes() - before) / 10:.1f} MB", "50 MB")
        for tab in others:
            tab.page.close()
        marks = []
        for count in (0, 8, 8):
            for _ in range(count):
                visit("?tab=Decompose").page.close()
            time.sleep(6)
            marks.append(f"{megabytes():.0f}")
        row("After 0, 8 and 16 opens and closes", ", ".join(marks) + " MB", "no growth")

        first.page.close()
        hold_a_class(lambda query: Tab(browser, server.url + query), size=20)
        assert "Traceback" not in server.log(), server.log()
        print()
        header("Server", "In use", "Peak", "Limit")
        report("Twenty tabs, all ending on the right picture", server)
    with chromium() as browser, panel_serve() as server:
        hold_a_class(lambda query: Tab(browser, server.url + query), 20, ON_STEP)
        assert "Traceback" not in server.log(), server.log()
        report("The same on the step", server)
