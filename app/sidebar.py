"""The controls that drive every tab."""

import panel as pn

from msd_core import Settings
from msd_core.for_app import (
    RANGES,
    fields_to_bytes,
    prediction_fields,
    read_settings,
    settings_to_json,
)

from .labels import departures, summarize
from .score import LiveScore
from .session import Session
from .widgets import style
from .widgets.controls import (
    SETTING_SLIDERS,
    axis_menus,
    bar,
    button,
    condition_slider,
    download,
    part_of_page,
    slider,
)
from .widgets.slider import Slider
from .widgets.text import Text
from .widgets.upload import Upload, Uploaded

WIDTH = 284
_CURVES = "Curves: the error over what it is now, all on one scale. Shaded: no effect."
_WIDE = {"sizing_mode": "stretch_width", "margin": (2, 4)}


def sidebar(session: Session) -> pn.Column:
    state, others = session.state, Text(tone="warning", margin=(0, 8))

    def list_others() -> None:
        others.text = summarize(state.settings, departures(state.settings, SETTING_SLIDERS))

    def load(files: list[Uploaded]) -> None:
        state.settings = read_settings(files[0], type(state.settings))
        session.notify("")

    session.follow(list_others)
    conditions = {name: condition_slider(session, name) for name in session.space.names}
    method = {name: slider(session, name, has_curve=name in RANGES) for name in SETTING_SLIDERS}
    handle = button("Controls", lambda: _fold(box, handle), css_classes=["handle"], align="start")
    _mark_last_moved(conditions | method)
    box = pn.Column(
        handle,
        LiveScore(session, method).layout,
        *conditions.values(),
        *([bar(*menus)] if (menus := axis_menus(session)) else []),
        Text("Method", "heading", margin=(4, 8, 0, 8)),
        Text(_CURVES, "small", margin=(0, 8)),
        *method.values(),
        others,
        bar(
            button(
                "Reset to the paper's values", lambda: state.set("settings", Settings()), **_WIDE
            ),
            margin=(2, 4),
        ),
        bar(
            download(
                "Save settings",
                "settings.json",
                lambda: settings_to_json(state.settings).encode(),
                **_WIDE,
            ),
            Upload(load, session.notify, 1_000_000, label="Load settings", **_WIDE),
            margin=(0, 4),
        ),
        bar(_fields_button(session), margin=(0, 4)),
        Text("Scroll on a figure to zoom; its corner has ⤢, reset, PNG and CSV.", "caption"),
        width=WIDTH,
        sizing_mode="stretch_height",
        styles=style.PANEL | {"padding": "4px", "overflow-y": "auto"},
        **part_of_page("sidebar", "folded"),
    )
    return box


def _fold(box: pn.Column, handle: pn.widgets.Button) -> None:
    """It shows only on a narrow screen, where the folded sidebar keeps the slider last moved."""
    was_folded = "folded" in box.css_classes
    box.css_classes = ["sidebar"] + ["folded"] * (not was_folded)
    handle.label = "Fold" if was_folded else "Controls"


def _mark_last_moved(sliders: dict[str, Slider]) -> None:
    def mark(moved: Slider) -> None:
        for each in sliders.values():
            each.css_classes = ["slider", *["active"] * (each is moved)]

    for each in sliders.values():
        each.param.watch(lambda event: mark(event.obj), "answered")
    mark(sliders["mach"])


def _fields_button(session: Session) -> pn.widgets.FileDownload:
    label = "Download fields (NetCDF)"
    widget = download(label, "fields.nc", lambda: _fields(session), **_WIDE)

    def follow() -> None:
        job = session.models() if session.state.tab == "Predict" else None
        widget.disabled = job is not None and job.fresh is None
        widget.label = "Download fields (fitting…)" if job and job.running else label

    session.follow(follow)
    return widget


def _fields(session: Session) -> bytes:
    """The predictions in Predict, and the decomposition everywhere else."""
    state = session.state
    if state.tab == "Predict":
        models = session.models().current()
        chosen, standard = (
            models[name].predict(**state.condition) for name in (state.model, "standard")
        )
        fields = prediction_fields(models[state.model], chosen, standard, session.case_here())
    else:
        fields = session.decomposition().table()
    return fields_to_bytes(fields)
