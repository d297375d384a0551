"""The scales and the words that the views of fields share."""

from typing import Any

from msd_core.plot import theme
from msd_core.support.arrays import Array
from msd_core.teaching import field_views

from ...field_session import FieldSession
from ...widgets.controls import column, row

SCHLIEREN = theme.Scale("1 − exp(−4 slope)", theme.from_white(theme.INK), 0, 1)
_SELECTED = theme.Scale("share of a front's slope", theme.FRONTS_SCALE.palette, 0, 1)


def whole_scale(session: FieldSession) -> theme.Scale:
    return theme.Scale(session.label, theme.SEQUENTIAL, *session.limits.whole)


def sharp_scale(session: FieldSession) -> theme.Scale:
    return theme.centred(session.label, session.limits.sharp)


def error_scale(session: FieldSession) -> theme.Scale:
    return theme.centred(session.label, session.limits.error)


def indicator_look(session: FieldSession) -> tuple[str, theme.Scale]:
    """Return the title and the scale for `indicator_values`."""
    if session.limits.is_mostly_steep:
        return "What s selects: s |∇p|", _SELECTED
    return "Indicator s", theme.FRONTS_SCALE


def indicator_values(session: FieldSession) -> Array:
    """Return the nearest case's indicator, or the slope that it selects if it shows no front."""
    parts = session.parts()
    if not session.limits.is_mostly_steep:
        return parts.indicator
    return parts.indicator * field_views.relative_slopes(session.study, session.field, parts.whole)


def nearest_case(session: FieldSession) -> str:
    """Return a sentence that names the nearest case."""
    case, space = session.state.case, session.space
    kind = "test" if session.cases.is_test[case] else "training"
    return f"Nearest case: {space.describe(space.points[case])} ({kind})."


def in_grid(figures: list[Any], columns: int, **params: Any) -> Any:
    rows = (row(*figures[k : k + columns]) for k in range(0, len(figures), columns))
    return column(*rows, **params)
