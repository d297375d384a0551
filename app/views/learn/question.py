"""A question that the reader answers by guessing, and the data by a drag."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from ...widgets.controls import bar, button, part_of_page
from ...widgets.text import Text

Outcome = tuple[int, str]  # which option the data bear out, and the figures that show it


class Question:
    def __init__(
        self, question: str, options: tuple[str, ...], gesture: str, redraw: Callable[[], None]
    ) -> None:
        self._options, self._gesture, self._redraw = options, gesture, redraw
        self._guess: int | None = None
        self._value: Any = None  # of the control, when the guess was made
        self._has_moved = False
        self._buttons = [button(each, partial(self._choose, k)) for k, each in enumerate(options)]
        self._feedback = Text(tone="gesture", margin=(2, 8, 6, 8))
        self.layout = pn.Column(
            Text(f"Guess first: {question}", "lead", margin=(4, 8, 0, 8)),
            bar(*self._buttons, margin=(0, 4)),
            self._feedback,
            sizing_mode="stretch_width",
            **part_of_page("opening"),
        )

    def update(self, value: Any, outcome_of: Callable[[], Outcome | None]) -> None:
        if self._guess is None:
            self._value, self._feedback.text = value, self._gesture
            return
        self._has_moved |= value != self._value
        if not (self._has_moved and (outcome := outcome_of())):
            self._feedback.text = f"You say “{self._options[self._guess]}”. {self._gesture}"
        elif outcome[0] == self._guess:
            self._feedback.text = f"✓ Right. {outcome[1]}"
        else:
            self._feedback.text = f"✗ Here it is “{self._options[outcome[0]]}”. {outcome[1]}"

    def _choose(self, option: int) -> None:
        self._guess = option
        for k, each in enumerate(self._buttons):
            each.css_classes = ["primary"] * (k == option)
        self._redraw()
