from .classroom import hold_a_class
from .harness import panel_serve


def test_no_state_crosses_between_busy_tabs(visit_small):
    hold_a_class(visit_small, size=4)


def test_a_page_built_by_its_websocket_stays_offline(visit_small, small_file):
    """As under --num-procs, where the websocket may reach another process than the page did."""
    forgetful = "--unused-session-lifetime", "1", "--check-unused-sessions", "10"
    with panel_serve(*forgetful, "--args", "--data", str(small_file)) as server:
        tab = visit_small("?tab=Decompose", url=server.url)
        tab.data("sharp-data")
        tab.settle()
        tab.page.close()
