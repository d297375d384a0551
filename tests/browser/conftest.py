import os

import pytest

from .harness import Tab, chromium, find_chromium, panel_serve


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        reason = "No Chromium on PATH; install it to run the browser tests."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium() as instance:
        yield instance


@pytest.fixture(scope="package")
def server(browser, private_cache):
    with panel_serve() as instance:
        yield instance


@pytest.fixture(scope="package")
def small_server(browser, small_file, private_cache):
    with panel_serve("--args", "--data", str(small_file)) as instance:
        yield instance


@pytest.fixture
def visit_small(visit, small_server):
    """On generated cases, which refit in a moment."""
    logged = len(small_server.log())
    yield lambda query="", **options: visit(query, url=small_server.url, **options)
    assert "Traceback" not in small_server.log()[logged:], small_server.log()[logged:]


@pytest.fixture
def visit(browser, server):
    """Opens tabs, and fails the test on any console error, outside request or traceback."""
    tabs, logged = [], len(server.log())

    def open_tab(query="", url=server.url, **options):
        tabs.append(Tab(browser, url + query, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.close()
    assert "Traceback" not in server.log()[logged:], server.log()[logged:]
    assert [problem for tab in tabs for problem in tab.problems] == []
