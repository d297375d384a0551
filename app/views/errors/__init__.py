"""The models' errors at the current settings, after the paper's section 5 and appendix A."""

from functools import partial

from ...session import BaseSession
from ...widgets.controls import choice, model_choice
from ..sections import Section, Sections
from .cases import CaseTable
from .maps import Maps
from .selection import Selection
from .summary import Reported, Summary


class ErrorsView(Sections):
    """The Errors tab. `more` are the sections that only this kind of data has."""

    def __init__(
        self,
        session: BaseSession,
        more: dict[str, Section] | None = None,
        reported: Reported | None = None,
    ) -> None:
        selection = Selection(session)
        sections: dict[str, Section] = {
            "summary": ("Summary", partial(Summary, selection=selection, reported=reported)),
            "maps": ("Maps", partial(Maps, selection=selection)),
            **(more or {}),
            "cases": ("Cases", partial(CaseTable, selection=selection)),
        }

        def is_linked() -> bool:
            """Return whether the section on show depends on the chosen model and metric."""
            return session.state.report in ("summary", "maps", "cases")

        spacer, models = model_choice(session, is_linked)
        metrics = choice(session, "metric", {label: key for key, label in session.metrics.items()})
        session.follow(lambda: setattr(metrics, "visible", is_linked()))
        super().__init__(session, "report", sections, spacer, metrics, models)
