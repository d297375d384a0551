"""Maps of each model's error over the parameters."""

from functools import partial

from msd_core import plot
from msd_core.plot.theme import MODEL_NAMES

from ...labels import SET_NAMES
from ...session import BaseSession
from ...widgets.controls import column, row
from .results import ResultsView
from .selection import Selection

_HINT = (
    "Blue in a difference means that standard POD loses. Click a case to open it in Predict, "
    "or draw around some to select them. Stars: where to run the solver next, as from msd next."
)
_SUGGESTED = 5


class Maps(ResultsView[BaseSession]):
    """The Errors section that maps the errors of the chosen model and of standard POD."""

    def __init__(self, session: BaseSession, selection: Selection) -> None:
        super().__init__(session)
        self._selection = selection
        self._maps = {
            subset: [
                selection.new_map(f"map-{subset}-{kind}", subset)
                for kind in ("model", "standard", "difference")
            ]
            for subset in session.study.subsets_with_errors
        }
        self.layout = column(
            selection.new_bar(_HINT), *(row(*maps) for maps in self._maps.values())
        )

    def update(self) -> None:
        state, names = self.state, (self.state.model, "standard")
        can_draw, results = self.can_draw(), [self.need(self.evaluation(name)) for name in names]
        choices = state.model, state.metric, state.across, state.up, self._selection.version
        # The maps do not wait for the suggestions, and do without them if there are none.
        work = partial(self.session.study.next_cases, state.settings, _SUGGESTED)
        stars = (
            self.session.jobs.request("next", state.settings, work).fresh if all(results) else None
        )
        shown = () if stars is None else stars.ravel().tolist()
        if not (can_draw and all(results) and self.changed("maps", *results, *choices, *shown)):
            return
        for subset, (chosen, standard, difference) in self._maps.items():
            ours, theirs = (getattr(each[subset], state.metric) for each in results if each)
            scale = plot.cases.magnitude_scale(self.session.metrics[state.metric], ours, theirs)
            cases, selected, gap = SET_NAMES[subset], self._selection.of(subset), ours - theirs
            chosen.show(ours, f"{cases}: {MODEL_NAMES[state.model]}", scale, selected, stars)
            standard.show(theirs, f"{cases}: {MODEL_NAMES['standard']}", scale, selected, stars)
            centred = plot.cases.difference_scale(gap)
            difference.show(gap, f"{cases}: their difference", centred, selected, stars)
