"""The paper's section 5 and appendix A, for the current settings."""

from functools import partial

from ...session import BaseSession
from ...widgets.controls import choice, model_choice
from ..sections import Section, Sections
from .cases import Cases
from .cost import RankAndCost
from .maps import Maps
from .selection import Selection
from .shocks import Shocks
from .summary import Summary


class ErrorsView(Sections):
    def __init__(self, session: BaseSession) -> None:
        selection = Selection(session)
        sections: dict[str, Section] = {
            "summary": ("Summary", partial(Summary, selection=selection)),
            "maps": ("Maps", partial(Maps, selection=selection)),
            "shocks": ("Shock features", Shocks),
            "cost": ("Rank and cost", RankAndCost),
            "cases": ("Cases", partial(Cases, selection=selection)),
        }
        is_linked = lambda: session.state.report in ("summary", "maps", "cases")  # noqa: E731
        spacer, models = model_choice(session, is_linked)
        metrics = choice(session, "metric", {label: key for key, label in session.metrics.items()})
        session.follow(lambda: setattr(metrics, "visible", is_linked()))
        super().__init__(session, "report", sections, spacer, metrics, models)
