"""What a user waits for: the page to open, and a tab to appear."""

import statistics
import tempfile

import numpy as np

from tests.browser.harness import NO_IDLE_WORK, chromium, panel_serve

from .browser import bare_server
from .timing import header, within

TABS = "Decompose", "Predict", "Modes", "Tune"
ROUNDS = 5
QUIET_MS = 1500  # without a long task, after which the browser counts as done

# Notes when the browser was last busy: the end of a long task, or a click's next frame.
WATCH = """
window.busyUntil = window.clickedAt = 0
const note = (time) => { window.busyUntil = Math.max(window.busyUntil, time) }
new PerformanceObserver((list) => {
  for (const task of list.getEntries()) note(task.startTime + task.duration)
}).observe({type: "longtask", buffered: true})
addEventListener("click", () => { window.clickedAt = performance.now() }, {capture: true})
// A change can be too quick for any long task. It then takes until the page's address follows.
const push = history.pushState
history.pushState = (...state) => {
  push.apply(history, state)
  requestAnimationFrame(() => setTimeout(() => note(performance.now())))
}
"""
UNTIL_QUIET = f"""async () => {{
  const pause = () => new Promise((resolve) => setTimeout(resolve, 100))
  const began = performance.now()
  while (!window.Bokeh?.documents[0]?.is_idle) await pause()
  do await pause(); while (performance.now() - Math.max(began, busyUntil) < {QUIET_MS})
  await window.mollifiedSharp?.settled()
  do await pause(); while (performance.now() - busyUntil < {QUIET_MS})
  return (busyUntil - clickedAt) / 1000
}}"""


def opened(context, url):
    """A new page, and the seconds that it took to open."""
    page = context.new_page()
    page.goto(url, wait_until="commit")
    return page, page.evaluate(UNTIL_QUIET)


def visit(page, tab):
    page.get_by_role("button", name=tab, exact=True).first.click()
    return page.evaluate(UNTIL_QUIET)


def one_round(context, ours, bare):
    """Seconds for the bare page, our page, each first visit, and each return."""
    page, baseline = opened(context, bare)
    page.close()
    page, opening = opened(context, ours)
    first, again = ([visit(page, tab) for tab in TABS] for _ in range(2))
    page.close()
    return [baseline, opening, *first, *again]


def run():
    images = np.random.default_rng(0).uniform(-1, 1, (1, 6, 250, 250))
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        panel_serve(*NO_IDLE_WORK) as ours,
        bare_server(images, folder, "--colour-bars") as bare,
    ):
        context = browser.new_context(viewport={"width": 1440, "height": 900})
        context.add_init_script(WATCH)
        one_round(context, ours.url, bare.url)  # warms the server's caches and the browser's
        rounds = [one_round(context, ours.url, bare.url) for _ in range(ROUNDS)]
    baseline, opening, *visits = np.median(rounds, axis=0)
    header("Until the browser's last long task", "Ours", "Baseline", "Ratio", "At most")
    within("Opening the page", opening, baseline, 1.5)
    for label, times, most in (("First visit", visits[:4], 0.8), ("Coming back", visits[4:], 0.2)):
        within(f"{label} to a tab, mean", statistics.mean(times), baseline, most)
        for tab, seconds in zip(TABS, times, strict=True):
            within(f"{label} to {tab}", seconds, baseline)
