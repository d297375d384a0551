"""The button that downloads the fields on show, and the file names of all downloads."""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from .jobs import Job
from .labels import changed_settings
from .session import BaseSession, condition_of
from .widgets.controls import download

_LONGEST_NAME = 180  # characters; file systems allow 255 bytes
_SUFFIX = re.compile(r"\.(?:nc|gif|json|html|zip)$")
# In the name that the browser gets for its own downloads, this stands for the table or the figure.
WHAT = "msd_what"


def file_name(session: BaseSession, what: str, condition: Mapping[str, float] | None = None) -> str:
    """Name a file by its data, `what` it is, its condition and the settings that were changed.

    An example is rae2822_refined-prediction_alpha=2_mach=0.86_sigma=0.05.nc.
    """
    changed = {name: session.state.get(name) for name in changed_settings(session)}
    return joined_name(session.study.dataset.name, what, [condition or {}, changed])


def joined_name(data: str, what: str, groups: Iterable[Mapping[str, Any]]) -> str:
    """Return a file's name from that of its data, `what` it is, and groups of named values."""
    stem, suffix = _SUFFIX.split(what)[0], "".join(_SUFFIX.findall(what))
    parts = [PurePath(data).stem[:40], stem[-60:]]
    parts += [
        f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}"
        for group in groups
        for name, value in group.items()
    ]
    return re.sub(r"[^\w=.+-]+", "-", "_".join(parts))[:_LONGEST_NAME] + suffix


def condition_on_show(session: BaseSession) -> dict[str, float]:
    """Return the sliders' condition in Predict, and the nearest case's where a case is drawn.

    Modes and Errors are of all cases, and so have none.
    """
    state = session.state
    if state.tab in ("Modes", "Errors"):
        return {}
    return state.condition if state.tab == "Predict" else condition_of(session.cases, state.case)


def fields_button(session: BaseSession, **params: Any) -> Any:
    """Return the button that saves the predictions in Predict, and the split in other tabs."""
    widget = download(
        "Download fields", lambda: _name(session), lambda: _content(session), **params
    )

    def follow() -> None:
        jobs = _needed(session)
        widget.disabled = any(job.fresh is None for job in jobs)
        if (session.state.tab, session.state.output) == ("Predict", "uncertainty"):
            widget.label = "Download the statistics (NetCDF)"
        elif any(job.running for job in jobs):
            widget.label = "Download fields (fitting…)"
        elif session.state.tab in ("Decompose", "Predict"):
            widget.label = "Download fields (NetCDF)"
        else:
            widget.label = "Download the nearest case's split"

    session.follow(follow)
    return widget


def _has_bands(session: BaseSession) -> bool:
    return bool(session.state.output == "bands")


def _needed(session: BaseSession) -> list[Job[Any]]:
    """Return the jobs that must finish before the fields can be downloaded."""
    if session.state.tab != "Predict":
        return []
    if session.state.output == "uncertainty":
        return [session.models(), session.draws()]
    return [session.models(), session.calibrated()] if _has_bands(session) else [session.models()]


def _name(session: BaseSession) -> str:
    state = session.state
    if state.tab != "Predict":
        return file_name(session, "split.nc", condition_of(session.cases, state.case))
    if state.output == "uncertainty":
        spreads = {f"{name}-spread": each for name, each in session.spreads().items()}
        what = f"{session.study.best_model}-statistics.nc"
        return file_name(session, what, state.condition | spreads)
    what = "prediction-with-bands" if _has_bands(session) else "prediction"
    return file_name(session, f"{session.banded_or_chosen_model()}-{what}.nc", state.condition)


def _content(session: BaseSession) -> bytes:
    if session.state.tab != "Predict":
        return session.split_bytes()
    if session.state.output == "uncertainty":
        return session.statistics_bytes()
    return session.prediction_bytes()
