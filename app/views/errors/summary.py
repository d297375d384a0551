"""Mean errors beside the paper's, and their distributions."""

from msd_core.front import MODELS, overview, relative_difference
from msd_core.plot.theme import MODEL_COLOURS, MODEL_NAMES

from ... import paper_figures
from ...labels import METRIC_NAMES, SET_NAMES
from ...plots.chart import Chart
from ...session import AllScores, Session
from ...widgets.controls import column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View


class Summary(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._table = Table(title="Mean errors", file="mean-errors", text_columns=2)
        self._agreement = Text()
        self._charts = {}
        for subset, title in SET_NAMES.items():
            for metric, label in METRIC_NAMES.items():
                chart = Chart(
                    f"histogram-{subset}-{metric}", f"{title} cases", label, "share of the cases"
                )
                for name in MODELS:
                    chart.bars(MODEL_NAMES[name], MODEL_COLOURS[name])
                chart.figure.xaxis.ticker.desired_num_ticks = 3
                chart.legend(columns=2)
                self._charts[subset, metric] = chart
        charts = list(self._charts.values())
        note = Text(f"The last two columns are {paper_figures.SOURCE}.", "caption")
        self.layout = row(
            column(self._table, note, self._agreement),
            column(row(*charts[:2]), row(*charts[2:]), share=0.95),
        )

    def update(self) -> None:
        scores = self.need(self.session.scores())
        if scores is None:
            return
        self._agreement.text = self._compare_with_estimates(scores)
        if not self.changed("scores", scores):
            return
        self._table.rows = _rows(scores)
        for (subset, metric), chart in self._charts.items():
            if subset in scores["standard"]:
                errors = {
                    MODEL_NAMES[name]: getattr(scores[name][subset], metric) for name in scores
                }
                for label, histogram in overview.shared_histograms(errors).items():
                    chart.show_histogram(label, histogram)

    def _compare_with_estimates(self, scores: AllScores) -> str:
        if "test" not in scores["standard"]:
            return "This data has no test cases."
        lines = []
        for name in [name for name in MODELS if name != "standard"]:
            trial = self.session.trial(f"estimate-{name}", name, self.state.settings).fresh
            if trial and self.session.scores().fresh:
                estimate, test = trial.estimate["rel_l2"], scores[name]["test"].means()["rel_l2"]
                lines.append(
                    f"{MODEL_NAMES[name]}: cross-validation estimates a relative L2 of "
                    f"{estimate:.4f}, {relative_difference(estimate, test):+.0%} off the "
                    "test error."
                )
        return "\n".join(lines)


def _rows(scores: AllScores) -> list[list[str]]:
    rows = [["Cases", "Model", "Rel. L2", "Cp MAE", "Paper: L2", "Paper: MAE"]]
    for subset, standard in scores["standard"].items():
        for name in scores:
            means, reported = (
                scores[name][subset].means(),
                paper_figures.ERRORS[subset].get(name, ()),
            )
            cells = [f"{error:.4f}" for error in (*means.values(), *reported)]
            rows.append([SET_NAMES[subset], MODEL_NAMES[name], *cells])
            if name != "standard":
                changes = [relative_difference(means[key], standard.means()[key]) for key in means]
                changes += paper_figures.REDUCTIONS[subset] if reported else ()
                rows.append(["", "against standard", *(f"{change:+.1%}" for change in changes)])
    return [cells + [""] * (len(rows[0]) - len(cells)) for cells in rows]
