"""A question about one stated move. The reader guesses, makes the move, and the data answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn

from msd_core.for_app import answers, moves

from ...jobs import Job
from ...labels import SYMBOLS
from ...session import BaseSession
from ...widgets.controls import bar, button, part_of_page
from ...widgets.text import Text

_BUNDLED = {
    "rae2822": "the bundled RAE2822 cases",
    "naca-family": "the NACA family",
    "step": "the step",
}


@dataclass(frozen=True)
class Wording:
    """`question` and `prompt` may name the move's {slider}, {start} and {end}."""

    question: str
    options: tuple[str, ...]
    point: int  # the option that the step teaches. On data that say otherwise, it asks nothing
    reason: str
    prompt: str = "Drag {slider} to {end}."
    shown_by: str = "rae2822"


@dataclass
class Attempt:
    guess: int | None = None
    is_revealed: bool = False


class Question:
    def __init__(
        self,
        wording: Wording,
        move: moves.Move,
        attempt: Attempt,
        session: BaseSession,
        make_move: Callable[[], None],
    ) -> None:
        self._wording, self._attempt, self._session = wording, attempt, session
        symbols = SYMBOLS | {each.name: each.symbol for each in session.space.parameters}
        named = {"start": f"{move.start:.4g}", "end": f"{move.end:.4g}"}
        named["slider"] = symbols.get(move.name, move.name)
        self._buttons = [
            button(each, partial(self._choose, k)) for k, each in enumerate(wording.options)
        ]
        self._asking = pn.Column(
            Text(wording.question.format(**named), "lead", margin=(8, 8, 0, 8)),
            bar(*self._buttons, margin=(0, 4)),
            sizing_mode="stretch_width",
            **part_of_page("step-question"),
        )
        prompt = Text(f"Guess first. {wording.prompt.format(**named)}", align="center")
        self._prompt = bar(
            prompt, button("Show me", partial(self._show, make_move)), margin=(0, 4, 0, 0)
        )
        self._prompt.css_classes = ["prompt"]
        self._feedback = Text(margin=(2, 8))
        self._offer = button(
            f"Open {_BUNDLED[wording.shown_by]}",
            partial(session.open_study, wording.shown_by),
            css_classes=["primary"],
            visible=False,
        )

    def parts(self, slider: Any) -> list[Any]:
        """The slider stands between the prompt that names it and the feedback."""
        feedback = pn.Column(
            self._feedback,
            self._offer,
            sizing_mode="stretch_width",
            **part_of_page("step-feedback"),
        )
        doing = pn.Column(
            self._prompt, slider, feedback, sizing_mode="stretch_width", **part_of_page("controls")
        )
        return [self._asking, doing]

    def update(self, job: Job[answers.Answer], has_moved: bool) -> None:
        wording, attempt, answer = self._wording, self._attempt, job.fresh
        is_void = bool(job.error or (answer and answer.option != wording.point))
        self._asking.visible = self._prompt.visible = not is_void
        self._offer.visible = is_void
        attempt.is_revealed |= is_void or (has_moved and attempt.guess is not None)
        marks = {attempt.guess: "primary"}
        if is_void:
            why = answer.numbers if answer else job.error
            tone, text = "warning", f"The data in use cannot show this step's effect. {why}"
        elif answer and attempt.is_revealed:
            marks = {attempt.guess: "wrong", answer.option: "right"}
            tone, text = self._verdict(answer)
        elif attempt.is_revealed:
            tone, text = "feedback", "Asking the data…"
        else:
            guess = "" if attempt.guess is None else wording.options[attempt.guess]
            tone, text = "feedback", guess and f"You say “{guess}”. Now make the move."
        self._feedback.param.update(tone=tone, text=text)
        for k, each in enumerate(self._buttons):
            each.css_classes = [marks[k]] if k in marks else []

    def _verdict(self, answer: answers.Answer) -> tuple[str, str]:
        right, why = (
            self._wording.options[answer.option],
            f"{self._wording.reason} {answer.numbers}",
        )
        if self._attempt.guess is None:
            return "feedback", f"“{right}”. {why}"
        if self._attempt.guess == answer.option:
            return "feedback right", f"✓ Right. {why}"
        return "feedback wrong", f"✗ No, it is “{right}”. {why}"

    def _choose(self, option: int) -> None:
        self._attempt.guess = option
        self._session.redraw()

    def _show(self, make_move: Callable[[], None]) -> None:
        self._attempt.is_revealed = True
        make_move()
