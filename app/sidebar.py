"""The controls that drive every tab."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from msd_core.saved.settings_file import read_settings, settings_to_json
from msd_core.uploads.kinds import FileKind

from .curves import ErrorCurves
from .downloads import fields_button, file_name
from .failures import refuse_misplaced
from .labels import changed_settings
from .score import LiveScore
from .session import BaseSession
from .widgets import style
from .widgets.controls import (
    axis_menus,
    bar,
    button,
    condition_slider,
    download,
    is_shown,
    menu,
    part_of_page,
    set_shown,
    slider,
)
from .widgets.slider import Slider
from .widgets.text import Text
from .widgets.upload import Upload, Uploaded

WIDTH = 284
_THRESHOLDS = "s0", "s1", "tau_s", "tau_i"
_WIDE = {"sizing_mode": "stretch_width", "margin": (2, 4)}


def sidebar(session: BaseSession, own_controls: list[Any]) -> pn.Column:
    """Return the sidebar. `own_controls` are those that only this kind of data has."""
    state, space = session.state, session.space
    names = [
        name
        for name, varies in zip(space.names, space.varies, strict=True)
        if varies or name in session.named_parameters
    ]
    conditions = {state.key_of(name): condition_slider(session, name) for name in names}
    method = {name: slider(session, name) for name in session.setting_sliders()}
    fields = {name: name for name in session.fields()}
    handle = button("Controls", lambda: _fold(box, handle), css_classes=["handle"], align="start")
    _mark_last_moved(conditions | method, state.key_of(state.across))
    score, curves = LiveScore(session), ErrorCurves(session, method)
    toggles = (
        _toggle(session, "thresholds", ("Decompose", "Tune"), partial(_show_thresholds, method)),
        _toggle(session, "error curves", ("Tune",), curves.show),
    )
    box = pn.Column(
        handle,
        score.layout,
        *([menu(session, "field", "Field", fields)] if len(fields) > 1 else []),
        *conditions.values(),
        *([bar(*menus)] if (menus := axis_menus(session)) else []),
        *own_controls,
        Text("Method", "heading", margin=(6, 8, 0, 8)),
        curves.legend,
        *method.values(),
        _hidden_changes_warning(session, method),
        bar(*(toggles if session.can_check else toggles[:1]), margin=(0, 4)),
        *_settings_buttons(session),
        bar(fields_button(session, **_WIDE), margin=(0, 4)),
        width=WIDTH,
        sizing_mode="stretch_height",
        styles=style.PANEL | {"padding": "4px", "overflow-y": "auto"},
        **part_of_page("sidebar", "folded"),
    )
    return box


def _toggle(
    session: BaseSession, what: str, always_on: tuple[str, ...], show: Callable[[bool], None]
) -> pn.widgets.Button:
    """Return a button that shows or hides `what`. On the tabs `always_on`, that is always shown."""
    is_asked_for = False

    def click() -> None:
        nonlocal is_asked_for
        is_asked_for = not is_asked_for
        session.redraw()

    def follow() -> None:
        widget.label = f"{'Hide' if is_asked_for else 'Show'} {what}"
        is_always_on = session.state.tab in always_on
        set_shown(widget, not is_always_on)
        show(is_asked_for or is_always_on)

    widget = button("", click, css_classes=["quiet"], margin=(0, 4))
    session.follow(follow)
    return widget


def _show_thresholds(sliders: dict[str, Slider], is_wanted: bool) -> None:
    for name in sliders.keys() & _THRESHOLDS:
        set_shown(sliders[name], is_wanted)


def _hidden_changes_warning(session: BaseSession, sliders: dict[str, Slider]) -> Text:
    """Return a warning that lists the changed settings that have no visible slider."""
    text = Text(tone="warning", margin=(0, 8))

    def follow() -> None:
        shown = [name for name, each in sliders.items() if is_shown(each)]
        names = changed_settings(session, besides=shown)
        text.text = f"Also changed: {session.state.settings.format_values(names)}" if names else ""

    session.follow(follow)
    return text


def _settings_buttons(session: BaseSession) -> list[Any]:
    state, problem = session.state, Text(tone="warning", margin=(0, 8))

    def load(files: list[Uploaded]) -> None:
        refuse_misplaced(files, FileKind.SETTINGS)
        found, model = read_settings(files[0], type(state.settings))
        state.param.update(settings=session.study.completed(found), model=model or state.model)

    reset = partial(state.set, "settings", session.study.default_settings)
    save = download(
        "Save settings",
        lambda: file_name(session, f"{state.model}-settings.json"),
        lambda: settings_to_json(state.settings, state.model).encode(),
        **_WIDE,
    )
    refuse = partial(setattr, problem, "text")
    upload = Upload(session.host.courier, load, refuse, 1_000_000, label="Load settings", **_WIDE)
    state.param.watch(lambda *_: refuse(""), ["settings", "tab"])
    return [
        bar(
            button(f"Reset to {session.study.labels.defaults}", reset, **_WIDE), margin=(6, 4, 0, 4)
        ),
        bar(save, upload, margin=(0, 4)),
        problem,
    ]


def _fold(box: pn.Column, handle: pn.widgets.Button) -> None:
    """Fold or unfold the sidebar of a narrow screen. Folded, it keeps the slider last moved."""
    was_folded = "folded" in box.css_classes
    box.css_classes = ["sidebar"] if was_folded else ["sidebar", "folded"]
    handle.label = "Fold" if was_folded else "Controls"


def _mark_last_moved(sliders: dict[str, Slider], first: str) -> None:
    """Keep the CSS class "active" on the slider last moved, which a folded sidebar still shows."""

    def mark(moved: Slider) -> None:
        for each in sliders.values():
            each.css_classes = ["slider", "active"] if each is moved else ["slider"]

    for each in sliders.values():
        each.param.watch(lambda event: mark(event.obj), "answered")
    mark(sliders.get(first) or sliders["sigma"])
