"""Type and lines that can be read from the back of a room."""

from collections.abc import Iterable
from typing import Any

from bokeh.core.properties import field
from bokeh.models import BasicTicker, Glyph, Legend, LinearInterpolator

PROJECTOR_PIXEL = "max(1.3px, min(0.185vh, 0.105vw))"  # what the page's type is measured in
_TYPE, _LINES = 1.45, 1.8


def enlarge(figures: Iterable[Any]) -> None:
    """For figures that are not on the page yet."""
    figures = list(figures)
    for figure in figures:
        figure.min_border_left = round(_TYPE * (figure.min_border_left or 0))
    for model in {each for figure in figures for each in figure.references()}:
        for name in model.properties():
            size = getattr(model, name) if name.endswith("font_size") else None
            if isinstance(size, str) and size.endswith("px"):
                setattr(model, name, f"{round(_TYPE * float(size[:-2]))}px")
        if isinstance(model, Glyph) and hasattr(model, "line_width"):
            model.line_width = _wider(model.line_width)
        elif type(model) is BasicTicker:
            model.desired_num_ticks = 4
        elif isinstance(model, Legend):
            model.update(glyph_height=18, glyph_width=26, ncols=min(model.ncols, 3))


def _wider(width: Any) -> Any:
    if isinstance(width, str):  # a column of the data
        return field(width, LinearInterpolator(x=[0, 10], y=[0, 10 * _LINES]))
    return _LINES * width
