"""The scales and the words that the views of fields share."""

from typing import Any

from msd_core.plot import theme

from ...field_session import FieldSession
from ...widgets.controls import column, row

SCHLIEREN = theme.Scale("1 − exp(−4 slope)", theme.from_white(theme.INK), 0, 1)


def whole_scale(session: FieldSession) -> theme.Scale:
    return theme.Scale(session.label, theme.SEQUENTIAL, *session.limits.whole)


def sharp_scale(session: FieldSession) -> theme.Scale:
    return theme.centred(session.label, session.limits.sharp)


def error_scale(session: FieldSession) -> theme.Scale:
    return theme.centred(session.label, session.limits.error)


def nearest_case(session: FieldSession) -> str:
    """Return a sentence that names the nearest case."""
    case, space = session.state.case, session.space
    kind = "test" if session.cases.is_test[case] else "training"
    return f"Nearest case: {space.describe(space.points[case])} ({kind})."


def in_grid(figures: list[Any], columns: int, **params: Any) -> Any:
    rows = (row(*figures[k : k + columns]) for k in range(0, len(figures), columns))
    return column(*rows, **params)
