"""The button that downloads the fields on show, and the file names of all downloads."""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from .jobs import Job
from .labels import changed_settings
from .session import BaseSession, condition_of
from .widgets.controls import download

_LONGEST_NAME = 180  # characters; file systems allow 255 bytes


def file_name(session: BaseSession, what: str, condition: Mapping[str, float] | None = None) -> str:
    """Name a file by its data, `what` it is, its condition and the settings that were changed.

    An example is rae2822_refined-prediction_alpha=2_mach=0.86_sigma=0.05.nc.
    """
    settings = session.state.settings
    parts = [PurePath(session.study.dataset.name).stem[:40], PurePath(what).stem]
    parts += [f"{name}={value:.6g}" for name, value in (condition or {}).items()]
    parts += [f"{name}={getattr(settings, name)}" for name in changed_settings(session)]
    stem = re.sub(r"[^\w=.+-]+", "-", "_".join(parts))
    return stem[:_LONGEST_NAME] + PurePath(what).suffix


def fields_button(session: BaseSession, **params: Any) -> Any:
    """Return the button that saves the predictions in Predict, and the split in other tabs."""
    widget = download(
        "Download fields", lambda: _name(session), lambda: _content(session), **params
    )

    def follow() -> None:
        jobs = _needed(session)
        widget.disabled = any(job.fresh is None for job in jobs)
        if any(job.running for job in jobs):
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
    return [session.models(), session.calibrated()] if _has_bands(session) else [session.models()]


def _name(session: BaseSession) -> str:
    state = session.state
    if state.tab != "Predict":
        return file_name(session, "split.nc", condition_of(session.cases, state.case))
    what = "prediction-with-bands" if _has_bands(session) else "prediction"
    return file_name(session, f"{session.banded_or_chosen_model()}-{what}.nc", state.condition)


def _content(session: BaseSession) -> bytes:
    return session.prediction_bytes() if session.state.tab == "Predict" else session.split_bytes()
