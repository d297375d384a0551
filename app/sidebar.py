"""The controls that drive every tab."""

import panel as pn

from msd_core import Settings
from msd_core.io.field_file import decomposition_fields, fields_to_bytes, prediction_fields
from msd_core.io.settings_file import read_settings, settings_to_json

from .labels import departures, summarize
from .links import to_query
from .session import Session
from .widgets import style
from .widgets.controls import SETTING_SLIDERS, bar, button, condition_slider, download, slider
from .widgets.link import Link
from .widgets.text import Text
from .widgets.upload import Upload, Uploaded

WIDTH = 284
_WIDE = {"sizing_mode": "stretch_width", "margin": (2, 4)}


def sidebar(session: Session) -> pn.Column:
    state, others = session.state, Text(tone="warning", margin=(0, 8))

    def list_others() -> None:
        others.text = summarize(state.settings, departures(state.settings, SETTING_SLIDERS))

    def load(files: list[Uploaded]) -> None:
        state.settings = read_settings(files[0])
        session.notify("")

    session.follow(list_others)
    return pn.Column(
        condition_slider(session, "alpha"),
        condition_slider(session, "mach"),
        Text("Method", "heading", margin=(4, 8, 0, 8)),
        *(slider(session, name) for name in SETTING_SLIDERS),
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
        Text("Scroll on a figure to zoom; its corner has reset, PNG and CSV.", "caption"),
        width=WIDTH,
        sizing_mode="stretch_height",
        styles=style.PANEL
        | {"border-right": "1px solid var(--line)", "padding": "4px", "overflow-y": "auto"},
    )


def link_button(session: Session) -> Link:
    link = Link(align="center", margin=(0, 10), width=84)
    session.follow(lambda: setattr(link, "query", to_query(session.state, session.served_settings)))
    return link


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
        case = session.snapshots.find(state.alpha, state.mach)
        reference = None if case is None else session.snapshots[case]
        fields = prediction_fields(
            models[state.model], state.alpha, state.mach, models["standard"], reference
        )
    else:
        fields = decomposition_fields(session.snapshots[state.case], session.decomposition())
    return fields_to_bytes(fields)
