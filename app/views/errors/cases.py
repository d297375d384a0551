"""Every case and its errors, sortable."""

from ...labels import METRIC_NAMES
from ...plots.theme import MODEL_NAMES
from ...session import Session
from ...widgets.controls import column
from ...widgets.table import Table
from ..view import View


class Cases(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        snapshots = session.snapshots
        self._conditions = [*snapshots.test.parameters, *snapshots.train.parameters]
        self._table = Table(
            lambda index: self.state.go_to(*self._conditions[index], tab="Predict"),
            title="Click a heading to sort, or a case to open it in Predict",
            file="cases",
        )
        self.layout = column(self._table.filling())

    def update(self) -> None:
        scores = self.need(self.session.scores())
        if scores is None or not self.changed("scores", scores):
            return
        pairs = [(name, metric) for metric in METRIC_NAMES for name in scores]
        rows = [["Set", "α (°)", "M∞", *(f"{MODEL_NAMES[n]}: {METRIC_NAMES[m]}" for n, m in pairs)]]
        for subset in ("test", "train"):
            for k, (alpha, mach) in enumerate(getattr(self.session.snapshots, subset).parameters):
                errors = (
                    f"{getattr(scores[name][subset], metric)[k]:.4f}" for name, metric in pairs
                )
                rows.append([subset, f"{alpha:.2f}", f"{mach:.3f}", *errors])
        self._table.rows = rows
