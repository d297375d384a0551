"""Every case and its errors: on a map, in a histogram and in a table, with one selection."""

from msd_core import plot
from msd_core.plot.theme import MODEL_NAMES
from msd_core.plot.words import Rounded

from ...labels import SET_NAMES
from ...session import BaseSession, condition_of
from ...widgets.controls import button, column, row
from ...widgets.table import Table
from .results import BySet, ResultsView, scores_on
from .selection import ErrorHistogram, Selection

_HINT = "Draw around cases on the map, or drag across the histogram, to select them."


class CaseTable(ResultsView[BaseSession]):
    """The Errors section that lists every case, with a map and a histogram to select from."""

    def __init__(self, session: BaseSession, selection: Selection) -> None:
        super().__init__(session)
        self._selection = selection
        self._conditions: list[dict[str, float]] = []  # the condition of each row of the table
        self._map = selection.new_map("cases-map", self.subset)
        self._histogram = ErrorHistogram("cases-histogram", self.subset, selection)
        self._table = Table(
            lambda index: self.state.show_prediction(self._conditions[index]),
            title="Click a heading to sort, or a case to open it in Predict",
            file="cases",
        ).keep_order_in(session)
        self.layout = column(
            selection.new_bar(_HINT, button("Select the worst tenth", self._select_worst)),
            row(self._map, self._histogram),
            column(self._table.filling()),
        )

    def update(self) -> None:
        state, results, version = self.state, self.results(), self._selection.version
        if results and self.changed("table", results, version):
            self._fill_table(results)
        choices = state.model, state.metric, state.across, state.up, version
        if results and self.changed("figures", results, *choices):
            self._histogram.show(scores_on(self.subset, results))
            name = state.model if state.model in results else next(iter(results))
            errors = getattr(results[name][self.subset], state.metric)
            label = self.session.metrics[state.metric]
            title = f"{SET_NAMES[self.subset]}: {MODEL_NAMES[name]}, {label}"
            scale = plot.cases.magnitude_scale(label, errors)
            self._map.show(errors, title, scale, self._selection.of(self.subset))

    def _select_worst(self) -> None:
        errors = getattr(
            self.evaluation(self.state.model).current()[self.subset], self.state.metric
        )
        self._selection.choose(self.subset, plot.errors.worst_tenth(errors))

    def _fill_table(self, results: dict[str, BySet]) -> None:
        pairs = [(name, metric) for metric in self.session.metrics for name in results]
        parameters, chosen = self.session.space.parameters, self._selection.subset
        errors = [f"{MODEL_NAMES[name]}: {self.session.metrics[metric]}" for name, metric in pairs]
        rows, self._conditions = [["Set", *(each.label for each in parameters), *errors]], []
        for subset in [chosen] if chosen else reversed(self.session.study.subsets_with_errors):
            mask = self._selection.of(subset)
            for k in range(len(cases := self.session.study.subset(subset))):
                if mask is None or mask[k]:
                    self._conditions.append(condition := condition_of(cases, k))
                    where = [
                        Rounded(condition[each.name], each.wording.spec) for each in parameters
                    ]
                    own = (Rounded(getattr(results[n][subset], m)[k]) for n, m in pairs)
                    rows.append([subset, *where, *own])
        self._table.fill(rows)
