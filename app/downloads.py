"""The download of the fields on show, and names that tell downloads apart."""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from msd_core import FrontModel
from msd_core.for_app import compared_fields, fields_to_bytes, result_bytes, split_fields

from .jobs import Job
from .session import BaseSession, Session, condition_of
from .widgets.controls import download

_LONGEST_NAME = 180  # characters; file systems allow 255 bytes


def file_name(session: BaseSession, what: str, condition: Mapping[str, float] | None = None) -> str:
    """Name a file by its data, `what` it is, its condition and the settings that were changed.

    An example is rae2822_refined-prediction_alpha=2_mach=0.86_sigma=0.05.nc.
    """
    settings, usual = session.state.settings, session.study.default_settings
    parts = [PurePath(session.study.dataset.name).stem[:40], PurePath(what).stem]
    parts += [f"{name}={value:.6g}" for name, value in (condition or {}).items()]
    parts += [
        f"{name}={getattr(settings, name)}"
        for name in settings.specs()
        if getattr(settings, name) != getattr(usual, name)
    ]
    stem = re.sub(r"[^\w=.+-]+", "-", "_".join(parts))
    return stem[:_LONGEST_NAME] + PurePath(what).suffix


def fields_button(session: BaseSession, **params: Any) -> Any:
    """The button that saves the predictions in Predict, and the nearest case's split elsewhere."""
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
    if session.state.tab != "Predict":
        return []
    return [session.models(), session.calibrated()] if _has_bands(session) else [session.models()]


def _shown_model(session: BaseSession) -> Any:
    if _has_bands(session):
        return session.calibrated().current()
    found = session.models().current()[session.state.model]
    return found if session.has_airfoil else FrontModel(session.state.settings).adopt(found)


def _name(session: BaseSession) -> str:
    state = session.state
    if state.tab != "Predict":
        return file_name(session, "split.nc", condition_of(session.cases, state.case))
    what = "prediction-with-bands" if _has_bands(session) else "prediction"
    return file_name(session, f"{_shown_model(session).name}-{what}.nc", state.condition)


def _content(session: BaseSession) -> bytes:
    state, study = session.state, session.study
    if isinstance(session, Session):
        return fields_to_bytes(_airfoil_table(session))
    if state.tab == "Predict":
        return result_bytes(
            study.comparison(_shown_model(session), state.condition), state.settings
        )
    return result_bytes(study.decompose(state.case, state.settings), state.settings)


def _airfoil_table(session: Session) -> Any:
    state = session.state
    if state.tab != "Predict":
        shows_other_field = (state.tab, state.bench) == ("Tune", "alternatives")
        return split_fields(session.decomposition(), state.field if shows_other_field else "cp")
    model, models = _shown_model(session), session.models().current()
    names = ["standard"] if _has_bands(session) else [name for name in models if name != model.name]
    others = {name: models[name] for name in names}
    return compared_fields(model, others, state.condition, session.case_here())
