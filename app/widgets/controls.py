"""Controls tied to the state, and the boxes that hold them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import LayoutDOM

from msd_core import Settings
from msd_core.settings import SPECS

from ..session import Session
from . import style
from .slider import Slider

SETTING_SLIDERS: dict[str, dict[str, Any]] = {
    "sigma": {
        "label": "Kernel width σ",
        "help": "How far each shock is spread, in chords",
        "start": 0.0025,
        "end": 0.2,
        "step": 0.0025,
    },
    "s0": {
        "label": "Score floor s0",
        "help": "Drops scores under this share of the largest",
        "start": 0.0,
        "end": 0.5,
        "step": 0.0025,
    },
    "s1": {
        "label": "Saturation s1",
        "help": "Scores over this share count as 1",
        "start": 0.01,
        "end": 1.0,
        "step": 0.01,
    },
    "tau_s": {
        "label": "Peak test τs",
        "help": "A shock's indicator must peak above this",
        "start": 0.0,
        "end": 1.0,
        "step": 0.005,
    },
    "tau_i": {
        "label": "Area test τI",
        "help": "Its integral must exceed this, in chords²",
        "start": 1e-6,
        "end": 0.1,
        "step": 0.05,
        "scale": "log",
    },
    "energy": {
        "label": "POD energy",
        "help": "The share that the kept modes must hold",
        "start": 0.9,
        "end": 0.999999,
        "step": 0.25,
        "scale": "nines",
    },
}
_SMALL: dict[str, Any] = {"stylesheets": [style.CONTROLS], "margin": (3, 4), "align": "center"}


def slider(session: Session, name: str, **options: Any) -> Slider:
    """For a parameter of the state or a setting."""
    state = session.state
    if name in SETTING_SLIDERS:
        known = {"paper": getattr(Settings(), name), "limits": SPECS[name].bounds}
        options = SETTING_SLIDERS[name] | known | options
    widget = Slider(partial(state.set, name), **options)
    session.follow(lambda: setattr(widget, "value", state.get(name)))
    return widget


def choice(session: Session, name: str, options: Any = None, **params: Any) -> Any:
    """A row of buttons, one of them pressed."""
    options = options or list(session.state.param[name].objects)
    return _tied(session, name, pn.widgets.RadioButtonGroup(options=options, **(_SMALL | params)))


def button(label: str, action: Callable[[], None], **params: Any) -> pn.widgets.Button:
    return pn.widgets.Button(label=label, on_click=lambda _: action(), **(_SMALL | params))


def _tied(session: Session, name: str, widget: Any) -> Any:
    state = session.state
    session.follow(lambda: setattr(widget, "value", state.get(name)))
    widget.param.watch(lambda event: state.set(name, event.new), "value")
    return widget


def row(*parts: Any, share: float = 1, **params: Any) -> pn.Row:
    """Fills its parent, in proportion to `share`."""
    return pn.Row(*map(_wrap, parts), **(_filling(share) | params))


def column(*parts: Any, share: float = 1, **params: Any) -> pn.Column:
    return pn.Column(*map(_wrap, parts), **(_filling(share) | params))


def bar(*parts: Any, **params: Any) -> pn.Row:
    """A row only as tall as its controls."""
    return pn.Row(*parts, sizing_mode="stretch_width", styles={"flex": "0 0 auto"}, **params)


def _filling(share: float) -> dict[str, Any]:
    styles = {"flex": f"{share} 1 0", "min-width": "0", "min-height": "0"}
    return {"sizing_mode": "stretch_both", "styles": styles}


def _wrap(part: Any) -> Any:
    """Plots stand for their figure."""
    part = getattr(part, "figure", part)
    if isinstance(part, LayoutDOM):
        return pn.pane.Bokeh(part, sizing_mode="stretch_both", margin=0)
    return part
