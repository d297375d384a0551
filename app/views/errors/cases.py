"""Every case and its errors, sortable."""

from msd_core.plot.theme import MODEL_NAMES

from ...labels import METRIC_NAMES
from ...session import Session
from ...widgets.controls import column
from ...widgets.table import Table
from ..view import View


class Cases(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        snapshots = session.snapshots
        self._conditions = [each.case.condition for each in (*snapshots.test, *snapshots.train)]
        self._table = Table(
            lambda index: self.state.go_to(self._conditions[index], tab="Predict"),
            title="Click a heading to sort, or a case to open it in Predict",
            file="cases",
        )
        self.layout = column(self._table.filling())

    def update(self) -> None:
        scores = self.need(self.session.scores())
        if scores is None or not self.changed("scores", scores):
            return
        pairs = [(name, metric) for metric in METRIC_NAMES for name in scores]
        parameters = self.session.space.parameters
        rows = [
            [
                "Set",
                *(each.label for each in parameters),
                *(f"{MODEL_NAMES[n]}: {METRIC_NAMES[m]}" for n, m in pairs),
            ]
        ]
        for subset in ("test", "train"):
            for k, point in enumerate(getattr(self.session.snapshots, subset).parameters):
                errors = (
                    f"{getattr(scores[name][subset], metric)[k]:.4f}" for name, metric in pairs
                )
                rows.append(
                    [
                        subset,
                        *(p.number(v) for p, v in zip(parameters, point, strict=True)),
                        *errors,
                    ]
                )
        self._table.rows = rows
