"""What more modes buy the standard model, and what each model costs."""

from msd_core import Settings
from msd_core.front import MODELS, Cost, RankStudy, measure_cost, rank_study
from msd_core.plot.theme import MODEL_COLOURS, MODEL_NAMES

from ... import paper_figures
from ...jobs import SWEEPS
from ...labels import METRIC_NAMES
from ...plots.base import add_rule
from ...plots.chart import Chart
from ...session import REFIT_DELAY, Session
from ...widgets.controls import column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View

_ROWS = (
    "Global coefficient regressions",
    "Sharp-correction regressions",
    "Frame regressions",
    "Presence regressions",
    "All regressions",
    "Time to fit",
    "Median time to predict",
    "90th percentile",
)


class RankAndCost(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._subset = "test" if len(session.snapshots.test) else "train"
        self._charts, self._rules = {}, []
        for metric, label in METRIC_NAMES.items():
            title = (
                f"{label[0].upper()}{label[1:]} on the {self._subset} cases (dashed: the "
                "rank in use)"
            )
            chart = self._charts[metric] = Chart(
                f"rank-{metric}", title, "rank of the standard model", label, from_zero=True
            )
            chart.line("Standard, 90th percentile", MODEL_COLOURS["standard"], line_dash="dotted")
            for name in MODELS:
                chart.line(f"{MODEL_NAMES[name]}, mean", MODEL_COLOURS[name])
            chart.legend(columns=2)
            self._rules.append(add_rule(chart.figure, "height"))
        self._table = Table(title="Regressions and times", file="cost")
        note = (
            "Our global count includes modes for the wall alone. "
            "Times are measured now on this server, with no earlier fit reused. "
            f"Reported figures (MATLAB, Apple M1 Max) are {paper_figures.SOURCE}."
        )
        self.layout = column(row(*self._charts.values()), self._table, Text(note, "caption"))

    def update(self) -> None:
        session, settings = self.session, self.state.settings
        scores, models = self.need(session.scores()), self.need(session.models())
        if not session.scores().fresh:  # timings would be taken on a busy machine
            return
        job = session.jobs.request(
            "cost", settings, lambda: self._measure(settings), REFIT_DELAY, SWEEPS
        )
        measured = self.need(job)
        if not (scores and models and measured and self.changed("all", scores, measured)):
            return
        study, costs = measured
        for k, (metric, chart) in enumerate(self._charts.items()):
            chart["Standard, 90th percentile"].show(study.ranks, study.ninetieth[:, k])
            for name in MODELS:
                level = [scores[name][self._subset].means()[metric]] * len(study.ranks)
                means = study.means[:, k] if name == "standard" else level
                chart[f"{MODEL_NAMES[name]}, mean"].show(study.ranks, means)
        for rule in self._rules:
            rule.location = models["standard"].pods()["standard"].rank
        columns = {MODEL_NAMES[name]: _cells(cost) for name, cost in costs.items()}
        columns |= {
            f"Reported: {MODEL_NAMES[name]}": list(cells)
            for name, cells in paper_figures.COSTS.items()
        }
        self._table.rows = [["", *columns], *map(list, zip(_ROWS, *columns.values(), strict=True))]

    def _measure(self, settings: Settings) -> tuple[RankStudy, dict[str, Cost]]:
        snapshots = self.session.snapshots
        study = rank_study(snapshots.train, getattr(snapshots, self._subset), settings)
        return study, {name: measure_cost(snapshots.train, name, settings) for name in MODELS}


def _cells(cost: Cost) -> list[str]:
    counts = [*cost.regressions.values(), sum(cost.regressions.values())]
    times = f"{cost.fit:.2f} s", f"{1000 * cost.median:.2f} ms", f"{1000 * cost.ninetieth:.2f} ms"
    return [*map(str, counts), *times]
