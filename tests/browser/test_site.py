"""The exported lesson, against the live page on the same data."""

import base64
import json
import re
import shutil
import subprocess
import sys
import zlib
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from .harness import ROOT, SHOWN_FIGURES, Tab
from .test_learn import EXTENTS, drag_to_mark

# Each figure's title and the numbers of its glyphs, with images in the field's own units.
PICTURES = """() => {
  const flat = (value) => typeof value === "object" && value ? [...value].flatMap(flat) : [value]
  const numbers = ({step, offset, image, ...others}) => image?.length
    ? {size: step[0], values: [...image[0]].map((count) => offset[0] + step[0] * count)}
    : {size: 0, values: flat(Object.entries(others).sort()).filter(Number.isFinite)}
  return Object.fromEntries(SHOWN.map(({model}) => [model.name, {
    title: model.title.text,
    glyphs: model.renderers.flatMap(({data_source: own}) => own ? [numbers(own.data)] : []),
  }]))
}""".replace("SHOWN", SHOWN_FIGURES)
VIEW = "[m.x_range.start, m.x_range.end, m.y_range.start, m.y_range.end]"


@pytest.fixture(scope="module")
def folder(small_server, tmp_path_factory):
    """The site on the quick server's part of RAE2822, in a folder with an awkward name."""
    site = tmp_path_factory.mktemp("web") / "a course" / "lesson"
    site.parent.mkdir()
    command = [sys.executable, "-m", "tests.browser.quick_lesson", "--out", str(site)]
    run = subprocess.run(command, cwd=ROOT, env=small_server.environment, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    return site


class QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address(folder):
    files = partial(QuietFiles, directory=folder.parents[1])
    with ThreadingHTTPServer(("127.0.0.1", 0), files) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://localhost:{server.server_port}/a%20course/lesson/"
        server.shutdown()


@pytest.fixture
def open_site(browser, folder):
    """Opens the site, from the disk unless another place is given."""
    tabs = []

    def open_tab(page="index.html", place="", **options):
        tabs.append(Tab(browser, (place or f"{folder.as_uri()}/") + page, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.close()
    assert [problem for tab in tabs for problem in tab.problems] == []


def words(tab):
    parts = (
        tab.page.locator(".step-panel, .step-headline").locator(".text, li").filter(visible=True)
    )
    return parts.all_text_contents()


def check_same(site, live):
    for tab in (site, live):
        tab.settle()
    assert words(site) == words(live)
    recorded, drawn = (tab.page.evaluate(PICTURES) for tab in (site, live))
    assert recorded.keys() == drawn.keys() and recorded
    for name, figure in drawn.items():
        assert recorded[name]["title"] == figure["title"].removesuffix(" (click to cut)")
        assert any(each["values"] for each in figure["glyphs"]) or figure["title"] == "Guess first"
        for ours, theirs in zip(recorded[name]["glyphs"], figure["glyphs"], strict=True):
            count = max(ours["size"], theirs["size"], 1e-6)
            np.testing.assert_allclose(ours["values"], theirs["values"], 1e-5, count, err_msg=name)


def test_every_step_has_the_live_pages_pictures_and_verdict(open_site, visit_part):
    site, live, verdicts = open_site(), visit_part("?step=0", fresh=True), 0
    for step in range(12):
        check_same(site, live)
        slider = site.page.get_by_role("slider").first
        stops = site.page.evaluate(
            "() => [...Bokeh.documents[0].all_models].find((m) => m.data?.mark != null).data.stops"
        )
        assert len(stops) >= {1: 12, 6: 5}.get(step, 21)  # the rank and the sectors have no more
        for tab in (site, live):
            if (options := tab.page.locator(".step-question button:visible")).count():
                options.nth(step % 2).click()
                tab.sees("You say")
        drag_to_mark(site, slider)
        live.page.get_by_role("slider").first.press("Enter")
        check_same(site, live)
        verdicts += bool(re.search("[✓✗]", " ".join(words(site))))
        for tab in (site, live):
            tab.click("Next")
            tab.page.wait_for_url(f"**step={step + 1}*")
    assert verdicts >= 10
    for tab in (site, live):
        tab.settle()
        tab.drag("Spacing", 1)
        tab.type("Kernel width", 0.01)
    check_same(site, live)
    expect(answer := site.page.get_by_text("so the error is half the root")).to_be_hidden()
    site.page.get_by_text("Answer", exact=True).first.click()
    expect(answer).to_be_visible()


def test_every_control_does_something_from_a_subfolder_of_a_server(open_site, address):
    tab = open_site("?step=1", address, size=(1280, 720))
    tab.settle()
    opening = tab.data("staircase-POD")
    tab.click("Show me")
    tab.sees("“As a stair”. Weights")
    tab.drag("Shock position", 0.1)
    tab.sees("You have also moved x*")
    tab.click("Put it back")
    tab.sees("“As a stair”. Weights")
    tab.click("Next")
    tab.sees("position is random")
    expect(tab.page.get_by_role("slider")).to_have_count(2)  # the third is left out
    tab.page.go_back()
    tab.sees("“As a stair”. Weights")
    tab.click("Reset step")
    tab.wait_for("staircase-POD", opening)
    tab.click("Projector")
    tab.page.wait_for_url("**msd_projector=on")
    tab.settle()
    tab.page.keyboard.press("ArrowLeft")
    tab.sees("Two models predict the pressure")
    tab.page.keyboard.press("Escape")
    tab.sees("computed beforehand")
    tab.sees("From a few hundred")
    expect(tab.page.get_by_role("button", name="in Predict")).to_have_count(0)
    tab.page.get_by_role("link", name="Explore").click()
    tab.sees("Explore the split")
    with tab.changes("mollified-data", "sharp-data", "weight-data"):
        tab.drag("Kernel width", 0.9)
    with tab.changes("pressure-data", "mollified-data"):
        tab.drag("Mach number", 0.55)


def test_keys_go_from_stop_to_stop_and_a_zoom_survives_them(open_site):
    tab = open_site()
    tab.settle()
    home = tab.evaluate("start-refined", VIEW)
    tab.page.mouse.move(*tab.point("start-refined", np.mean(home[:2]), 0.2))
    tab.sees("Cp:")
    tab.page.mouse.wheel(0, -300)
    tab.page.wait_for_timeout(300)
    zoomed, seen = tab.evaluate("start-refined", VIEW), set()
    assert np.ptp(zoomed[:2]) < 0.9 * np.ptp(home[:2])
    for key in ("ArrowRight", "ArrowLeft", "ArrowLeft", "PageDown", "Home"):
        with tab.changes("start-refined-data"):
            tab.slider("Mach number").press(key)
        seen.add(tab.typed("Mach number").input_value())
    assert len(seen) == 5
    tab.settle()
    assert tab.evaluate("start-refined", VIEW) == pytest.approx(zoomed, abs=0.01)
    tab.type("Mach number", 0.77777)
    tab.sees("0.77777 was not computed")


def test_a_phone_fits_the_site_and_a_finger_moves_its_slider(open_site):
    tab = open_site("index.html?step=4", size=(390, 844), has_touch=True, is_mobile=True)
    tab.settle()
    assert not Axe().run(tab.page, "header").violations_count
    box, touch = (
        tab.slider("Score floor").bounding_box(),
        tab.page.context.new_cdp_session(tab.page),
    )

    def finger(kind, share):
        point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})

    finger("touchStart", 0.14)
    for share in (0.4, 0.7):
        with tab.changes("lesson-indicator-data"):
            finger("touchMove", share)
    finger("touchEnd", 0.7)
    for query in ("step=0", "step=12", "tab=Explore"):
        tab.go(f"?{query}", (390, 844))
        assert tab.page.evaluate("document.documentElement.scrollWidth") == 390
        assert all(200 < each["right"] <= 390 for each in tab.page.evaluate(EXTENTS))


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_handout_prints_on_two_pages(open_site, paper):
    tab = open_site("handout.html")
    tab.wait_until_painted("playground")
    expect(tab.page.locator(".equation mjx-container")).to_have_count(6)
    assert tab.page.locator("li").count() >= 8
    assert len(re.findall(rb"/Type\s*/Page\b", tab.page.pdf(format=paper))) == 2


def test_a_missing_file_and_a_wrong_step_are_named(open_site, folder, tmp_path):
    shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns("step-3-0.js"))
    tab = open_site("index.html?step=99", f"{(tmp_path / 'copy').as_uri()}/")
    tab.sees("names no step")
    tab.click("3. A real shock")
    tab.sees("step-3-0.js could not be loaded")
    tab.page.go_back()
    tab.sees("One shock, or a smear?")
    tab.problems.clear()


def test_the_site_holds_no_path_of_this_machine(folder):
    for file in (each for each in folder.rglob("*") if each.is_file()):
        content = file.read_bytes()
        if file.parent.name == "pages":
            items = json.loads(content[content.index(b"[") : -1])
            content = b"".join(zlib.decompress(base64.urlsafe_b64decode(text)) for text, _ in items)
            assert b"https://cdn" not in content
        assert not [p for p in (ROOT, folder.parents[1], sys.prefix) if str(p).encode() in content]
