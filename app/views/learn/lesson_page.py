"""The base of every page of the lesson: a panel of words beside a figure, with its own sliders."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param

from msd_core import Settings
from msd_core.study.base import Study

from ...downloads import joined_name
from ...labels import changed_settings
from ...plots.projector import enlarge
from ...session import BaseSession
from ...widgets import style
from ...widgets.controls import bar, button, column, condition_slider, part_of_page, row, slider
from ...widgets.equation import Equation
from ...widgets.figure_pane import FigurePane
from ...widgets.shell import CopyLink
from ...widgets.slider import Slider
from ...widgets.text import Text
from ..view import AnySession, View


class LessonPage(View[AnySession]):
    """One page of the lesson.

    `self.state` and `self.session` belong to this page alone. `self.outer` is the session of the
    other tabs.
    """

    short: ClassVar[str]
    title: ClassVar[str]
    idea: ClassVar[str]
    gist: ClassVar[str]  # a short form of `idea` for a projector, where a speaker explains
    equation: ClassVar[str] = ""
    symbols: ClassVar[str] = ""  # explains those that first appear on this page
    # The sliders that the exported site keeps, and how many evenly spaced stops each gets. It
    # holds a picture for every combination of them.
    recorded: ClassVar[Mapping[str, int]] = {}

    def __init__(
        self,
        outer: AnySession,
        study: Study[Any],
        opening: Mapping[str, Any],
        settings: Any = None,
    ) -> None:
        """Start on `study`, with the sliders at `opening`. A subclass then calls `lay_out`."""
        self.outer, self.number = outer, outer.state.step
        state = outer.state_type(study, settings)
        state.set_all(opening)
        self._opening, self._named_in_files = state.slider_values(), dict(opening)
        state.set_all(self._wanted())
        super().__init__(outer.for_lesson(state))
        state.param.watch(self._on_change, list(state.param))
        self.result = Text(tone="lead", align="center")
        self._changed = Text(tone="warning", margin=(0, 8))

    @classmethod
    def borrows(cls, session: BaseSession) -> str:
        """Return the bundled airfoils that stand in for the data in use, or "" if none need to."""
        return ""

    def data_name(self) -> str:
        return self.session.study.dataset.name

    def file_name(self, what: str) -> str:
        names = self._named_in_files | self._moved_sliders()
        values = {name: self.state.get(name) for name in names}
        return joined_name(self.data_name(), f"step-{self.number}-{what}", [values])

    def site_stops(self) -> dict[str, tuple[int, Sequence[float]]]:
        """Return each slider of the exported site: its count of even stops, and further values."""
        return {name: (count, ()) for name, count in self.recorded.items()}

    def control(self, name: str) -> Slider:
        is_condition = name in self.session.space.names
        return (condition_slider if is_condition else slider)(self.session, name)

    def refresh(self) -> None:
        state, wanted = self.state, self._wanted()
        if wanted != self._moved_sliders():  # changed by Back, Forward, Reset or Show me
            with param.parameterized.discard_events(state):
                state.set_all(self._opening | wanted)
            self._after_jump()
        self.outer.state.step_values[self.number] = self._moved_sliders()
        self.session.update_controls()
        hidden = changed_settings(self.session, besides=self._sliders)
        self._changed.text = f"Changed: {state.settings.format_values(hidden)}" if hidden else ""
        self._update_panel()
        super().refresh()

    def lay_out(self, in_panel: list[Any], figure: Any, controls: list[Any]) -> None:
        """Put `in_panel` under the page's words, and `controls` under its figure."""
        is_projected = self.outer.state.is_projected
        words = step_words(type(self), is_projected)
        panel = step_panel(words, *in_panel, self._navigation(), is_projected=is_projected)
        headline = bar(self.result)
        headline.css_classes = [*headline.css_classes, "step-headline"]
        # Symbols are explained under the equation or, if there is none, under the figure.
        legend = [bar(Text(self.symbols, "caption"))] if self.symbols and not self.equation else []
        self.dimmed = column(headline, figure, *legend)
        self.layout = row(panel, column(self.dimmed, self._changed, bar(*controls)))
        self._sliders = {each.name for each in self.layout.select(Slider)} & Settings.specs().keys()
        if is_projected:
            enlarge(pane.plot for pane in self.layout.select(FigurePane))

    def _after_jump(self) -> None:
        """Follow a change of the sliders that no hand has made."""
        self.session.rescale()

    def _update_panel(self) -> None:
        """Update what the panel has besides its words and sliders."""

    def _wanted(self) -> dict[str, Any]:
        """Return the stored values of this page's sliders. A link may name some that it lacks."""
        stored = self.outer.state.step_values.get(self.number, {})
        return {name: value for name, value in stored.items() if name in self._opening}

    def _moved_sliders(self) -> dict[str, Any]:
        """Return the slider values that differ from the page's opening ones, by name."""
        return {k: v for k, v in self.state.slider_values().items() if v != self._opening[k]}

    def _on_change(self, *_: object) -> None:
        self._go_to(self._moved_sliders())

    def _go_to(self, moved_sliders: dict[str, Any]) -> None:
        """Store the values of the moved sliders and redraw.

        All others return to their opening values.
        """
        self.outer.state.step_values[self.number] = moved_sliders
        self.outer.note_change()

    def _reset(self) -> None:
        self._go_to({})

    def _navigation(self) -> Any:
        state, number = self.outer.state, self.number
        back = button(
            "Back",
            partial(state.set, "step", number - 1),
            disabled=number - 1 not in state.param.step.objects,
            tags=["back"],
        )
        if number < state.param.step.objects[-1]:
            onward = button("Next", partial(state.set, "step", number + 1), tags=["next"])
        else:
            label = "Explore" if state.is_projected else "Explore it yourself"
            onward = button(label, partial(state.set, "tab", "Decompose"), tags=["explore"])
        onward.css_classes = ["primary"]
        reset = button("Reset" if state.is_projected else "Reset step", self._reset, tags=["reset"])
        if not state.is_projected:
            return bar(back, reset, pn.HSpacer(), onward)
        leave = button("Leave", partial(state.set, "msd_projector", "off"), tags=["leave"])
        return bar(back, reset, leave, CopyLink(), pn.HSpacer(), onward)


def step_words(step: type[LessonPage[Any]], is_projected: bool) -> pn.Column:
    """Return a step's title, its idea, its equation and what its symbols mean."""
    return pn.Column(
        Text(step.title, "title", margin=(6, 8, 2, 8)),
        Text(step.gist if is_projected else step.idea, "prose"),
        *([Equation(step.equation, margin=(4, 8))] if step.equation else []),
        *([Text(step.symbols, "caption")] if step.equation and step.symbols else []),
        sizing_mode="stretch_width",
        **part_of_page("step-words"),
    )


def step_panel(*parts: Any, is_projected: bool) -> pn.Column:
    """Return the grey panel beside a step's figure."""
    return pn.Column(
        *parts,
        sizing_mode="stretch_both",
        margin=(2, 8, 2, 4),
        styles=style.PANEL | {"border-radius": "6px", "padding": "4px 6px"},
        **part_of_page("step-panel", *(["projected"] if is_projected else [])),
    )


def panel_controls(*parts: Any) -> pn.Column:
    """Return the box of a panel's sliders. On a narrow screen it stays at the foot."""
    return pn.Column(*parts, sizing_mode="stretch_width", **part_of_page("controls"))
