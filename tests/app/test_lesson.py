"""Every step of the lesson with every guess, on both databases. The views run without a browser."""

import re

import numpy as np
import panel as pn
import pytest
from bokeh.models import ColumnDataSource

from msd_app import studies
from msd_app.airfoil_session import AirfoilSession
from msd_app.airfoil_state import AirfoilState
from msd_app.host import Host
from msd_app.jobs import Job
from msd_app.views.learn import LearnView
from msd_app.widgets.figure_pane import FigurePane
from msd_app.widgets.slider import Slider
from msd_app.widgets.text import Text
from tests.lesson import STEPS


class JobsAtOnce:
    """Does each job when it is asked for, and keeps timers until `Reader.wait`."""

    def __init__(self):
        self.done, self.timers = {}, {}

    def request(self, name, key, work, *_, **__):
        if name not in self.done or self.done[name].key != key:
            self.done[name] = Job(key, work())
        return self.done[name]

    def debounce(self, name, delay, callback):
        self.timers[name] = callback


class Reader:
    """Works one step's own buttons and sliders."""

    def __init__(self, study, step):
        self.jobs, state = JobsAtOnce(), AirfoilState(study)
        state.step = step
        host = Host(
            self.jobs, lambda: self.view.refresh(), pytest.fail, pytest.fail, None, None, None
        )
        self.view = LearnView(AirfoilSession(state, state.settings, host))
        self.view.refresh()
        self.tested, *self.others = self.view.layout.select(Slider)

    def wait(self):
        while self.jobs.timers:
            self.jobs.timers.popitem()[1]()

    def click(self, label):
        (button,) = (
            each for each in self.view.layout.select(pn.widgets.Button) if each.label == label
        )
        assert button.visible
        button.clicks += 1
        self.wait()

    def move(self, slider, value):
        slider._handle_msg(value)  # as the browser would
        self.wait()

    def text(self):
        return "\n".join(each.text for each in self.view.layout.select(Text))

    def has_verdict(self):
        return "✓ Right" in self.text() or "✗ No" in self.text()

    def picture(self, name):
        panes = self.view.layout.select(FigurePane)
        (source,) = (s for p in panes for s in p.plot.select(type=ColumnDataSource, name=name))
        return [np.asarray(each).tobytes() for column in source.data.values() for each in column]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "step"), [(data, step) for data in ("bundled", "naca") for step in range(9)]
)
def test_a_step_gives_its_verdict_at_the_end_of_its_move_alone(request, monkeypatch, data, step):
    if (data, step) == ("bundled", 8):  # which brings the family
        monkeypatch.setitem(studies._ready, "naca-family", request.getfixturevalue("naca"))
    title, source, options = STEPS[step]
    right = next(each[1:] for each in options if each.startswith("*"))
    reader = Reader(request.getfixturevalue(data), step)
    opening, tested = reader.picture(source), reader.tested
    assert title in reader.text() and len(reader.others) <= 2
    reader.click(options[0].lstrip("*"))
    assert f"You say “{options[0].lstrip('*')}”" in reader.text() and not reader.has_verdict()
    reader.click("Show me")
    assert reader.has_verdict() and reader.picture(source) != opening
    assert "Guess first" not in reader.text() and not re.search(r"\de.?\d\d", reader.text())
    reader.move(tested, tested.start)
    assert "The answer is at the orange mark" in reader.text() and not reader.has_verdict()
    reader.move(tested, tested.mark)
    for option in options:
        reader.click(option.lstrip("*"))
        assert ("✓ Right." if option[0] == "*" else f"✗ No, it is “{right}”.") in reader.text()
    for other in reader.others:
        share = 0.3 if other.value > (other.start + other.end) / 2 else 0.8
        reader.move(other, other.start + share * (other.end - other.start))
        assert "You have also moved" in reader.text() and not reader.has_verdict()
        reader.click("Put it back")
        assert reader.has_verdict()
    reader.click("Reset step")
    assert reader.picture(source) == opening and not reader.has_verdict()
