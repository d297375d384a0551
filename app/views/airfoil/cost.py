"""Standard POD's error against its rank, and the cost of each model."""

from msd_core import Settings, plot
from msd_core.airfoil.evaluation.cost import Cost, RankStudy, measure_cost, rank_study
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.plot.theme import MODEL_NAMES
from msd_core.plot.words import Rounded

from ... import paper_figures
from ...airfoil_session import AirfoilSession
from ...jobs import SWEEPS
from ...labels import SET_NAMES
from ...plots.live import LiveFigure
from ...session import REFIT_DELAY
from ...widgets.controls import column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..errors.results import ResultsView, scores_on

_ROWS = (
    "Global coefficient regressions",
    "Sharp-correction regressions",
    "Frame regressions",
    "Presence regressions",
    "All regressions",
    "Time to fit, s",
    "Median time to predict, ms",
    "90th percentile, ms",
)


class RankAndCost(ResultsView[AirfoilSession]):
    """The Errors section that plots error against rank, and lists regressions and timings."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        self._charts = {metric: LiveFigure(f"rank-{metric}") for metric in self.session.metrics}
        self._table = Table(title="Regressions and times", file="cost")
        note = (
            "Our global count includes modes for the wall alone. "
            "Times are measured now on this server, with no earlier fit reused. "
            f"Reported figures (MATLAB, Apple M1 Max) are {paper_figures.SOURCE}."
        )
        self.layout = column(row(*self._charts.values()), self._table, Text(note, "caption"))

    def update(self) -> None:
        session, settings = self.session, self.state.settings
        can_draw, models = self.can_draw(), self.need(session.models())
        jobs = {name: self.evaluation(name) for name in MODELS}
        results = {name: scores for name, job in jobs.items() if (scores := self.need(job))}
        if not (can_draw and all(job.fresh for job in jobs.values())):
            return  # wait for the other jobs, which would distort the timings
        job = session.jobs.request(
            "cost", settings, lambda: self._measure(settings), REFIT_DELAY, SWEEPS
        )
        measured = self.need(job)
        if not (models and measured and self.changed("all", results, measured)):
            return
        study, costs = measured
        rank, scores = models["standard"].pods()["standard"].rank, scores_on(self.subset, results)
        for metric, chart in self._charts.items():
            title = f"{SET_NAMES[self.subset]} cases: {self.session.metrics[metric]}"
            chart.show(plot.errors.against_rank(study, scores, metric, rank, title))
        columns = {MODEL_NAMES[name]: _cells(cost) for name, cost in costs.items()}
        columns |= {
            f"Reported: {MODEL_NAMES[name]}": list(cells)
            for name, cells in paper_figures.COSTS.items()
        }
        self._table.fill([["", *columns], *zip(_ROWS, *columns.values(), strict=True)])

    def _measure(self, settings: Settings) -> tuple[RankStudy, dict[str, Cost]]:
        snapshots = self.session.snapshots
        study = rank_study(snapshots.train, getattr(snapshots, self.subset), settings)
        return study, {name: measure_cost(snapshots.train, name, settings) for name in MODELS}


def _cells(cost: Cost) -> list[str]:
    counts = [*cost.regressions.values(), sum(cost.regressions.values())]
    times = cost.fit, 1000 * cost.median, 1000 * cost.ninetieth
    return [*map(str, counts), *(Rounded(each, ".2f") for each in times)]
