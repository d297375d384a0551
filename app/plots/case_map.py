"""The library's map of a value for each case, where a click picks and a lasso selects."""

from collections.abc import Callable
from typing import Any

from bokeh.events import SelectionGeometry, Tap
from bokeh.models import LassoSelectTool

from msd_core import plot
from msd_core.plot.theme import Scale
from msd_core.support.arrays import Array

from ..session import condition_of
from ..state import BaseState
from .live import LiveFigure


class CaseMap:
    """A map of one value per case over two parameters.

    A click calls `on_pick` with the nearest case's condition. A lasso calls `on_select` with a mask
    over the cases.
    """

    def __init__(
        self,
        name: str,
        state: BaseState,
        cases: Any,
        on_pick: Callable[[dict[str, float]], None],
        on_select: Callable[[Array], None] | None = None,
    ) -> None:
        self._state, self._cases, self._on_pick, self._on_select = state, cases, on_pick, on_select
        self._live = LiveFigure(name, self._listen)
        self.figure = self._live.figure

    def show(
        self,
        values: Array,
        title: str,
        scale: Scale,
        selected: Array | None = None,
        suggested: Array | None = None,
    ) -> None:
        space, axes = self._cases.space, (self._state.across, self._state.up)
        self._places = plot.cases.positions(space, values, axes)
        self._live.show(
            plot.cases.value_map(space, values, axes, title, scale, selected, suggested)
        )

    def _listen(self, figure: Any) -> None:
        figure.on_event(Tap, self._tapped)
        if self._on_select:
            figure.add_tools(lasso := LassoSelectTool(renderers=[], continuous=False))
            figure.toolbar.active_drag = lasso
            figure.on_event(SelectionGeometry, self._lassoed)

    def _tapped(self, tap: Any) -> None:
        self._on_pick(condition_of(self._cases, plot.cases.nearest(self._places, tap.x, tap.y)))

    def _lassoed(self, event: Any) -> None:
        if self._on_select and event.final and event.geometry["type"] == "poly":
            self._on_select(plot.cases.inside(self._places, *map(event.geometry.get, "xy")))
