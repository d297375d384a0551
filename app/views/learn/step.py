"""The frame of a lesson step: one idea, its equation, its controls and its figure."""

from typing import Any, ClassVar

import panel as pn

from msd_core import Settings

from ...labels import departures, summarize
from ...widgets import style
from ...widgets.controls import bar, button, column, part_of_page, row
from ...widgets.equation import Equation
from ...widgets.text import Text
from ..view import View
from .question import Outcome, Question

PANEL_WIDTH = 430


class Step(View):
    short: ClassVar[str]
    title: ClassVar[str]
    idea: ClassVar[str]
    equation: ClassVar[str] = ""
    gesture: ClassVar[str]
    question: ClassVar[str]
    options: ClassVar[tuple[str, ...]]
    tested_by: str  # the control whose move answers the question

    def finding(self) -> Outcome | None:
        """What the data now say about the question; None while that is being computed."""
        raise NotImplementedError

    def refresh(self) -> None:
        super().refresh()
        self._question.update(self.state.get(self.tested_by), self.finding)

    def assemble(self, controls: list[Any], figure: Any) -> None:
        """Lay the step out. `self.result` then holds a live line above the figure."""
        state, steps = self.state, self.state.param.step.objects
        number = state.step
        back = button("Back", lambda: state.set("step", number - 1), disabled=number == steps[0])
        if number < steps[-1]:
            onward = button("Next", lambda: state.set("step", number + 1))
        else:
            onward = button("Explore it yourself", lambda: state.set("tab", "Decompose"))
        onward.css_classes = ["primary"]
        reset = button("Reset settings", lambda: state.set("settings", Settings()))
        self.session.follow(lambda: setattr(reset, "visible", state.settings != Settings()))
        changed = Text(tone="warning", margin=(4, 8))
        self.session.follow(lambda: setattr(changed, "text", _changes(state.settings)))
        self._question = Question(self.question, self.options, self.gesture, self.session.redraw)
        words = pn.Column(
            Text(self.title, "title", margin=(8, 8, 2, 8), css_classes=["opening"]),
            Text(self.idea, "prose"),
            *([Equation(self.equation, margin=(10, 8))] if self.equation else []),
            self._question.layout,
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto", "min-height": "0"},
            **part_of_page("step-words"),
        )
        panel = pn.Column(
            words,
            pn.Column(*controls, sizing_mode="stretch_width", **part_of_page("controls")),
            changed,
            bar(back, pn.HSpacer(), reset, onward),
            width=PANEL_WIDTH,
            sizing_mode="stretch_height",
            margin=(2, 8, 2, 4),
            styles=style.PANEL | {"border-radius": "6px", "padding": "4px 6px"},
            **part_of_page("step-panel"),
        )
        self.result = Text(tone="lead", align="center")
        self.dimmed = column(bar(self.result, height=40), figure)
        self.layout = row(panel, self.dimmed)


def _changes(settings: Settings) -> str:
    """Settings carry over between steps, where their sliders may not be on show."""
    listed = summarize(settings, departures(settings))
    return listed and f"Changed from the paper's values: {listed}"
