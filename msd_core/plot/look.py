"""The look that all figures share, and the marks that they are made of."""

import threading
from collections.abc import Sequence
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import (
    BoxZoomTool,
    HoverTool,
    PanTool,
    ResetTool,
    SaveTool,
    WheelZoomTool,
)

from . import style as theming
from . import theme
from .theme import Pen

Limits = tuple[float, float]
Tips = Sequence[tuple[str, str]]

WIDTH, HEIGHT = 400, 350  # pixels
_LETTERS_IN_A_ROW = 36  # of a legend, under a figure of the smallest usual width
# HoloViews numbers each set of options in one table, which two threads must not do at once.
_OPTIONS = threading.Lock()


def styled(thing: Any, **options: Any) -> Any:
    """Apply HoloViews options under a lock, and return the object."""
    with _OPTIONS:
        return thing.opts(backend="bokeh", **options)


def line(x: Any, y: Any, label: str, pen: Pen, **style: Any) -> Any:
    style = {"color": pen.colour, "line_dash": pen.dash, "line_width": 1.8} | style
    return styled(hv.Curve(_columns(x=x, y=y), "x", "y", label=label), axiswise=True, **style)


def dots(x: Any, y: Any, label: str, pen: Pen, extra: Any = None, **style: Any) -> Any:
    """Return a scatter layer. `extra` holds further columns, for colours and tooltips."""
    columns = _columns(x=x, y=y, **(extra or {}))
    style = {"color": pen.colour, "marker": pen.marker, "size": 6} | style
    points = hv.Points(columns, ["x", "y"], list(extra or ()), label=label)
    # HoloViews sends only the columns that a style or a hover tool uses.
    return styled(points, axiswise=True, tools=["hover"] if extra else [], **style)


def boxes(x0: Any, y0: Any, x1: Any, y1: Any, label: str, **style: Any) -> Any:
    corners = np.broadcast_arrays(*map(np.atleast_1d, (x0, y0, x1, y1)))
    columns = _columns(**dict(zip(("x0", "y0", "x1", "y1"), corners, strict=True)))
    return styled(hv.Rectangles(columns, label=label), axiswise=True, **style)


def rule(x: float | None, label: str, heights: Limits) -> Any:
    """Return a vertical line at `x` that extends far beyond `heights`.

    It is empty if `x` is None.
    """
    ends = [] if x is None else [min(heights[0], 0) - 10 * heights[1], 10 * heights[1]]
    return line([x] * len(ends), ends, label, Pen(theme.MUTED, (4, 4)), line_width=1)


def coloured(scale: theme.Scale) -> dict[str, Any]:
    """Return the HoloViews options for fixed colour limits and a colour bar."""
    return {
        "cmap": list(scale.palette),
        "clim": (scale.low, scale.high if scale.high > scale.low else scale.low + 1e-9),
        "colorbar": True,
        "colorbar_position": "bottom",
        "colorbar_opts": dict(theming.COLOUR_BAR),  # HoloViews writes its own models into it
        "cformatter": "%.3g",
        "clabel": "",
    }


def painted(image: Any, scale: theme.Scale, **options: Any) -> Any:
    """Colour an image on `scale`, with NaN transparent."""
    clear = {"NaN": (0, 0, 0, 0)}
    return styled(image, clipping_colors=clear, **coloured(scale), **options)


def thinned(values: Any, most: int) -> tuple[Any, int]:
    """Subsample a 2-D array to at most `most` values per side. Return it and the stride."""
    step = -(-max(values.shape) // most)
    return values[::step, ::step], step


def padded(*samples: Any, log: bool = False) -> Limits:
    """Return axis limits a little beyond the finite values."""
    values = np.concatenate([np.empty(0), *(np.ravel(each) for each in samples)])
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        return (0.1, 1.0) if log else (0.0, 1.0)
    low, high = np.log([values.min(), values.max()]) if log else (values.min(), values.max())
    margin = 0.06 * (high - low) or 0.1 * abs(high) or 1.0
    ends = np.array([low - margin, high + margin])
    start, end = (np.exp(ends) if log else ends).tolist()
    return start, end


def from_zero(*samples: Any) -> Limits:
    """Return axis limits from zero to a little above the largest value."""
    return 0.0, padded([0.0], *samples)[1]


def frame(
    layers: Sequence[Any],
    title: str,
    x: tuple[str, Limits],
    y: tuple[str, Limits],
    legend: Sequence[str] = (),
    tips: Tips = (("", "$name"), ("at", "$snap_x, $snap_y")),
    true_aspect: bool = False,
    **options: Any,
) -> Any:
    """Overlay layers on labelled axes.

    `x` and `y` are each a label and limits. `legend` names the layers to list under the figure.
    """
    options = {
        "title": title.replace("{", "{{").replace("}", "}}"),  # HoloViews formats it
        "xlabel": x[0],
        "ylabel": y[0],
        "xlim": x[1],
        "ylim": y[1],
        "active_tools": ["pan"],
        "show_grid": not true_aspect,
        "fontsize": {
            "title": theme.TITLE_SIZE,
            "labels": theme.LABEL_SIZE,
            "ticks": theme.TICK_SIZE,
        },
    } | options
    # Set the options on the first layer too, so that they survive a user's `figure * more`.
    aspect = (
        [partial(_keep_aspect, home=[*x[1], *y[1]], labels=(x[0], y[0]))] if true_aspect else []
    )
    overlay = hv.Overlay([styled(layers[0], hooks=aspect, **options), *layers[1:]])
    options |= {"width": WIDTH, "height": HEIGHT, "show_legend": False, "shared_axes": true_aspect}
    return styled(overlay, hooks=[partial(_finish, legend=legend, tips=tips)], **options)


def layout(figures: Sequence[Any], columns: int = 3) -> Any:
    return styled(hv.Layout(list(figures)), merge_tools=False, toolbar=None).cols(columns)


def bokeh_plot(figure: Any) -> Any:
    """Render a figure to a HoloViews plot that belongs to no Bokeh document.

    The Bokeh renderer's own method would tie it to the current document, which may be another
    browser tab's.
    """
    renderer = hv.renderer("bokeh")
    return super(type(renderer), renderer).get_plot(figure)


def _columns(**columns: Any) -> dict[str, Any]:
    return {name: np.asarray(values, dtype=float) for name, values in columns.items()}


def _keep_aspect(plot: Any, _: Any, home: list[float], labels: Sequence[str]) -> None:
    if "aspect" not in plot.handles:
        plot.handles["aspect"] = theming.keep_aspect(plot.state, home)
    theming.move_home(plot.state, plot.handles["aspect"], home, labels)


def _finish(plot: Any, _: Any, legend: Sequence[str], tips: Tips) -> None:
    """Set up tools, tooltips and legend, which HoloViews lacks options for or would rebuild."""
    figure, handles = plot.state, plot.handles
    # With WebGL, which HoloViews prefers, figures that reach a page together can stay blank.
    figure.output_backend = "canvas"
    if "tips" not in handles:
        layers = [each for each in plot.subplots.values() if each.current_frame.label]
        for each in layers:
            each.handles["glyph_renderer"].name = each.current_frame.label
        theming.apply(figure)
        pointed = (hv.Curve, hv.Points, hv.Image)
        handles["tips"] = HoverTool(visible=False, renderers=[])
        handles["tips"].renderers = [
            each.handles["glyph_renderer"]
            for each in layers
            if isinstance(each.current_frame, pointed)
        ]
        # Zooming on one axis alone would squash an airfoil.
        zoom = WheelZoomTool(zoom_on_axis=False, maintain_focus=False)
        own = [PanTool(), zoom, ResetTool(), SaveTool(), handles["tips"]]
        replaced = (*map(type, own), BoxZoomTool)
        figure.tools = own + [tool for tool in figure.tools if not isinstance(tool, replaced)]
        figure.toolbar.update(logo=None, autohide=True, active_drag="auto", active_scroll="auto")
        if legend:
            handles["key"] = _legend_of(figure, legend)
            handles["entries"] = list(handles["key"].items)
    handles["tips"].tooltips = list(tips) or None
    if legend:  # HoloViews empties it on every update
        drawn = (each for each in handles["entries"] if _has_data(each.renderers[0]))
        handles["key"].update(items=list(drawn), visible=True)


def _legend_of(figure: Any, labels: Sequence[str]) -> Any:
    by_name = {each.name: each for each in figure.renderers}
    fit_three = sum(sorted(map(len, labels))[-3:]) <= _LETTERS_IN_A_ROW
    columns = min(len(labels), 3 if fit_three and len(labels) != 4 else 2)
    return theming.add_legend(figure, [(label, [by_name[label]]) for label in labels], columns)


def _has_data(renderer: Any) -> bool:
    return any(map(len, renderer.data_source.data.values()))
