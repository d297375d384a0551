import os
from urllib.parse import parse_qs

import pytest

from .harness import NO_IDLE_WORK, QUICK, Tab, check_log, chromium, find_chromium, panel_serve


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        reason = "No Chromium on PATH; install it to run the browser tests."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium("--disable-gpu") as instance:  # emulating one costs more than doing without
        yield instance


@pytest.fixture(scope="package")
def server(browser, private_cache):
    with panel_serve(*NO_IDLE_WORK) as instance:
        yield instance


@pytest.fixture(scope="package")
def small_server(browser, small_file, tmp_path_factory):
    """See quick_server.py. It has a cache of its own, so that a test can tell what it stores."""
    cache, switches = tmp_path_factory.mktemp("small-cache"), tmp_path_factory.mktemp("switches")
    environment = os.environ | {"MSD_CACHE_DIR": str(cache), "MSD_TEST_SWITCHES": str(switches)}
    with panel_serve(*QUICK, "--args", "--data", str(small_file), env=environment) as instance:
        instance.cache, instance.switches, instance.environment = cache, switches, environment
        yield instance


@pytest.fixture(scope="package")
def kept_tabs():
    """Building a page and its views takes most of a test's time, so tests hand them on."""
    return {}


@pytest.fixture
def visit(browser, server, kept_tabs):
    """On the whole bundled sets. A change of settings here costs ten seconds of refits."""
    yield from visits(browser, server, kept_tabs)


@pytest.fixture
def visit_small(browser, small_server, kept_tabs):
    """On generated cases, which refit in a moment."""
    yield from visits(browser, small_server, kept_tabs)


@pytest.fixture
def visit_part(visit_small):
    """On a part of RAE2822, for what needs real shocks as well as quick refits."""
    return lambda query, **options: visit_small(f"{query}&data=rae2822", **options)


def visits(browser, server, kept_tabs):
    """Opens tabs, and fails the test on any console error, outside request or traceback.

    A test's first tab is the last one on the same data, unless it must be `fresh`: to test how a
    page starts, or since it leaves behind what an address does not reset, such as a zoom.
    """
    tabs, logged = [], len(server.log())

    def open_tab(query="", url=server.url, fresh=False, size=(1440, 900), **options):
        data = parse_qs(query.removeprefix("?")).get("data", [""])[0]
        key = None if fresh or tabs or url != server.url else (url, data, *options.items())
        if key in kept_tabs:
            kept_tabs[key].go(query, size)
        tabs.append(kept_tabs.get(key) or Tab(browser, url + query, size, **options))
        if key:
            kept_tabs[key] = tabs[-1]
        return tabs[-1]

    yield open_tab
    problems = [problem for tab in tabs for problem in tab.problems]
    for tab in tabs:
        tab.problems.clear()
        tab.let_go() if tab in kept_tabs.values() else tab.page.close()
    check_log(server.log()[logged:])
    assert problems == []
