"""The tuning bench: what a setting does, and what it costs."""

from ...session import Session
from ...widgets.controls import model_choice
from ..sections import Section, Sections
from .alternatives import Alternatives
from .compare import Compare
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


class TuneView(Sections):
    def __init__(self, session: Session) -> None:
        shown = lambda: session.state.bench in ("sweeps", "compare", "alternatives")  # noqa: E731
        super().__init__(session, "bench", SECTIONS, *model_choice(session, shown))
