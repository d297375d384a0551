"""The sidebar's controls that choose which part of a surface or a volume is drawn."""

from typing import Any

from msd_core.teaching import wing_views

from ...field_session import FieldSession
from ...widgets.controls import bar, choice, slider
from ...widgets.text import Text


def viewpoint_controls(session: FieldSession) -> list[Any]:
    """Return the controls, or none if the data is a line or a plane, which is drawn whole."""
    places = session.cases.places
    if not (places.is_surface or places.is_volume):
        return []
    controls = _of_surface(session) if places.is_surface else _of_volume(session)
    return [Text("View", "heading", margin=(6, 8, 0, 8)), *controls]


def _of_surface(session: FieldSession) -> list[Any]:
    side = choice(session, "msd_side", {"Upper side": "upper", "Lower side": "lower"})
    section = [slider(session, "msd_span")] if wing_views.is_wing(session.cases) else []
    return [bar(side, margin=(0, 4)), *section]


def _of_volume(session: FieldSession) -> list[Any]:
    axes = {name[:12]: name for name in session.state.param.msd_axis.objects}
    caption = Text(align="center")
    session.follow(lambda: setattr(caption, "text", session.canvas().caption))
    return [
        bar(choice(session, "msd_axis", axes), caption, margin=(0, 4)),
        slider(session, "msd_slice", step=0.005),
    ]
