"""The state as the query of a URL, and back.

In Learn, the sliders' values in a link are those of its step. They hold in the other tabs too,
unless `msd_own` lists the values for those.
"""

import math
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import param

from msd_core import MsdError

from .attempt import Attempt
from .state import LESSON_SLIDERS, SHAPE_SLIDERS, SHAPE_STEP, BaseState

_PLACES = ("data", "tab", "step", "output", "bench", "report", "msd_projector")
_NOT_VIEW_NAMES = ("name", "settings", "alpha", "mach", "others")
_OWN, _ANSWER = "msd_own", "msd_answer"


def to_query(state: BaseState, served: Any) -> str:
    """Return the state as a URL query.

    It lists the tab, the condition if one was chosen, and whatever differs from the defaults or
    from the server's starting settings, `served`.
    """
    values = {"tab": state.tab} | (state.keyed_condition if state.has_chosen_condition else {})
    for name in _view_names(state):
        if state.get(name) != state.param[name].default:
            values[name] = state.get(name)
    if state.model != state.served_model:
        values["model"] = state.model
    values |= state.settings_for_links(served)
    in_step = state.values_for_step()
    if state.tab == "Learn":
        own = {name: values.pop(name) for name in state.slider_values() if name in values}
        values = {"tab": "Learn"} | in_step | values
        if own != in_step:
            values[_OWN] = ",".join(f"{name}:{value}" for name, value in own.items()) or "none"
        if answer := state.attempts.get(state.step, Attempt()).to_text():
            values[_ANSWER] = answer
    return urlencode(values, safe=":,")


def place_of(state: BaseState) -> str:
    """Return a key for the view on show.

    Each change of it adds an entry to the browser's history.
    """
    return "/".join(str(state.get(name)) for name in _PLACES)


def move_to_place(state: BaseState, query: dict[str, str]) -> None:
    """Show the view that an entry of the browser's history names, and change no setting."""
    entry = _state_in(query, like=state)
    state.step_values = entry.step_values | state.step_values  # those from before a reload
    state.param.update({name: entry.get(name) for name in _PLACES if name != "data"})


def follow_link(state: BaseState, query: dict[str, str]) -> None:
    """Set everything as a link has it. A lesson's link leaves the other tabs as they are."""
    wanted, names = _state_in(query, like=state), ["tab", "step", "msd_projector"]
    state.step_values |= wanted.step_values
    if wanted.tab == "Learn":
        state.attempts[wanted.step] = wanted.attempts.get(wanted.step, Attempt())
    else:
        state.has_chosen_condition = wanted.has_chosen_condition
        names = [name for name in wanted.param if name not in ("name", "data")]
    state.param.update({name: getattr(wanted, name) for name in names})


def _state_in(query: dict[str, str], like: BaseState) -> BaseState:
    """Return the state that a query describes, on the same data and server as another."""
    state = type(like)(like.study, like.served_settings, model=like.served_model)
    apply_query(state, query)
    return state


def apply_query(state: BaseState, query: dict[str, str]) -> str:
    """Apply the valid values of a URL query to the state.

    Return a notice that lists the invalid ones, which keep their defaults, or "" if there are none.
    """
    before, was_placed = state.slider_values(), state.has_chosen_condition
    given = {name: text for name, text in query.items() if name != _OWN}
    refused = _apply(state, given)
    names = before.keys() if state.tab == "Learn" else LESSON_SLIDERS
    in_step = {name: state.get(name) for name in given if name in names and name not in refused}
    if state.tab == "Learn":
        in_step |= _take_lesson_values(state, refused)
    if in_step or state.tab == "Learn":
        state.step_values[state.step] = in_step
    if state.tab == "Learn" and _OWN in query:
        state.set_all(before)
        state.has_chosen_condition = was_placed
        pairs = (each.partition(":") for each in query[_OWN].split(",") if each != "none")
        refused |= _apply(state, {name: text for name, _, text in pairs})
    state.set_all({name: before[name] for name in LESSON_SLIDERS})
    listed = ", ".join(f"{name[:30]}={text[:30]}" for name, text in list(refused.items())[:6])
    return listed and f"This link has values that cannot be used, so defaults stand in: {listed}"


def _take_lesson_values(state: BaseState, left: dict[str, str]) -> dict[str, float]:
    """Take from the entries that are `left` those that only a step of the lesson knows.

    Apply the answer to its question, and return the values of the sliders of its own data.
    """
    if _ANSWER in left:
        with suppress(ValueError):
            state.attempts[state.step] = Attempt.from_text(left[_ANSWER])
            del left[_ANSWER]
    values = {}
    for name in SHAPE_SLIDERS if state.step == SHAPE_STEP else ():
        if name in left and not state.parameter_of(name):
            with suppress(ValueError):
                values[name] = _parsed(None, left[name])
                del left[name]
    return values


def _view_names(state: BaseState) -> list[str]:
    """Return the names of the state's choices, apart from the settings and the condition."""
    return [name for name in state.param if name not in _NOT_VIEW_NAMES]


def _apply(state: BaseState, query: dict[str, str]) -> dict[str, str]:
    """Apply a query to the state, and return the entries that were refused."""
    ignored, changes = [], {}
    for name, text in query.items():
        try:
            if name in state.settings.specs():
                changes[name] = text if state.settings.specs()[name].choices else float(text)
            elif name in _view_names(state):
                state.set(name, _parsed(state.param[name], text))
            elif parameter := state.parameter_of(name):
                state.set(name, parameter.checked(float(text)))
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
    return {name: query[name] for name in [*ignored, *changes]}


def _parsed(parameter: Any, text: str) -> Any:
    """Convert text from a URL to the type of one of the state's parameters."""
    if isinstance(parameter, param.Selector):
        by_spelling = {str(each).lower(): each for each in parameter.objects}
        return text if text in parameter.objects else by_spelling.get(text.lower(), text)
    if isinstance(parameter, param.String):
        return text
    if isinstance(parameter, param.Integer):
        return int(text)
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)
