"""The session and the views for each kind of study. No other shared code tells the kinds apart."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from msd_core.study.airfoil import AirfoilStudy
from msd_core.study.base import Study
from msd_core.study.fields import FieldStudy
from msd_core.study.stored import StoredStudy

from .airfoil_session import AirfoilSession
from .field_session import FieldSession
from .session import BaseSession
from .stored_session import StoredSession
from .views.airfoil.tabs import AIRFOIL_TABS
from .views.fields.tabs import FIELD_TABS, STORED_TABS
from .views.fields.viewpoint import viewpoint_controls
from .views.view import View


@dataclass(frozen=True)
class Kind:
    """The session class and the tabs that show one kind of study."""

    session: type[BaseSession]
    tabs: Mapping[str, Callable[[Any], View]]  # each builds a tab's view from the session
    controls: Callable[[Any], list[Any]] = lambda session: []  # builds further ones for the sidebar


_KINDS: dict[type, Kind] = {
    AirfoilStudy: Kind(AirfoilSession, AIRFOIL_TABS),
    FieldStudy: Kind(FieldSession, FIELD_TABS, viewpoint_controls),
    StoredStudy: Kind(StoredSession, STORED_TABS, viewpoint_controls),
}


def kind_for(study: Study[Any]) -> Kind:
    """Return the session class and the tabs that show this study."""
    return _KINDS[type(study)]
