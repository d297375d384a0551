"""The recording of a page of the lesson: all that it shows, at every stop of its sliders.

A recording has two tracks, so that its size is their sum and not their product. The pictures
depend on the sliders, and on how much of the answer they may show. The question depends on the
reader's attempt, and on where the sliders are relative to the move. player.js replays both.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import panel as pn
from bokeh.document import Document

from msd_core import MsdError
from msd_core.support.progress import report

from ..attempt import Attempt
from ..views.learn.lesson_page import LessonPage
from ..views.learn.lesson_step import LessonStep
from ..views.learn.question import Progress
from ..views.view import View
from ..widgets import style
from ..widgets.controls import column, part_of_page, set_shown
from ..widgets.slider import Slider
from ..widgets.text import Text
from .pool import Pool
from .stops import outward, stops_of
from .tape import Frame, Key, Tape

_BOTH = False, True


class Recorder:
    """One view of a lesson page in a document of its own, ready to be recorded."""

    def __init__(self, view: View[Any], page: LessonPage[Any], pool: Pool) -> None:
        """Store the opening state of `view`, which is `page` or holds it."""
        self._view, self._page, self._pool = view, page, pool
        self._step = page if isinstance(page, LessonStep) else None
        self._problem = Text(tone="warning", margin=(0, 4))
        self._progresses: dict[Progress, int] = {}  # numbered as they are met
        self._redraw()
        self._sliders = self._keep_recorded_controls()
        self._start = [each.stops.index(each.value) for each in self._sliders]
        self._layout = pn.Column(
            column(self._problem, view.layout, margin=(4, 6)),
            sizing_mode="stretch_both",
            styles=style.PAGE,
            **part_of_page("page", "exported"),
        )
        self._document = Document()
        self._document.add_root(self._layout.get_root(self._document))
        self._tape = Tape(self._document, pool)

    @property
    def opening(self) -> int:
        """The number in the pool of the page as it opens."""
        return self._tape.first

    @property
    def problem(self) -> str:
        """Why the page cannot show its effect on this data, or ""."""
        is_inapplicable = self._step and self._step.question.is_inapplicable
        return self._problem.text or (
            "This data cannot show its effect." if is_inapplicable else ""
        )

    def record(self) -> int:
        """Go through all states, store the recording in the pool, and return its number."""
        pictures, progress = self._record_pictures()
        questions, reveals = self._record_question()
        of_question = self._tape.varying(list(questions.values()))
        varying = self._tape.varying(list(pictures.values()))
        recording = {
            "sliders": [each.name for each in self._sliders],
            "start": self._start,
            "pictures": self._track(pictures, [key for key in varying if key not in of_question]),
            "question": self._track(questions, of_question),
            "progress": progress,
            "reveals": reveals,
            "tour": self._tour(),
        }
        return self._pool.add(recording)

    def _redraw(self) -> None:
        try:
            self._view.refresh()
            self._problem.text = ""
        except MsdError as error:
            self._problem.text = str(error)

    def _keep_recorded_controls(self) -> list[Slider]:
        """Give the recorded sliders their stops, and return them. Hide what would do nothing."""
        wanted = self._page.site_stops()
        sliders = {each.name: each for each in self._view.layout.select(Slider)}
        for name, each in sliders.items():
            if name in wanted:
                each.param.update(stops=stops_of(each, *wanted[name]), tags=["slider", name])
            else:
                set_shown(each, False)
        for each in self._view.layout.select(pn.widgets.Widget):
            if not each.tags:
                set_shown(each, False)
        return [sliders[name] for name in wanted]

    def _record_pictures(self) -> tuple[dict[str, Frame], dict[str, int]]:
        """Return the frames by the sliders' stops and what is revealed, and the progresses."""
        frames: dict[str, Frame] = {}
        progress, step = {}, self._step
        orders = (outward(each.stops, each.value, each.mark or 0) for each in self._sliders)
        combinations = list(product(*orders))
        for done, places in enumerate(combinations):
            report("Recording", done / len(combinations))
            values = zip(self._sliders, places, strict=True)
            self._page.state.set_all({str(each.name): each.stops[place] for each, place in values})
            frames |= {_key(*places, *shown): frame for shown, frame in self._by_attempt()}
            if step:
                number = self._progresses.setdefault(step.progress(), len(self._progresses))
                progress[_key(*places)] = number
        return frames, progress

    def _by_attempt(self) -> Iterator[tuple[tuple[bool, bool], Frame]]:
        """Yield the present frame, for each pair of `is_revealed` and `wants_showing`."""
        attempts = self._page.outer.state.attempts
        attempts.clear()
        self._redraw()
        yield (False, False), self._tape.frame()
        for shown in [(False, True), (True, False), (True, True)] if self._step else []:
            attempts[self._page.number] = Attempt(None, *shown)
            with suppress(MsdError):  # the redraw has shown it
                self._page.update()  # the figures alone
            yield shown, self._tape.frame()

    def _record_question(self) -> tuple[dict[str, Frame], list[str]]:
        """Return the frames by attempt and progress, and the keys that reveal the answer."""
        frames: dict[str, Frame] = {}
        reveals: list[str] = []
        if not (step := self._step):
            return frames, reveals
        guesses = None, *range(len(step.wording.options))
        for (progress, number), guess, (is_revealed, wants_showing, is_touring) in product(
            self._progresses.items(), guesses, product(_BOTH, repeat=3)
        ):
            key = _key(
                number, -1 if guess is None else guess, is_revealed, wants_showing, is_touring
            )
            stops = [step.move.end] if is_touring else None
            attempt = Attempt(guess, is_revealed, wants_showing, stops)
            step.question.update(attempt, step.answer_job(), progress)
            frames[key] = self._tape.frame()
            if attempt.is_revealed:
                reveals.append(key)
        return frames, reveals

    def _track(self, frames: dict[str, Frame], keys: Iterable[Key]) -> dict[str, Any]:
        """Return the properties that a track sets, and their values in each of its frames."""
        columns = {key: self._tape.column(key, list(frames.values())) for key in keys}
        return {
            "properties": [(model.id, name) for model, name in columns],
            "frames": {key: [each[k] for each in columns.values()] for k, key in enumerate(frames)},
        }

    def _tour(self) -> dict[str, Any]:
        """Return the stops of the question's slider that Show me visits, and its pace."""
        if not self._step or self._step.question.is_inapplicable:
            return {"stops": [], "seconds": 0}
        stops = np.array(self._sliders[0].stops)
        places = [int(np.abs(stops - value).argmin()) for value in self._step.stops()]
        return {"stops": places, "seconds": self._step.pace}


def _key(*numbers: int) -> str:
    return ",".join(str(int(each)) for each in numbers)
