"""The server's peak of memory on each bundled database."""

from pathlib import Path

from tests.browser.harness import Tab, chromium, panel_serve

from .timing import header, row

LIMIT = 1700  # MB
_SIZES = "VmRSS:", "VmHWM:"
TOUR = (
    "Source data, Modes, Learn, 5. Align it, Tune, Thresholds, Pin and compare, Errors, "
    "Rank and cost, Data, Predict, Error bars, Loads, Fields"
)


def tour(tab):
    """The heaviest views, and then three refits."""
    for name in TOUR.split(", "):
        tab.click(name)
        tab.settle()
    tab.click("Show thresholds")
    for label, value in (("Kernel width", 0.04), ("Kernel width", 0.1), ("Score floor", 0.1)):
        tab.type(label, value)
        tab.settle()


def report(label, server):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    now, peak = (int(status.partition(key)[2].split()[0]) * 1024 / 1e6 for key in _SIZES)
    row(
        label,
        f"{now:.0f} MB",
        f"{peak:.0f} MB",
        f"{LIMIT} MB" + (" MISSED" if peak > LIMIT else ""),
    )


def run():
    header("After a tour and three refits", "In use", "Peak", "Limit")
    for name in ("rae2822", "naca-family"):
        with chromium() as browser, panel_serve() as server:
            tour(Tab(browser, f"{server.url}?tab=Decompose&data={name}"))
            report(f"`{name}`", server)
