"""Where in (α, M∞) each model errs."""

from functools import partial

from msd_core.plot.theme import MODEL_NAMES

from ...labels import METRIC_NAMES, SET_NAMES
from ...plots.parameter_map import ValueMap
from ...session import Session
from ...widgets.controls import bar, choice, column, row
from ...widgets.text import Text
from ..view import View


class Maps(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        predict = partial(self.state.go_to, tab="Predict")
        self._maps = {
            subset: [
                ValueMap(f"map-{subset}-{kind}", " ", session, cases, predict)
                for kind in ("model", "standard", "difference")
            ]
            for subset in SET_NAMES
            if len(cases := getattr(session.snapshots, subset))
        }
        metrics = choice(session, "metric", {label: key for key, label in METRIC_NAMES.items()})
        hint = (
            "Blue in a difference means that the standard model loses. Click a case to open it "
            "in Predict."
        )
        self.layout = column(
            bar(metrics, Text(hint, "caption", align="center")),
            *(row(*maps) for maps in self._maps.values()),
        )

    def update(self) -> None:
        state, scores = self.state, self.need(self.session.scores())
        if scores is None or not self.changed(
            "maps", scores, state.model, state.metric, state.across, state.up
        ):
            return
        for subset, (chosen, standard, difference) in self._maps.items():
            ours, theirs = (
                getattr(scores[name][subset], state.metric) for name in (state.model, "standard")
            )
            limit = max(ours.max(), theirs.max())
            chosen.show(ours, limit, f"{SET_NAMES[subset]}: {MODEL_NAMES[state.model]}")
            standard.show(theirs, limit, f"{SET_NAMES[subset]}: standard")
            difference.show_difference(ours - theirs, f"{SET_NAMES[subset]}: their difference")
