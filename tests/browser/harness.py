"""A server on the loopback address and a Chromium tab on it, for tests and benchmarks."""

import json
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlparse

from playwright.sync_api import TimeoutError as BrowserTimeoutError
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
TIMEOUT = 120  # seconds; generous, since the first start compiles
expect.set_options(timeout=30_000)
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
NO_IDLE_WORK = "--setup", str(Path(__file__).with_name("without_idle_work.py"))
QUICK = "--setup", str(Path(__file__).with_name("quick_server.py"))
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

# The views of the figures on show. Those of the tabs that were left are still in the page.
SHOWN_FIGURES = """[...Bokeh.index.all_views()].filter(
  (view) => view.model.type === "Figure" && view.el.checkVisibility()
)"""
# The model of that name: the one on show, or else the newest.
NAMED = """((all) => (
  all.length > 1 && all.findLast((m) => SHOWN.some((view) => view.model.references().has(m)))
) || all.at(-1))(
  [...window.Bokeh?.documents[0]?.all_models ?? []].filter((each) => each.name === name)
)""".replace("SHOWN", SHOWN_FIGURES)
# A digest of a named data source, or null while it is missing or empty.
DIGEST = """(name) => {
  const source = NAMED
  if (!source?.get_length()) return null
  let [sum, count] = [0, 0]
  const add = (value) => {
    if (typeof value === "number") sum += (value || 0) * (1 + (count++ % 97))
    else if (typeof value === "object" && value !== null) for (const item of value) add(item)
  }
  for (const key of Object.keys(source.data).sort()) add(source.data[key])
  return `${count}:${sum}`
}""".replace("NAMED", NAMED)

# What a page that does not settle is waiting for.
UNSETTLED = """async () => {
  const [views, [page]] = [[...Bokeh.index.all_views()], Bokeh.documents]
  const late = (view) => new Promise((resolve) => setTimeout(resolve, 2000, view.model.type))
  const kindIfLate = (view) => Promise.race([view.ready.then(() => null), late(view)])
  const pending = await Promise.all(views.map(kindIfLate))
  const models = [...page.all_models]
  return {
    isLoaded: page.is_idle,
    answer: mollifiedSharp.lastAnswer,
    frame: models.find((each) => "holds_uploads" in each)?.frame,
    job: models.find((each) => each.tone === "status")?.text,
    movingSliders: mollifiedSharp.movingSliders.size,
    viewsNotReady: pending.filter(Boolean),
  }
}"""

# Where a slider's thumb is, and how far one step takes it, as shares of the track.
THUMB = "(e) => [e.valueAsNumber - e.min, e.step].map((length) => length / (e.max - e.min))"
THUMB_WIDTH = 16
TAPS = "1 0.2\n0.4 -3.5\n0 1.1\n0.5 -0.3\n"  # a measurement with more suction than any case


def find_chromium():
    return next(filter(None, map(shutil.which, NAMES)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running(module_and_arguments, port, route="app", **options):
    """Run a server for the block, and then check its log."""
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", *module_and_arguments], stdout=output, stderr=output, **options
        )
        try:
            deadline = time.monotonic() + TIMEOUT
            while not _listening(port):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.02)
            url = f"http://localhost:{port}/{route}"
            yield SimpleNamespace(url=url, process=process, log=log.read_text)
        finally:
            process.kill()
            process.wait()
        check_log(log.read_text())


def check_log(text):
    """Fail on any traceback in a server's log, other than those of planted faults.

    Bokeh also logs one of its own if a tab closes while a message of that tab is on its way.
    """
    tracebacks = text.split("Traceback (most recent call last)")[1:]
    expected = "ZeroDivisionError: planted", "in session\n    assert self._session is not None"
    unexpected = [each for each in tracebacks if not any(mark in each for mark in expected)]
    assert not unexpected, text


def panel_serve(*arguments, app="app", **options):
    port = free_port()
    where = ["--address", "127.0.0.1", "--port", str(port)]
    where += ["--allow-websocket-origin", f"localhost:{port}"]
    command = ["panel", "serve", str(app), *where, *arguments]
    return running(command, port, Path(app).stem, cwd=ROOT, **options)


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=[*QUIET, *flags])
        yield browser
        browser.close()


class Tab:
    """One browser tab. It notes every console error and every request to another host."""

    def __init__(self, browser, url, size=(1440, 900), skipped=(), script="", **options):
        """`skipped` names the patches of Bokeh to do without, or is "all". `script` runs first."""
        self.page = page = browser.new_page(
            viewport={"width": size[0], "height": size[1]}, **options
        )
        self.problems = []
        page.set_default_timeout(1000 * TIMEOUT)
        page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        page.on("request", self._check_host)
        test = "true" if skipped == "all" else f"{json.dumps(list(skipped))}.includes(name)"
        page.add_init_script(f"window.mollifiedSharpSkips = (name) => {test}; {script}")
        page.goto(url)

    def go(self, query, size):
        """To another address, as a link would, but without loading the page again."""
        self.page.wait_for_function("() => window.Bokeh?.documents[0]?.is_idle")
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.evaluate(
            """(query) => {
              history.pushState(null, "", query || "?")
              dispatchEvent(new PopStateEvent("popstate"))
              scrollTo(0, 0)
            }""",
            query,
        )
        self.settle()

    def let_go(self):
        self.page.mouse.up()
        for each in self.page.locator(".play[aria-pressed=true]").all():
            each.click()

    def _check_host(self, request):
        if urlparse(request.url).hostname not in ("localhost", None):
            self.problems.append(f"request to {request.url}")

    def data(self, name):
        """Wait until a source holds data, and return its digest."""
        return self.page.wait_for_function(DIGEST, arg=name).json_value()

    def wait_for(self, name, digest, same=True):
        test = f"([name, digest]) => (({DIGEST})(name) === digest) === {str(same).lower()}"
        self.page.wait_for_function(test, arg=[name, digest])

    @contextmanager
    def changes(self, *names):
        """The block must change the plotted data of each source."""
        before = {name: self.data(name) for name in names}
        yield
        for name, digest in before.items():
            self.wait_for(name, digest, same=False)

    def evaluate(self, name, expression):
        """Some JavaScript on the named Bokeh model `m`."""
        self.page.wait_for_function(f"(name) => !!{NAMED}", arg=name)
        return self.page.evaluate(f"(name) => {{ const m = {NAMED}; return {expression} }}", name)

    def slider(self, label):
        return self.page.get_by_role("slider", name=label).first

    def hold_slider_at(self, slider, share, moves=3, between=lambda: None):
        """Take a slider by its thumb, drag it to a share of its track, and keep the button down.

        The server answers between any two moves, and the thumb must follow each of them.
        `slider` is a label or a locator.
        """
        slider = self.slider(slider) if isinstance(slider, str) else slider
        slider.scroll_into_view_if_needed()
        box, (start, step) = slider.bounding_box(), slider.evaluate(THUMB)

        def move_to(place):
            x = box["x"] + THUMB_WIDTH / 2 + place * (box["width"] - THUMB_WIDTH)
            self.page.mouse.move(x, box["y"] + box["height"] / 2)

        move_to(start)
        self.page.mouse.down()
        for move in range(1, moves + 1):
            move_to(place := start + (share - start) * move / moves)
            self.page.wait_for_function("() => !mollifiedSharp.movingSliders.size")
            between()
            thumb, step = slider.evaluate(THUMB)
            name = slider.get_attribute("aria-label")
            assert abs(thumb - place) < 0.03 + step, f"{name} let go at move {move}"

    def drag(self, slider, share, **options):
        self.hold_slider_at(slider, share, **options)
        self.page.mouse.up()

    def typed(self, label):
        return self.page.get_by_role("spinbutton", name=label).first

    def type(self, label, value):
        self.typed(label).fill(str(value))
        self.typed(label).press("Enter")

    def choose_data(self, name):
        """From the menu in the header."""
        self.page.get_by_label("Data in use").select_option(label=name)
        self.page.wait_for_timeout(200)  # Panel holds a widget's change back for a moment
        self.settle()

    def click(self, label):
        self.page.get_by_role("button", name=label, exact=True).first.click()

    def wait_until_painted(self, figure):
        self.page.wait_for_function(
            """(name) => {
              const m = NAMED
              return m && Bokeh.index.find_one(m)?.has_finished() && m.inner_width > 50
            }""".replace("NAMED", NAMED),
            arg=figure,
        )

    def point(self, figure, x, y):
        """The page position of data coordinates in a named figure."""
        self.wait_until_painted(figure)
        self.page.wait_for_timeout(300)  # the ranges follow the layout
        return self.evaluate(
            figure,
            f"""((view) => {{
              const box = view.canvas_view.el.getBoundingClientRect()
              const {{x_scale, y_scale}} = view.frame
              return [box.x + x_scale.compute({x}), box.y + y_scale.compute({y})]
            }})(Bokeh.index.find_one(m))""",
        )

    def text(self, text):
        """The elements on show that hold this text."""
        return self.page.get_by_text(text).filter(visible=True)

    def sees(self, text):
        expect(self.text(text).first).to_be_visible(timeout=1000 * TIMEOUT)

    def shows_no_failure(self):
        expect(self.page.get_by_text("server's log has the details")).to_have_count(0)
        expect(self.page.get_by_text("cannot be used")).to_have_count(0)

    def resize(self, size):
        """Change the window's size, and wait until the figures have followed."""
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.wait_for_timeout(100)  # a resize is noticed a frame later
        self.settle()

    def settle(self):
        """Wait until the picture belongs to the controls, with no work left but idle work."""
        self.page.wait_for_function("() => window.mollifiedSharp?.settled !== undefined")
        self.page.evaluate(
            """() => {
              window.isSettled = false
              mollifiedSharp.settled().then(() => { window.isSettled = true })
            }"""
        )
        try:
            self.page.wait_for_function("() => window.isSettled")
        except BrowserTimeoutError:
            raise AssertionError(f"Never settled: {self.page.evaluate(UNSETTLED)}") from None
