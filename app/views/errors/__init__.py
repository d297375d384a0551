"""The paper's section 5 and appendix A, for the current settings."""

from ...session import Session
from ...widgets.controls import model_choice
from ..sections import Section, Sections
from .cases import Cases
from .cost import RankAndCost
from .maps import Maps
from .shocks import Shocks
from .summary import Summary

SECTIONS: dict[str, Section] = {
    "summary": ("Summary", Summary),
    "maps": ("Maps", Maps),
    "shocks": ("Shock features", Shocks),
    "cost": ("Rank and cost", RankAndCost),
    "cases": ("Cases", Cases),
}


class ErrorsView(Sections):
    def __init__(self, session: Session) -> None:
        shown = lambda: session.state.report == "maps"  # noqa: E731
        super().__init__(session, "report", SECTIONS, *model_choice(session, shown))
