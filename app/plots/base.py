"""The look that all figures share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    CustomAction,
    CustomJS,
    Span,
    Toolbar,
)
from bokeh.models.dom import HTML
from bokeh.models.tools import PanTool, ResetTool, SaveTool, TapTool, WheelZoomTool
from bokeh.plotting import figure

from msd_core.plot import style as theming
from msd_core.plot.theme import MUTED

from ..widgets.style import read

# Glyphs that follow a drag are drawn on Bokeh's overlay canvas, so that axes and titles need no
# repainting. patches.js clips that canvas to the frame.
MOVING = "overlay"

_MAX_LIST_LENGTH = 600  # an array of up to this many values is sent as a list

_CSV_ICON = (
    "data:image/svg+xml;utf8,<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 20 20'>"
    "<text x='0' y='14' font-size='10' font-weight='bold' font-family='sans-serif' "
    "textLength='20'>CSV</text></svg>"
)
# The CSV export has one row per point of every named series.
_EXPORT = (
    read("csv.js")
    + """
const named = plot.renderers.filter((each) => each.name && !("xs" in each.data_source.data))
const keys = [...new Set(named.flatMap((each) => each.data_source.columns()))].sort(
  (a, b) => (b === "x") - (a === "x")
)
const titles = {x: plot.below[0].axis_label, y: plot.left[0].axis_label}
const rows = named.flatMap(({name, data_source: source}) => Array.from(
  {length: source.get_length() ?? 0}, (_, i) => [name, ...keys.map((key) => source.data[key]?.[i])]
))
downloadCsv(plot.name, [["series", ...keys.map((key) => titles[key] ?? key)], ...rows])
"""
)
_FIT_TITLE = Path(__file__).with_name("fit_title.js").read_text(encoding="utf-8")
# Plain HTML, since a Bokeh button would have its figure laid out anew. enlarge.js handles a click.
_CORNER = '<button class="enlarge">⤢</button>'
_CORNER_STYLE = """
:host(.enlarged) {
  position: fixed !important; inset: 0 !important; z-index: 1000; width: 100vw !important;
  height: 100vh !important; max-width: none !important; max-height: none !important;
  background: white;
}
:has(> .enlarge) { position: absolute; top: 0; right: 6px; z-index: 3; }
.enlarge {
  width: 24px; height: 21px; padding: 0; border: 0; color: #5b6775; background: none;
  cursor: pointer;
}
"""


def add_enlarge_button(plot: Any) -> None:
    """Add the corner button that enlarges a figure to the whole page, and keep its title clear."""
    if _CORNER_STYLE not in plot.stylesheets:
        plot.elements = [*plot.elements, HTML(html=_CORNER)]
        plot.stylesheets = [*plot.stylesheets, _CORNER_STYLE]
        fit = CustomJS(args={"plot": plot}, code=_FIT_TITLE)
        plot.js_on_change("inner_width", fit)
        plot.title.js_on_change("text", fit)


def add_csv_export(plot: Any) -> None:
    export = CustomJS(args={"plot": plot}, code=_EXPORT)
    plot.add_tools(CustomAction(icon=_CSV_ICON, description="Download CSV", callback=export))


def set_range(span: Any, start: float, end: float, keep_zoom: bool = True) -> None:
    """Give an axis new limits.

    If the user has zoomed or panned, they apply only on Reset. With `keep_zoom=False` they replace
    the zoom, which suits an axis that now shows something else.
    """
    home = span.reset_start, span.reset_end
    if home == (start, end):
        return
    is_zoomed = None not in home and (span.start, span.end) != home
    span.update(reset_start=start, reset_end=end)
    if not (is_zoomed and keep_zoom):
        span.update(start=start, end=end)


def new_figure(
    name: str, title: str, x_label: str, y_label: str, curves: bool = True, **options: Any
) -> Any:
    """Return an empty Bokeh figure in the dashboard's style.

    `name` identifies it to tests and names its downloads. `curves` adds the CSV export.
    """
    # Zooming on one axis alone would squash an airfoil.
    zoom = WheelZoomTool(zoom_on_axis=False, maintain_focus=False, visible=False)
    tools = [PanTool(visible=False), zoom, ResetTool(), SaveTool(filename=name)]
    plot: Any = figure(
        name=name,
        title=title,
        sizing_mode="stretch_both",
        toolbar=Toolbar(tools=tools, logo=None, autohide=True),
        tools="",
        min_border=6,
        min_border_top=22,
        min_border_right=10,
        **options,
    )
    plot.toolbar.active_scroll = zoom
    if curves:
        add_csv_export(plot)
    plot.xaxis.axis_label, plot.yaxis.axis_label = x_label, y_label
    theming.apply(plot)
    add_enlarge_button(plot)
    return plot


def add_rule(plot: Any, dimension: str, location: float | None = None, **style: Any) -> Any:
    """Add and return a line across the figure: "height" is vertical, "width" horizontal."""
    style = {"line_color": MUTED, "line_dash": "dashed"} | style
    rule = Span(dimension=dimension, level=MOVING, location=location, **style)
    plot.renderers = [*plot.renderers, rule]  # appended last, so that it is drawn on top
    return rule


def drop_selection_glyphs(renderer: Any) -> Any:
    """Remove a renderer's glyphs for selected and muted data, so that a click restyles nothing."""
    renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    return renderer


class Series:
    """One glyph and its data."""

    def __init__(
        self,
        draw: Any,
        *columns: str,
        name: str | None = None,
        label: str | None = None,
        **style: Any,
    ) -> None:
        """Draw an empty glyph with `draw`, a method such as `figure.line`.

        Each of `columns` (by default x and y) feeds the glyph's property of the same name.
        """
        self.columns = columns or ("x", "y")
        style.setdefault("level", MOVING)
        self.source = ColumnDataSource({key: [] for key in self.columns}, name=name)
        fed = {key: key for key in self.columns}
        self.renderer = drop_selection_glyphs(draw(source=self.source, **fed, **style))
        self.figure, self.renderer.name = draw.__self__, label
        self.on_show: Callable[[], None] = lambda: None
        self._entry: Any = None

    def list_as(self, entry: Any) -> None:
        """Link a legend entry to this series, and show it only while the series has data."""
        self._entry = entry
        self._update_entry()

    def show(self, *values: Any, **extra: Any) -> None:
        """Replace the data with one sequence per column. `extra` adds columns, as for tooltips."""
        data = dict(zip(self.columns, values, strict=True)) | extra
        update_columns(self.source, {key: _compact(column) for key, column in data.items()})
        self._update_entry()
        self.on_show()

    def clear(self) -> None:
        if len(self.source.data[self.columns[0]]):
            self.source.data = {key: [] for key in self.source.data}
            self._update_entry()

    def _update_entry(self) -> None:
        if self._entry:
            self._entry.visible = len(self.source.data[self.columns[0]]) > 0


def on_point_click(series: Series, action: Callable[[int], None]) -> None:
    """Call `action` with the "case" column of a clicked point."""

    def selected(attribute: str, old: list[int], new: list[int]) -> None:
        if len(new):
            series.source.selected.indices = []
            action(int(series.source.data["case"][new[0]]))

    if not (tools := series.figure.select(TapTool)):
        series.figure.add_tools(tool := TapTool(renderers=[], visible=False))
        tools = [tool]
    tools[0].renderers = [*tools[0].renderers, series.renderer]
    series.source.selected.on_change("indices", selected)


def update_columns(source: Any, data: dict[str, Any]) -> None:
    """Send only the columns that differ: each array costs the browser two messages."""
    if data.keys() != source.data.keys():
        source.data = data
    elif changed := {key: new for key, new in data.items() if not _same(new, source.data[key])}:
        # If the length changes, send all columns together, or Bokeh finds their lengths unequal.
        is_resized = any(len(new) != len(source.data[key]) for key, new in changed.items())
        source.data.update(data if is_resized else changed)


def _same(new: Any, old: Any) -> bool:
    if isinstance(new, np.ndarray):
        return np.array_equal(new, old)
    if len(new) and not isinstance(new[0], np.ndarray | list):
        return list(new) == list(old)
    return len(new) == len(old) and all(map(_same, new, old))


def _compact(column: Any) -> Any:
    """Return a column in the form that is cheapest to send to the browser.

    Long float arrays become single precision. Short ones become lists, which need no message of
    their own.
    """
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        return column.astype(np.float32) if len(column) > _MAX_LIST_LENGTH else column.tolist()
    if isinstance(column, list) and column and isinstance(column[0], np.ndarray):
        return [_compact(each) for each in column]
    return column
