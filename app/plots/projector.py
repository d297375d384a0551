"""Type and lines that can be read from the back of a room."""

from collections.abc import Iterable
from typing import Any

from bokeh.core.properties import field
from bokeh.models import BasicTicker, Glyph, Legend, LinearInterpolator

# The CSS length that replaces 1px in font sizes on a projector.
PROJECTOR_PIXEL = "max(1.3px, min(0.185vh, 0.105vw))"
_FONT_FACTOR, _LINE_WIDTH_FACTOR = 1.45, 1.8


def enlarge(figures: Iterable[Any]) -> None:
    """Enlarge the text and lines of figures. Call this before they are put on the page."""
    figures = list(figures)
    for figure in figures:
        figure.min_border_left = round(_FONT_FACTOR * (figure.min_border_left or 0))
    for model in {each for figure in figures for each in figure.references()}:
        for name in model.properties():
            size = getattr(model, name) if name.endswith("font_size") else None
            if isinstance(size, str) and size.endswith("px"):
                setattr(model, name, f"{round(_FONT_FACTOR * float(size[:-2]))}px")
        if isinstance(model, Glyph) and hasattr(model, "line_width"):
            model.line_width = _wider(model.line_width)
        elif type(model) is BasicTicker:
            model.desired_num_ticks = 4
        elif isinstance(model, Legend):
            model.update(glyph_height=18, glyph_width=26, ncols=min(model.ncols, 3))


def _wider(width: Any) -> Any:
    if isinstance(width, str):  # a column of the data
        return field(width, LinearInterpolator(x=[0, 10], y=[0, 10 * _LINE_WIDTH_FACTOR]))
    return _LINE_WIDTH_FACTOR * width
