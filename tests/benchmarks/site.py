"""The exported lesson: its size, and its speed beside the live page's."""

import tempfile
from pathlib import Path

import numpy as np

from msd_core.cli.main import main
from tests.browser.harness import NO_IDLE_WORK, Tab, chromium, panel_serve

from .browser import LATENCY
from .opening import ROUNDS, WATCH, opened
from .timing import duration, header, row, seconds, within

# The question's slider of some steps, and values that are far apart.
DRAGS = {
    0: [0.72, 0.76, 0.8, 0.86, 0.88, 0.82, 0.78, 0.74],
    2: [0.03, 0.06, 0.1, 0.14, 0.18, 0.12, 0.08, 0.05],
    4: [0.03, 0.1, 0.2, 0.3, 0.4, 0.25, 0.15, 0.06],
    9: [0.8, 1.3, 1.8, 2.3, 3.3, 3.8, 2.8, 1.6],
}


def megabytes(files):
    return f"{sum(each.stat().st_size for each in files if each.is_file()) / 1e6:.1f} MB"


def openings(browser, addresses):
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    context.add_init_script(WATCH)
    rounds = []
    for address in addresses * (ROUNDS + 1):
        page, took = opened(context, address)
        rounds.append(took)
        page.close()
    return np.median(np.reshape(rounds, (-1, len(addresses)))[1:], axis=0)


def redraws(browser, addresses, step):
    tabs = [Tab(browser, f"{address}?step={step}") for address in addresses]
    for tab in tabs:
        tab.settle()
    sliders = [tab.page.get_by_role("slider").first.element_handle() for tab in tabs]
    took = [
        [tab.page.evaluate(LATENCY, [each, value]) for tab, each in zip(tabs, sliders, strict=True)]
        for value in DRAGS[step]
    ]
    for tab in tabs:
        tab.page.close()
    return np.median(took, axis=0) / 1000


def run():
    with tempfile.TemporaryDirectory() as folder:
        site = Path(folder, "site")
        took = seconds(main, ["lesson", "--out", str(site)])
        scripts = [each for each in site.glob("static/js/*") if "mathjax" not in each.name]
        header("Export, nothing cached", "The site", "Its first step, with scripts")
        first = megabytes([*scripts, *site.glob("pages/step-0-*")])
        row(duration(took), megabytes(site.rglob("*")), first)
        with chromium() as browser, panel_serve(*NO_IDLE_WORK) as server:
            both = [(site / "index.html").as_uri(), server.url]
            header("Wait", "The site", "The live page", "Ratio", "At most")
            within("Opening the first step", *openings(browser, both), 1)
            for step in DRAGS:
                within(f"Slider to painted frame, step {step}", *redraws(browser, both, step), 1)
