"""The theme on Bokeh's own models: for HoloViews figures, and for those that follow a drag."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from bokeh.models import (
    ColorBar,
    CustomJS,
    CustomJSTicker,
    CustomJSTickFormatter,
    Legend,
    LogTicker,
    NoOverlap,
)

from .theme import FONT, INK, LABEL_SIZE, LINE, MUTED, TICK_SIZE, TITLE_SIZE

Box = Sequence[float]  # left, right, bottom, top

_TRUE_ASPECT = files(__package__).joinpath("true_aspect.js").read_text("utf-8")
_LOG_TICKS = files(__package__).joinpath("log_ticks.js").read_text("utf-8")
_LOG_LABEL = "return tick < 1e-3 || tick >= 1e5 ? tick.toExponential() : `${tick}`"
# Put the toolbar beside the title, where it hides no data, and clear of the corner button.
_IN_TITLE_ROW = """
:host { --button-width: 24px !important; --button-height: 22px !important; }
:host { position: absolute !important; right: 28px; width: 150px !important; }
:host > * { background-color: white; }
"""
_TICKS: dict[str, Any] = {
    "major_label_text_font": FONT,
    "major_label_text_font_size": TICK_SIZE,
    "major_label_text_color": MUTED,
}
COLOUR_BAR = _TICKS | {
    "height": 7,
    "padding": 2,
    "margin": 0,
    "label_standoff": 2,
    "major_tick_line_color": None,
    "bar_line_color": LINE,
}


def apply(figure: Any) -> None:
    """Apply the theme's fonts and colours to a Bokeh figure."""
    figure.update(outline_line_color=LINE, toolbar_location="above")
    figure.toolbar.stylesheets = [_IN_TITLE_ROW]
    figure.title.update(text_font=FONT, text_font_size=TITLE_SIZE, text_color=INK, standoff=3)
    for axis in figure.axis:
        axis.update(
            axis_label_text_font=FONT,
            axis_label_text_font_size=LABEL_SIZE,
            axis_label_text_font_style="normal",
            axis_label_text_color=MUTED,
            axis_label_standoff=1,
            axis_line_color=LINE,
            major_tick_line_color=LINE,
            major_tick_in=0,
            major_tick_out=3,
            major_label_standoff=2,
            minor_tick_line_color=None,
            major_label_policy=NoOverlap(min_distance=3),
            **_TICKS,
        )
        # Over a decade or two, Bokeh's own ticks are evenly spaced, and leave the low end bare.
        if isinstance(axis.ticker, LogTicker):
            axis.ticker = CustomJSTicker(major_code=_LOG_TICKS, minor_code="return []")
            axis.formatter = CustomJSTickFormatter(code=_LOG_LABEL)
    for grid in figure.grid:
        grid.grid_line_color = "#eef1f4" if grid.grid_line_color else None


def add_legend(
    figure: Any, items: list[tuple[str, list[Any]]], columns: int = 0, **options: Any
) -> Any:
    """Add and return a legend under the figure, where it covers no data. A click hides an entry."""
    for label, renderers in items:
        renderers[0].name = label
    legend = Legend(
        items=items,
        ncols=columns or len(items),
        location="center",
        click_policy="hide",
        border_line_color=None,
        label_text_font=FONT,
        label_text_font_size=LABEL_SIZE,
        label_text_color=INK,
        label_height=12,
        label_standoff=3,
        glyph_height=12,
        glyph_width=18,
        margin=0,
        padding=1,
        spacing=4,
        **options,
    )
    figure.add_layout(legend, "below")
    return legend


def add_colour_bar(figure: Any, mapper: Any, side: str = "below") -> None:
    upright = {"height": "auto", "width": 7, "margin": 3} if side == "right" else {}
    figure.add_layout(ColorBar(color_mapper=mapper, **(COLOUR_BAR | upright)), side)


def keep_aspect(figure: Any, home: Box, filled: Box = ()) -> Any:
    """Keep the box `home` in view at true aspect.

    It is cropped rather than shown with blank margins beyond `filled`, the box that holds data.
    Return the JavaScript callback, whose argument "home" may be changed later.
    """
    filled = filled or [side * 1e6 * max(map(abs, home)) for side in (-1, 1, -1, 1)]
    follow = CustomJS(args={"home": list(home), "filled": list(filled)}, code=_TRUE_ASPECT)
    for name in ("inner_width", "inner_height", "tags"):
        figure.js_on_change(name, follow)
    return follow


def move_home(figure: Any, follow: Any, home: Box, labels: Sequence[str]) -> None:
    """Show another box at true aspect, if the box or the axes differ from the last call's.

    That ends any zoom, which was of something else. `follow` is from `keep_aspect`.
    """
    if figure.tags and figure.tags != [*home, *labels]:
        follow.args = follow.args | {"home": list(home)}
        for span, (start, end) in ((figure.x_range, home[:2]), (figure.y_range, home[2:])):
            span.update(start=start, end=end, reset_start=start, reset_end=end)
    figure.tags = [*home, *labels]  # last, since a change of the tags runs the callback
