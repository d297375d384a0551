"""The controls that drive every tab."""

import panel as pn

from msd_core.for_app import (
    fields_to_bytes,
    prediction_fields,
    read_settings,
    result_bytes,
    settings_to_json,
)

from .labels import departures, summarize
from .score import LiveScore
from .session import BaseSession, Session
from .widgets import style
from .widgets.controls import (
    axis_menus,
    bar,
    button,
    condition_slider,
    download,
    menu,
    part_of_page,
    setting_sliders,
    slider,
)
from .widgets.slider import Slider
from .widgets.text import Text
from .widgets.upload import Upload, Uploaded

WIDTH = 284
_CURVES = "Curves: the error over what it is now, all on one scale. Shaded: no effect."
_WIDE = {"sizing_mode": "stretch_width", "margin": (2, 4)}


def sidebar(session: BaseSession) -> pn.Column:
    state, others = session.state, Text(tone="warning", margin=(0, 8))

    def list_others() -> None:
        others.text = summarize(state.settings, departures(state.settings, method))

    def load(files: list[Uploaded]) -> None:
        found = read_settings(files[0], type(state.settings))
        state.settings = found if session.has_airfoil else session.study.completed(found)
        session.notify("")

    space, ranges = session.space, state.settings.ranges
    names = [
        name
        for name, varies in zip(space.names, space.varies, strict=True)
        if varies or session.has_airfoil
    ]
    conditions = {state.key_of(name): condition_slider(session, name) for name in names}
    method = {
        name: slider(session, name, has_curve=name in ranges) for name in setting_sliders(session)
    }
    session.follow(list_others)
    fields = {} if session.has_airfoil else {name: name for name in session.cases.names}
    handle = button("Controls", lambda: _fold(box, handle), css_classes=["handle"], align="start")
    _mark_last_moved(
        conditions | method, "mach" if session.has_airfoil else state.key_of(state.across)
    )
    box = pn.Column(
        handle,
        LiveScore(session, method).layout,
        *([menu(session, "field", "Field", fields)] if len(fields) > 1 else []),
        *conditions.values(),
        *([bar(*menus)] if (menus := axis_menus(session)) else []),
        Text("Method", "heading", margin=(4, 8, 0, 8)),
        Text(_CURVES, "small", margin=(0, 8)),
        *method.values(),
        others,
        bar(
            button(
                f"Reset to {session.defaults}",
                lambda: state.set("settings", session.study.default_settings),
                **_WIDE,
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


def _mark_last_moved(sliders: dict[str, Slider], first: str) -> None:
    def mark(moved: Slider) -> None:
        for each in sliders.values():
            each.css_classes = ["slider", *["active"] * (each is moved)]

    for each in sliders.values():
        each.param.watch(lambda event: mark(event.obj), "answered")
    mark(sliders.get(first) or sliders["sigma"])


def _fields_button(session: BaseSession) -> pn.widgets.FileDownload:
    label = "Download fields (NetCDF)"
    widget = download(
        label,
        "fields.nc",
        lambda: _fields(session) if isinstance(session, Session) else _plain_fields(session),
        **_WIDE,
    )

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


def _plain_fields(session: BaseSession) -> bytes:
    state, study = session.state, session.study
    if state.tab == "Predict":
        session.models().current()  # or it says that they are not ready
        return result_bytes(study.prediction(state.settings, state.condition), state.settings)
    return result_bytes(study.decompose(state.case, state.settings), state.settings)
