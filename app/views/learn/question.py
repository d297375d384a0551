"""The question of a lesson step.

The reader guesses, moves one slider, and sees the answer. The verdict is shown only while that
slider is at the end of its move and no other has been moved.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn

from msd_core.teaching import answers, moves

from ...attempt import Attempt
from ...jobs import Job
from ...labels import BUNDLED_SETS, SYMBOLS
from ...session import BaseSession
from ...widgets.controls import bar, button, part_of_page
from ...widgets.text import Text
from .lesson_page import panel_controls


@dataclass(frozen=True)
class Script:
    """The wording of a question. `question` and `prompt` may use {slider}, {start} and {end}."""

    question: str
    options: tuple[str, ...]
    # The option that the step teaches. On data that give another answer, the question is hidden.
    taught_option: int
    reason: str
    prompt: str = "Drag {slider} to {end}."
    shown_by: str = "rae2822"  # the bundled data set that shows the effect


@dataclass(frozen=True)
class Progress:
    """The positions of a step's sliders, relative to the question's move."""

    has_started: bool  # the question's slider has left its start
    has_arrived: bool  # it is at the end of the move
    others: tuple[str, ...] = ()  # the other sliders that were moved


class Question:
    """The widgets of a question: its text, its options, its prompt and its feedback."""

    def __init__(
        self,
        wording: Script,
        move: moves.Move,
        session: BaseSession,
        show_me: Callable[[], None],
        put_back: Callable[[], None],
    ) -> None:
        self._wording, self._session, self._attempt = wording, session, Attempt()
        self.is_inapplicable = False  # whether the data in use cannot show the effect
        self._symbols = symbols = SYMBOLS | {
            each.name: each.symbol for each in session.space.parameters
        }
        named = {"start": f"{move.start:.4g}", "end": f"{move.end:.4g}"}
        named["slider"] = symbols.get(move.name, move.name)
        self._goal = "{slider} = {end}".format(**named)
        self._buttons = [
            button(each, partial(self._choose, k), tags=["guess", k])
            for k, each in enumerate(wording.options)
        ]
        self._asking = pn.Column(
            Text(wording.question.format(**named), "lead", margin=(8, 8, 0, 8)),
            bar(*self._buttons, margin=(0, 4)),
            sizing_mode="stretch_width",
            **part_of_page("step-question"),
        )
        self._task, self._instruction = wording.prompt.format(**named), Text(align="center")
        show = button("Show me", show_me, tags=["show"])
        self._prompt = bar(self._instruction, show, margin=(0, 4, 0, 0))
        self._prompt.css_classes = ["prompt"]
        self._feedback = Text(margin=(2, 8))
        self._put_back = button(
            "Put it back", put_back, visible=False, align="start", tags=["put back"]
        )
        self._offer = button(
            f"Open {BUNDLED_SETS[wording.shown_by].phrase}",
            partial(session.open_study, wording.shown_by),
            css_classes=["primary"],
            visible=False,
        )

    def parts(self, slider: Any) -> list[Any]:
        """Return the question's layouts, with `slider` between the prompt and the feedback."""
        feedback = pn.Column(
            self._feedback,
            self._put_back,
            self._offer,
            sizing_mode="stretch_width",
            **part_of_page("step-feedback"),
        )
        return [self._asking, panel_controls(self._prompt, slider, feedback)]

    def update(self, attempt: Attempt, job: Job[answers.Answer], progress: Progress) -> None:
        self._attempt, answer = attempt, job.fresh
        if attempt.guess not in range(len(self._buttons)):  # a link may hold any number
            attempt.guess = None
        self.is_inapplicable = is_inapplicable = bool(
            job.error or (answer and answer.option != self._wording.taught_option)
        )
        is_asked = attempt.guess is not None or attempt.wants_showing
        is_made = progress.has_arrived and not progress.others
        attempt.is_revealed |= is_asked and is_made and not is_inapplicable
        self._instruction.text = self._task if is_asked else f"Guess first. {self._task}"
        self._asking.visible = self._prompt.visible = not is_inapplicable
        self._offer.visible = is_inapplicable
        self._put_back.visible = is_asked and not is_inapplicable and bool(progress.others)
        marks = {attempt.guess: "primary"}
        if is_inapplicable:
            why = answer.numbers if answer else job.error
            tone, text = "warning", f"The data in use cannot show this step's effect. {why}"
        elif not is_asked:
            tone, text = "feedback", "Now choose an answer above." if is_made else ""
        elif progress.others:
            names = " and ".join(self._symbols.get(name, name) for name in progress.others)
            tone, text = "warning", f"You have also moved {names}, which changes the question."
        elif answer and is_made:
            marks = {attempt.guess: "wrong", answer.option: "right"}
            tone, text = self._verdict(answer)
        else:
            tone, text = "feedback", self._interim_feedback(progress, answer is not None)
        self._feedback.param.update(tone=tone, text=text)
        for k, each in enumerate(self._buttons):
            each.css_classes = [marks[k]] if k in marks else []

    def _interim_feedback(self, progress: Progress, has_answer: bool) -> str:
        """Return the feedback before the verdict: what to do next, or what is under way."""
        attempt = self._attempt
        if progress.has_arrived or (attempt.remaining_stops == [] and not has_answer):
            return "Asking the data…"
        if attempt.remaining_stops is not None:
            return f"Moving to {self._goal}…"
        said = (
            "" if attempt.guess is None else f"You say “{self._wording.options[attempt.guess]}”. "
        )
        if progress.has_started or attempt.is_revealed:
            return f"{said}The answer is at the orange mark, {self._goal}."
        return f"{said}Now drag to the orange mark."

    def _verdict(self, answer: answers.Answer) -> tuple[str, str]:
        """Return the tone and the text of the feedback on the reader's guess."""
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
