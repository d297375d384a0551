"""The state as the query of a URL, and back."""

import math
from typing import Any
from urllib.parse import urlencode

import param

from msd_core import MsdError, Settings
from msd_core.front import SPECS

from .state import State

_PAPER = Settings()
_PLACES = ("data", "tab", "step", "output", "bench", "report")
_OTHERWISE = ("name", "settings", "alpha", "mach", "others")
_VIEW_NAMES = [name for name in State.param if name not in _OTHERWISE]


def to_query(state: State, served: Settings) -> str:
    """Whatever differs from the paper's values or from those that this server starts with."""
    values = {"tab": state.tab} | (state.condition if state.is_placed else {})
    for name in _VIEW_NAMES:
        if state.get(name) != State.param[name].default:
            values[name] = state.get(name)
    for name in SPECS:
        if any(state.get(name) != getattr(other, name) for other in (_PAPER, served)):
            values[name] = state.get(name)
    return urlencode(values)


def place_of(state: State) -> str:
    """Back and Forward move between places."""
    return "/".join(str(state.get(name)) for name in _PLACES)


def apply_query(state: State, query: dict[str, str]) -> str:
    """Set what is valid. Returns a notice about the rest, which keeps its default."""
    ignored, changes = [], {}
    for name, text in query.items():
        try:
            if name in SPECS:
                changes[name] = text if SPECS[name].choices else float(text)
            elif name in _VIEW_NAMES:
                state.set(name, _parsed(state.param[name], text))
            elif name in state.space.names:
                state.set(name, state.space.parameters[state.space.axis(name)].checked(float(text)))
            elif not name.startswith(("bokeh-", "utm_", "_")):
                ignored.append(name)
        except ValueError:
            ignored.append(name)
    # Two rounds, since s0 may only become valid once s1 is set.
    for name in [*changes, *changes]:
        try:
            state.settings = state.settings.replace(**{name: changes[name]})
            del changes[name]
        except (KeyError, MsdError):
            continue
    listed = ", ".join(f"{name[:30]}={query[name][:30]}" for name in [*ignored, *changes][:6])
    return listed and f"This link has values that cannot be used, so defaults stand in: {listed}"


def _parsed(parameter: Any, text: str) -> Any:
    if isinstance(parameter, param.Selector):
        return {str(each).lower(): each for each in parameter.objects}.get(text.lower(), text)
    if isinstance(parameter, param.Integer):
        return int(text)
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)
