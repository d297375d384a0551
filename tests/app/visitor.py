"""A user of the whole page, with its real jobs and threads, but with no browser and no server.

It works the controls that are on show, through the messages that a browser would send them.
"""

import base64
import hashlib
import queue
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace
from unittest import mock
from urllib.parse import parse_qsl

import numpy as np
import panel as pn
from bokeh.document import Document
from bokeh.events import Tap
from bokeh.models import ColumnDataSource

from msd_app.page import Page
from msd_app.widgets.figure_pane import FigurePane
from msd_app.widgets.shell import Shell
from msd_app.widgets.slider import Slider
from msd_app.widgets.table import Table
from msd_app.widgets.text import Text
from msd_app.widgets.upload import Upload

TIMEOUT = 120  # seconds; generous, since the first run compiles


class QueuedDocument(Document):
    """Stands for the server's event loop too. Its callbacks run only in `run_next`."""

    def __init__(self):
        super().__init__()
        self.due = queue.SimpleQueue()

    def add_next_tick_callback(self, callback):
        self.due.put(callback)

    call_soon_threadsafe = add_next_tick_callback

    def add_timeout_callback(self, callback, milliseconds):
        timer = threading.Timer(milliseconds / 5000, self.due.put, [callback])  # a hasty user
        timer.daemon = True
        timer.start()

    def run_next(self):
        """Run one callback. Return False if none came for a moment."""
        try:
            callback = self.due.get(timeout=0.02)
        except queue.Empty:
            return False
        callback()
        return True


class Visitor:
    """One browser tab's page."""

    def __init__(self, data, query, folder):
        self.document, self._folder = QueuedDocument(), folder
        arguments = {name: [text.encode()] for name, text in parse_qsl(query.removeprefix("?"))}
        server = SimpleNamespace(
            curdoc=self.document,
            session_args=arguments,
            onload=self.document.add_next_tick_callback,
            on_session_destroyed=lambda close: setattr(self, "close", lambda: close(None)),
        )
        with (
            mock.patch.multiple(pn, state=server, config=SimpleNamespace()),
            mock.patch("asyncio.get_running_loop", lambda: self.document),
        ):
            self.page = Page(data, None)
        (self.shell,) = self.page.layout.select(Shell)
        self.shell._handle_msg(True)  # the first paint is done

    # Waiting

    def wait_until(self, condition, what=""):
        deadline = time.monotonic() + TIMEOUT
        while not (found := condition()):
            assert time.monotonic() < deadline, f"{what} never came. On show:\n{self.text()}"
            self.document.run_next()
        return found

    def settle(self):
        """Wait until the page belongs to the controls, with no work left."""
        self.wait_until(lambda: not (self.document.run_next() or self.page._jobs.is_busy()), "Rest")

    def sees(self, text):
        self.wait_until(lambda: text in self.text(), repr(text))

    def shows_no_failure(self):
        self.settle()
        assert "server's log has the details" not in self.text()
        assert "cannot be used" not in self.text()

    # Reading

    def shown(self, kind):
        """The parts of this kind that no parent hides."""

        def walk(part):
            hiding = part.styles.get("display"), part.styles.get("visibility")
            if part.visible and hiding[0] != "none" and hiding[1] != "hidden":
                yield part
                for child in part.objects if isinstance(part, pn.layout.ListLike) else ():
                    yield from walk(child)

        return [part for part in walk(self.page.layout) if isinstance(part, kind)]

    def text(self):
        lines = [each.text for each in self.shown(Text)]
        lines += [f"{each.label} {each.remark or each.help}" for each in self.shown(Slider)]
        lines += [each.title for each in self.shown(Table)]
        lines += [" ".join(row) for row in self.rows()]
        lines += [each.label for each in self.shown(pn.widgets.Widget)]
        return "\n".join(lines)

    def rows(self):
        return [[cell for cell, _ in row] for table in self.shown(Table) for row in table.rows]

    def is_stale(self):
        return any(each.tone.startswith("stale") for each in self.shown(Text))

    @property
    def address(self):
        self.settle()
        return dict(parse_qsl(self.shell.query))

    def figures(self):
        return [each.plot for each in self.shown(FigurePane) if each.plot]

    def figure(self, name):
        return self.wait_until(lambda: [f for f in self.figures() if f.name == name], name)[0]

    def _sources(self, name):
        return [s for f in self.figures() for s in f.select(type=ColumnDataSource, name=name)]

    def columns(self, name):
        """The columns of a named data source, once the page is at rest."""
        self.settle()
        return self.wait_until(lambda: self._sources(name), name)[0].data

    def _digest(self, name):
        sources = self._sources(name)
        if not (sources and any(len(column) for column in sources[0].data.values())):
            return None
        digest = hashlib.sha256()

        def add(value):
            if isinstance(value, np.ndarray) and value.dtype != object:
                digest.update(value.tobytes())
            elif isinstance(value, list | tuple | np.ndarray):
                for each in value:
                    add(each)
            else:
                digest.update(repr(value).encode())

        add([column for _, column in sorted(sources[0].data.items())])
        return digest.hexdigest()

    def data(self, name):
        """Wait until a source holds data, and return its digest."""
        return self.wait_until(lambda: self._digest(name), name)

    def wait_for(self, name, digest):
        self.wait_until(lambda: self._digest(name) == digest, f"The same {name}")

    @contextmanager
    def changes(self, *names):
        """The block must change the plotted data of each source."""
        before = {name: self.data(name) for name in names}
        yield
        for name, old in before.items():
            self.wait_until(lambda n=name, old=old: self._digest(n) != old, f"Another {name}")

    # Acting

    def control(self, label, kind=pn.widgets.Widget):
        """The first control on show whose label or placeholder begins with `label`."""

        def find():
            named = (
                (name, each)
                for each in self.shown(kind)
                for name in (each.label, getattr(each, "placeholder", None) or "")
                if name.startswith(label)
            )
            return sorted(named, key=lambda pair: pair[0] != label)

        return self.wait_until(find, label)[0][1]

    def _enabled(self, label, kind):
        return self.wait_until(
            lambda: [w for w in self.shown(kind) if w.label == label and not w.disabled], label
        )[0]

    def click(self, label):
        """A button, or one of a row of choices."""

        def press():
            for each in self.shown(pn.widgets.Button | pn.widgets.RadioButtonGroup):
                if isinstance(each, pn.widgets.Button):
                    if each.label == label and not each.disabled:
                        each.clicks += 1
                        return True
                elif label in each.labels:
                    each.value = each.values[each.labels.index(label)]
                    return True
            return False

        self.wait_until(press, label)

    def choose(self, label, option):
        menu = self.control(label, pn.widgets.Select)
        menu.value = menu.values[menu.labels.index(option)]

    def choose_data(self, name):
        self.choose("Data in use", name)
        self.settle()

    def tick(self, option):
        def boxes():
            return [w for w in self.shown(pn.widgets.CheckBoxGroup) if option in w.labels]

        group = self.wait_until(boxes, option)[0]
        group.value = [*group.value, option]

    def fill(self, label, text):
        self.control(label, pn.widgets.TextInput).value_input = text

    def slider(self, label):
        return self.control(label, Slider)

    def type(self, label, value):
        self.slider(label)._handle_msg({"typed": value})

    def move(self, label, share):
        """Take a slider on a linear scale, move it to a share of its track, and let go."""
        slider = self.slider(label)
        for message in (True, slider.start + share * (slider.end - slider.start), False):
            slider._handle_msg(message)

    def tap(self, figure, x, y):
        self.settle()
        (plot := self.figure(figure))._trigger_event(Tap(plot, x=x, y=y))

    def click_row(self, containing):
        """Click the first row with this cell in a table of cases, and return its cells."""
        self.settle()
        (table,) = (each for each in self.shown(Table) if each.active)
        rows = [[cell for cell, _ in row] for row in table.rows[1:]]
        table._handle_msg(index := next(k for k, row in enumerate(rows) if containing in row))
        return rows[index]

    def go(self, query):
        """To another address, as a link would."""
        self.shell._handle_msg({"address": query.removeprefix("?")})
        self.settle()

    def upload(self, label, *paths):
        button, contents = self.control(label, Upload), [path.read_bytes() for path in paths]
        files = [{"name": p.name, "size": len(c)} for p, c in zip(paths, contents, strict=True)]
        pieces = ({"index": k, "piece": base64.b64encode(c)} for k, c in enumerate(contents))
        for message in ({"files": files}, *pieces, {"done": True}):
            if not button.accept(message):
                break

    def download(self, label):
        """Return the path of the file, which has the name that the page gave it."""
        button = self._enabled(label, pn.widgets.FileDownload)
        content = button.callback().getvalue()
        (path := self._folder / button.filename).write_bytes(content)
        return path
