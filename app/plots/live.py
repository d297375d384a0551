"""A HoloViews figure of the library on the page. It is built once; then only its data change."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from bokeh.models import SaveTool, WheelZoomTool

from ..widgets.figure_pane import FigurePane
from .base import add_csv_export, add_enlarge_button, drop_selection_glyphs

_LEAST_FILL = 0.4  # an axis gets new limits if the data fill less than this fraction of it


class LiveFigure:
    """One of the library's HoloViews figures, updated in place.

    `name` identifies the figure, and "name-label" the data of each layer. `prepare` is called once
    with the Bokeh figure, to add tools and callbacks. `beside` is a figure of the same size, shown
    earlier, whose zoom this one shares.
    """

    def __init__(
        self,
        name: str,
        prepare: Callable[[Any], None] = lambda plot: None,
        beside: "LiveFigure | None" = None,
        curves: bool = True,
    ) -> None:
        self.figure = FigurePane()
        self._name, self._prepare, self._beside, self._curves = name, prepare, beside, curves
        self._latest: list[Any] = []
        self._plot: Any = None
        self._default_limits: dict[str, tuple[str, float, float]] = {}

    @property
    def bokeh(self) -> Any:
        """The Bokeh figure, or None until something is shown."""
        return self.figure.plot

    def show(self, drawing: Any) -> None:
        hv, look = import_module("holoviews"), import_module("msd_core.plot.look")
        options = hv.Store.lookup_options("bokeh", drawing, "plot").kwargs
        hooks = [*options["hooks"], self._after_render]
        self._latest[:] = [look.styled(drawing, hooks=hooks)]
        if self._plot is None:
            # We use no stream, since HoloViews' registry of streams would keep a closed tab's
            # figures in memory.
            frames = hv.DynamicMap(hv.Callable(lambda: self._latest[0], memoize=False))
            self._plot = look.bokeh_plot(frames)
        else:
            self._plot.refresh()
        # A picture at true aspect has tags, and from then on follows its own limits.
        if self.bokeh is None or not self.bokeh.tags:
            for axis in "xy":
                self._fit(axis, options[f"{axis}label"], *options[f"{axis}lim"])
        if self.bokeh is None:
            self.figure.place(self._plot.state)

    def _after_render(self, plot: Any, _: Any) -> None:
        """Set up the Bokeh figure on its first draw, and restore what HoloViews resets later."""
        figure = plot.state
        if self._plot is None:
            self._set_up(figure)
            self._drag = figure.toolbar.active_drag
        # HoloViews sets these anew on every update.
        figure.update(sizing_mode="stretch_both", width=None, height=None)
        figure.toolbar.active_drag = self._drag

    def _set_up(self, figure: Any) -> None:
        figure.update(name=self._name, min_border=6, min_border_top=22, min_border_right=10)
        if self._beside:
            figure.x_range, figure.y_range = self._beside.bokeh.x_range, self._beside.bokeh.y_range
        for renderer in filter(lambda each: each.name, figure.renderers):
            renderer.data_source.name = f"{self._name}-{renderer.name}"
            drop_selection_glyphs(renderer)
        figure.select_one(SaveTool).filename = self._name
        figure.toolbar.active_scroll = figure.select_one(WheelZoomTool)
        if self._curves:
            add_csv_export(figure)
        add_enlarge_button(figure)
        self._prepare(figure)

    def _fit(self, axis: str, label: str, start: float, end: float) -> None:
        """Update an axis's limits, unless the data still fit the old ones well. Keep any zoom."""
        span, old = getattr(self._plot.state, f"{axis}_range"), self._default_limits.get(axis)
        is_zoomed = False
        if old and old[0] == label:
            _, low, high = old
            if low <= start and end <= high and end - start > _LEAST_FILL * (high - low):
                return
            is_zoomed = (span.start, span.end) != (low, high)
        self._default_limits[axis] = label, start, end
        if not self._beside:
            span.update(reset_start=start, reset_end=end)
            if not is_zoomed:
                span.update(start=start, end=end)
