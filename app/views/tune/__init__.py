"""The tuning bench: what a setting does, and what it costs."""

from ...session import BaseSession
from ...widgets.controls import model_choice
from ..compare import Compare
from ..fields import tune
from ..sections import Section, Sections
from .alternatives import Alternatives
from .sweeps import Sweeps
from .thresholds import Thresholds
from .width import Width

SECTIONS: dict[str, Section] = {
    "width": ("Width σ", Width),
    "thresholds": ("Thresholds", Thresholds),
    "sweeps": ("Sweeps", Sweeps),
    "compare": ("Pin and compare", Compare),
    "alternatives": ("Alternatives", Alternatives),
}
_OF_FIELDS: dict[str, Section] = SECTIONS | {
    "width": ("Width σ", tune.Width),
    "thresholds": ("Thresholds", tune.Thresholds),
    "compare": ("Pin and compare", tune.Compare),
}


class TuneView(Sections):
    def __init__(self, session: BaseSession) -> None:
        shown = lambda: session.state.bench in ("sweeps", "compare", "alternatives")  # noqa: E731
        super().__init__(
            session,
            "bench",
            SECTIONS if session.has_airfoil else _OF_FIELDS,
            *model_choice(session, shown),
        )
