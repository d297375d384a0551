"""Controls tied to the state, and the boxes that hold them."""

import io
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.models import LayoutDOM

from msd_core.plot.theme import MODEL_NAMES
from msd_core.teaching import limits

from ..session import BaseSession
from . import style
from .figure_pane import FigurePane
from .slider import Slider

_OTHER_SLIDERS: dict[str, dict[str, Any]] = {
    "cut": {"label": "Line y", "help": "Height of the cut, in chords", "step": 0.01},
    "rank": {"label": "Rank r", "help": "How many modes are summed", "step": 1},
    "parts": {"label": "Corrections added", "help": "p̃ alone, then sectors I to IV", "step": 1},
    "samples": {"label": "Samples", "help": "Positions drawn", "step": 0.05, "scale": "log"},
    "msd_time": {
        "label": "Time",
        "help": "Snapshots lie 0.25 apart",
        "step": 0.005,
        "playable": True,
        "loops": True,
    },
    "msd_mach": {"label": "M∞", "help": "Cases lie 0.03 apart", "step": 0.001, "playable": True},
    "msd_spread": {"label": "Spread of M∞", "help": "Its standard deviation", "step": 0.0005},
    "msd_spacing": {"label": "Spacing", "help": "Between the two cases' jumps", "step": 0.02},
    "msd_width": {"label": "Kernel width σ", "help": "How far a jump is spread", "step": 0.01},
    "msd_span": {"label": "Section", "help": "From the root at 0 to the tip at 1", "step": 0.01},
    "msd_slice": {"label": "Slice", "help": "From one end to the other", "playable": True},
    "position": {
        "label": "Shock position x*",
        "help": "In chords",
        "step": 0.0025,
        "playable": True,
    },
}
_PUSHED = {
    "s0": "s1 has pushed it down from {:g}.",
    "s1": "s0 has pushed it up from {:g}.",
}
_SMALL: dict[str, Any] = {"stylesheets": [style.CONTROLS], "margin": (3, 4), "align": "center"}


def slider(session: BaseSession, name: str, **options: Any) -> Slider:
    """Return a slider bound to a setting or to a parameter of the state."""
    state = session.state
    if name in state.settings.specs():
        usual = getattr(session.study.default_settings, name)
        known = {"paper": usual, "limits": state.settings.specs()[name].bounds}
        options = known | session.setting_sliders()[name] | options
    elif "start" not in options:
        options = _OTHER_SLIDERS.get(name, {}) | options
        options["start"], options["end"] = state.param[name].bounds

    def move(value: float) -> None:
        state.set(name, value)
        follow()  # also if the state refused the value, and so nothing was redrawn

    def follow() -> None:
        own = state.pushed_from(name)
        widget.show_value(state.get(name), "" if own is None else _PUSHED[name].format(own))

    widget = Slider(move, on_hold=session.hold, name=name, **options)
    session.follow(follow)
    return widget


def condition_slider(session: BaseSession, name: str) -> Slider:
    """Return a slider bound to one of the data's parameters, such as the Mach number."""
    space, training = session.space, session.study.training.space
    axis = space.axis(name)
    parameter, low, high = space.parameters[axis], training.low[axis], training.high[axis]
    label, unit = session.named_parameters.get(name, (parameter.label, ""))
    covered = f"from {low:.4g}{unit} to {high:.4g}{unit}" if high > low else f"at {low:.4g}{unit}"
    start, end, step = limits.slider_range(space, training, name, session.slider_margin)
    options: dict[str, Any] = {"start": start, "end": end, "step": step, "limits": parameter.limits}
    if parameter.logarithmic:
        options["scale"], covered = "log", f"{covered}, on a log scale"
    loops = limits.loops(space, name)
    options |= {"help": f"Simulated {covered}", "playable": True, "loops": loops}
    widget = slider(session, session.state.key_of(name), label=label, **options)
    session.follow(lambda: setattr(widget, "poor", session.poor_stretches(name)))
    return widget


def axis_menus(session: BaseSession) -> list[Any]:
    """Return the menus that choose the maps' axes, or none for two parameters or fewer."""
    options = {each.symbol: each.name for each in session.space.parameters}
    if len(options) <= 2:
        return []
    return [
        menu(session, "across", "Maps: across", options),
        menu(session, "up", "Maps: up", options),
    ]


def model_choice(session: BaseSession, shown: Callable[[], bool] = lambda: True) -> list[Any]:
    """Return a spacer, and the buttons that choose the model, visible while `shown()` is true."""
    names = session.state.param.model.objects
    widget = choice(session, "model", {MODEL_NAMES[name]: name for name in names})
    session.follow(lambda: set_shown(widget, len(names) > 1 and shown()))
    return [pn.HSpacer(), widget]


def menu(session: BaseSession, name: str, label: str, options: dict[str, str]) -> Any:
    params = {"sizing_mode": "stretch_width", "margin": (4, 8)}
    return _bind(
        session, name, pn.widgets.Select(label=label, options=options, **(_SMALL | params))
    )


def download(
    label: str, filename: Callable[[], str], content: Callable[[], bytes], **params: Any
) -> Any:
    """Return a download button that calls `filename` and `content` when it is clicked."""

    def make() -> io.BytesIO:
        widget.filename = filename()
        return io.BytesIO(content())

    widget = pn.widgets.FileDownload(label=label, callback=make, **(_SMALL | params))
    return widget


def choice(session: BaseSession, name: str, options: Any = None, **params: Any) -> Any:
    """Return a row of radio buttons bound to the state's parameter `name`."""
    options = options or list(session.state.param[name].objects)
    return _bind(session, name, pn.widgets.RadioButtonGroup(options=options, **(_SMALL | params)))


def button(label: str, action: Callable[[], None], **params: Any) -> pn.widgets.Button:
    """Return a button. In the exported site it needs `tags`, which name its action there."""
    return pn.widgets.Button(label=label, on_click=lambda _: action(), **(_SMALL | params))


def _bind(session: BaseSession, name: str, widget: Any) -> Any:
    """Bind a widget's value to the state in both directions, and return the widget."""
    state = session.state

    def follow() -> None:
        if state.get(name) in widget.values:
            widget.value = state.get(name)

    session.follow(follow)
    widget.param.watch(lambda event: state.set(name, event.new), "value")
    return widget


def row(*parts: Any, share: float = 1, **params: Any) -> pn.Row:
    """Return a row that fills its parent. `share` is its flex weight among its siblings."""
    box = pn.Row(*map(_wrap, parts), **(_filling(share, "row") | params))
    figures = sum(isinstance(each, pn.pane.Bokeh) for each in box)
    if figures % 2:  # a tablet shows figures in pairs, which would leave a gap
        box.css_classes = [*box.css_classes, "of-one" if figures == 1 else "of-three"]
    return box


def column(*parts: Any, share: float = 1, **params: Any) -> pn.Column:
    """Return a column that fills its parent. `share` is its flex weight among its siblings."""
    return pn.Column(*map(_wrap, parts), **(_filling(share, "column") | params))


def bar(*parts: Any, **params: Any) -> pn.Row:
    """Return a row that is only as tall as its controls."""
    return pn.Row(
        *parts,
        sizing_mode="stretch_width",
        styles={"flex": "0 0 auto"},
        **(part_of_page("bar") | params),
    )


def show_only(box: pn.layout.ListPanel, part: Any) -> None:
    if box.objects != [part]:
        box[:] = [part]


def is_shown(part: Any) -> bool:
    """Return whether a part is not hidden by `set_shown`."""
    return bool(part.styles.get("display") != "none")


def set_shown(part: Any, is_wanted: bool) -> None:
    """Show or hide a part. Unlike `visible`, this does not make Bokeh restyle the whole page."""
    if is_wanted != is_shown(part):
        part.styles = part.styles | {"display": "" if is_wanted else "none"}


def part_of_page(*classes: str) -> dict[str, Any]:
    """Return the parameters that give a box layout.css and these CSS classes."""
    return {"stylesheets": [style.LAYOUT], "css_classes": list(classes)}


def _filling(share: float, kind: str) -> dict[str, Any]:
    styles = {"flex": f"{share} 1 0", "min-width": "0", "min-height": "0"}
    return {"sizing_mode": "stretch_both", "styles": styles} | part_of_page(kind)


def _wrap(part: Any) -> Any:
    """Return a part that Panel can lay out. A plot is replaced by a pane with its figure."""
    part = getattr(part, "figure", part)
    if isinstance(part, LayoutDOM):
        return FigurePane(part)
    return part
