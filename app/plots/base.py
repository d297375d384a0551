"""The look that all figures share."""

from typing import Any

import numpy as np
from bokeh.models import ColorBar, ColumnDataSource, Legend, Span, Toolbar
from bokeh.models.tools import PanTool, ResetTool, SaveTool, WheelZoomTool
from bokeh.plotting import figure

from .theme import FONT, INK, LINE, MUTED

SMALL_TEXT: dict[str, Any] = {
    "major_label_text_font": FONT,
    "major_label_text_font_size": "10px",
    "major_label_text_color": MUTED,
}


def new_figure(name: str, title: str, x_label: str, y_label: str, **options: Any) -> Any:
    """`name` identifies the figure to tests and names its PNG."""
    # Zooming on one axis alone would squash an airfoil.
    zoom = WheelZoomTool(zoom_on_axis=False, maintain_focus=False, visible=False)
    tools = [PanTool(visible=False), zoom, ResetTool(), SaveTool(filename=name)]
    plot: Any = figure(
        name=name,
        title=title,
        sizing_mode="stretch_both",
        toolbar=Toolbar(tools=tools, logo=None, autohide=True, active_scroll=zoom),
        tools="",
        toolbar_location="right",
        toolbar_inner=True,
        outline_line_color=LINE,
        min_border=6,
        min_border_right=10,
        **options,
    )
    plot.title.update(text_font=FONT, text_font_size="12px", text_color=INK, standoff=3)
    plot.xaxis.axis_label, plot.yaxis.axis_label = x_label, y_label
    for axis in plot.axis:
        axis.update(
            axis_label_text_font=FONT,
            axis_label_text_font_size="11px",
            axis_label_text_font_style="normal",
            axis_label_text_color=MUTED,
            axis_label_standoff=1,
            axis_line_color=LINE,
            major_tick_line_color=LINE,
            major_tick_in=0,
            major_tick_out=3,
            major_label_standoff=2,
            minor_tick_line_color=None,
            **SMALL_TEXT,
        )
    plot.grid.grid_line_color = "#eef1f4"
    return plot


def add_legend(plot: Any, items: list[tuple[str, list[Any]]], columns: int = 0) -> Any:
    """Under the figure, where it covers no data. A click hides an entry."""
    legend = Legend(
        items=items,
        ncols=columns or len(items),
        location="center",
        click_policy="hide",
        border_line_color=None,
        label_text_font=FONT,
        label_text_font_size="11px",
        label_text_color=INK,
        label_height=12,
        label_standoff=3,
        glyph_height=12,
        glyph_width=16,
        margin=0,
        padding=1,
        spacing=4,
    )
    plot.add_layout(legend, "below")
    return legend


def add_colour_bar(plot: Any, mapper: Any) -> Any:
    bar = ColorBar(
        color_mapper=mapper,
        height=7,
        padding=2,
        margin=0,
        label_standoff=2,
        major_tick_line_color=None,
        bar_line_color=LINE,
        **SMALL_TEXT,
    )
    plot.add_layout(bar, "below")
    return bar


def add_rule(plot: Any, dimension: str, location: float | None = None, **style: Any) -> Any:
    """A line across the whole figure: "height" is vertical, "width" horizontal."""
    style = {"line_color": MUTED, "line_dash": "dashed"} | style
    rule = Span(dimension=dimension, location=location, **style)
    plot.add_layout(rule)
    return rule


class Series:
    """One glyph and its data."""

    def __init__(self, draw: Any, *columns: str, name: str | None = None, **style: Any) -> None:
        """`draw` is a method such as `figure.line`; `columns` feed its properties by name."""
        self.columns = columns or ("x", "y")
        # Selections and hovers stay in the browser.
        self.source = ColumnDataSource({key: [] for key in self.columns}, name=name)
        self.renderer = draw(source=self.source, **{key: key for key in self.columns}, **style)
        self.renderer.nonselection_glyph = self.renderer.selection_glyph = None

    def show(self, *values: Any, **extra: Any) -> None:
        """One sequence per column, and any others for tooltips."""
        data = dict(zip(self.columns, values, strict=True)) | extra
        self.source.data = {key: _light(column) for key, column in data.items()}

    def clear(self) -> None:
        if len(self.source.data[self.columns[0]]):
            self.source.data = {key: [] for key in self.source.data}


def _light(column: Any) -> Any:
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        return column.astype(np.float32)
    return column
