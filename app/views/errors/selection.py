"""The cases that the user has selected, which all plots and the table of Errors share."""

from functools import partial
from typing import Any

from bokeh.events import SelectionGeometry
from bokeh.models import BoxSelectTool

from msd_core import Scores, plot
from msd_core.support.arrays import Array

from ...labels import SET_NAMES
from ...plots.case_map import CaseMap
from ...plots.live import LiveFigure
from ...session import BaseSession
from ...widgets.controls import bar, button
from ...widgets.text import Text


class Selection:
    """The selected cases: training or test cases, but never both, as no figure mixes them."""

    def __init__(self, session: BaseSession) -> None:
        self.session = session
        self.version = 0

    @property
    def subset(self) -> str | None:
        """The subset that has selected cases, if any has."""
        return selected[0] if (selected := self.session.belongings.selected) else None

    def of(self, subset: str) -> Array | None:
        """Return the mask of the selected cases of `subset`, or None if it has none."""
        selected = self.session.belongings.selected
        return selected[1] if selected and selected[0] == subset else None

    def choose(self, subset: str | None, mask: Any = None) -> None:
        """Select the cases of `subset` under `mask`. An empty mask clears the selection."""
        self.session.belongings.selected = (subset, mask) if subset and mask.any() else None
        self.version += 1
        self.session.redraw()

    def new_map(self, name: str, subset: str) -> CaseMap:
        state, cases = self.session.state, self.session.study.subset(subset)
        return CaseMap(name, state, cases, state.show_prediction, partial(self.choose, subset))

    def new_bar(self, hint: str, *more: Any) -> Any:
        """Return a bar that says how many cases are selected, or shows `hint` if none is."""
        text = Text(tone="caption", align="center")
        clear = button("Clear the selection", partial(self.choose, None))

        def follow() -> None:
            clear.disabled, text.text = self.subset is None, hint
            if selected := self.session.belongings.selected:
                subset, mask = selected
                cases = f"{len(mask)} {SET_NAMES[subset].lower()} cases"
                text.text = f"Selected: {mask.sum()} of {cases}."

        self.session.follow(follow)
        return bar(text, *more, clear)


class ErrorHistogram:
    """A histogram of errors, where a drag selects cases by the chosen model's error."""

    def __init__(self, name: str, subset: str, selection: Selection) -> None:
        self._subset, self._selection, self._state = subset, selection, selection.session.state
        self._live = LiveFigure(name, self._listen)
        self.figure = self._live.figure

    def show(self, scores: dict[str, Scores]) -> None:
        metric, title = self._state.metric, f"{SET_NAMES[self._subset]} cases"
        self._samples = {name: getattr(each, metric) for name, each in scores.items()}
        selected = self._selection.of(self._subset)
        self._live.show(
            plot.errors.histogram(
                self._samples, title, self._selection.session.metrics[metric], selected
            )
        )

    def _listen(self, figure: Any) -> None:
        figure.add_tools(tool := BoxSelectTool(renderers=[], dimensions="width"))
        figure.toolbar.active_drag = tool
        figure.on_event(SelectionGeometry, self._dragged)

    def _dragged(self, event: Any) -> None:
        if event.final and event.geometry["type"] == "rect" and self._state.model in self._samples:
            ends = event.geometry["x0"], event.geometry["x1"]
            mask = plot.errors.within(self._samples, self._state.model, *ends)
            self._selection.choose(self._subset, mask)
