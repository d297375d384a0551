"""Who wins and by how much, the mean errors beside the paper's, and their distributions."""

from functools import partial

from msd_core import plot
from msd_core.for_app import Array, relative_difference
from msd_core.plot.words import Rounded

from ... import paper_figures
from ...labels import SET_NAMES
from ...plots.live import LiveFigure
from ...session import REFIT_DELAY, BaseSession
from ...widgets.controls import bar, column, row
from ...widgets.table import Table
from ...widgets.text import Text
from .results import BySet, ResultsView, on
from .selection import ErrorHistogram, Selection

_SPLIT = (
    "POD's part is the error that is left with each case's exact coefficients; the regression "
    "adds the rest. "
)
_SPLINE = "The plain spline is a thin-plate spline straight through the solver's values."
_MEASURES = (
    "Relative L2 is ‖prediction − truth‖ / ‖truth − its mean‖. MAE is the mean absolute error, as "
    "a share of a field's standard deviation. These two are averaged over the fields."
)
_NO_TESTS = "This data has no test cases, and the model passes through its training cases."
_HINT = "Drag across a histogram to select cases by the chosen model's error."


class Summary(ResultsView[BaseSession]):
    def __init__(self, session: BaseSession, selection: Selection) -> None:
        super().__init__(session)
        self._selection, self._cases = selection, f"{SET_NAMES[self.subset].lower()} cases"
        self._compared, has_airfoil = (*session.model_names, "spline"), session.has_airfoil
        self._verdict, self._agreement = Text(tone="lead"), Text()
        self._ranking = LiveFigure("ranking")
        self._table = Table(
            title="Mean errors" + ", grid to grid" * has_airfoil, file="mean-errors", text_columns=2
        )
        title = f"Against the solver's own values, on the {self._cases}"
        self._solver = Table(title=title, file="solver-errors")
        self._histograms = {
            subset: ErrorHistogram(f"histogram-{subset}", subset, selection)
            for subset in reversed(session.subsets())
        }
        note = Text(
            f"The last two columns are {paper_figures.SOURCE}." if has_airfoil else _MEASURES,
            "caption",
        )
        figures = column(
            column(self._ranking),
            bar(Text(_SPLIT * has_airfoil + _SPLINE, "caption")),
            row(*self._histograms.values()),
            selection.new_bar(_HINT),
            share=1.2,
        )
        tables = column(self._solver, self._table, note, self._agreement)
        tables.styles = tables.styles | {"overflow-y": "auto"}
        self.layout = column(bar(self._verdict), row(figures, tables))

    def update(self) -> None:
        if not (results := self.results(self._compared)):
            return
        scores, lost, words = on(self.subset, results), self._pod_errors(results), plot.words
        missing = ", ".join(words.MODELS[name] for name in self._compared if name not in results)
        self._verdict.text = words.verdict(scores, self._cases) + (
            f" Still to come: {missing}." if missing else ""
        )
        has_airfoil = self.session.has_airfoil
        if not has_airfoil and self.subset == "train":
            self._verdict.text = f"{_NO_TESTS} Go by the cross-validation on the right."
        self._agreement.text = self._compare_with_estimates(results)
        if self.changed("ranking", results, {name: id(each) for name, each in lost.items()}):
            title = f"Error on the {self._cases}" + ", and where it is lost" * has_airfoil
            self._ranking.show(plot.errors.ranking(scores, title, lost))
        if self.changed("tables", results):
            self._table.fill(_rows(results, self.session))
            self._solver.fill((words.solver_table if has_airfoil else words.field_table)(scores))
        if self.changed("histograms", results, self.state.metric, self._selection.version):
            # A spline passes through its training cases, so it has no errors there to draw.
            models = {name: each for name, each in results.items() if name != "spline"}
            for subset, histogram in self._histograms.items():
                histogram.show(on(subset, results if subset == "test" else models))

    def _pod_errors(self, results: dict[str, BySet]) -> dict[str, Array]:
        """Each once its model's own errors are there, which matter more."""
        session, settings, found = self.session, self.state.settings, {}
        for name in session.model_names if session.has_airfoil else ():  # a spline has no POD
            if name in results and self.evaluation(name).fresh:
                work = partial(session.study.pod_errors, name, settings, self.subset)
                job = session.jobs.request(f"pod-{name}", settings, work, REFIT_DELAY)
                if job.error:
                    self.need(job)
                if job.fresh is not None:
                    found[name] = job.fresh
        return found

    def _compare_with_estimates(self, results: dict[str, BySet]) -> str:
        if self.subset != "test":
            return "This data has no test cases." if self.session.has_airfoil else self._estimates()
        lines = []
        for name in self.state.param.model.objects if len(results) == len(self._compared) else ():
            trial = self.session.trial(f"estimate-{name}", name, self.state.settings).fresh
            if trial and (scores := self.evaluation(name).fresh):
                estimate, test = trial.estimate["rel_l2"], scores["test"].means()["rel_l2"]
                lines.append(
                    f"{plot.words.MODELS[name]}: cross-validation estimates a relative L2 of "
                    f"{trial.stated}, {relative_difference(estimate, test):+.0%} off the "
                    "test error."
                )
        return "\n".join(lines)

    def _estimates(self) -> str:
        jobs = {
            n: self.session.trial(f"estimate-{n}", n, self.state.settings) for n in self._compared
        }
        lines = (
            f"{plot.words.MODELS[name]}: cross-validation estimates "
            f"a relative L2 of {job.fresh.stated}."
            for name, job in jobs.items()
            if job.fresh
        )
        return "\n".join(lines) or next(filter(None, (job.error for job in jobs.values())), "")


def _rows(results: dict[str, BySet], session: BaseSession) -> list[list[str]]:
    rows = [["Cases", "Model", *session.metrics.values()]]
    rows[0] += ["Paper: L2", "Paper: MAE"] * session.has_airfoil
    for subset in reversed(session.subsets()):
        means = {name: each.means() for name, each in on(subset, results).items()}
        for name, own in means.items():
            reported = paper_figures.ERRORS[subset].get(name, ()) * session.has_airfoil
            cells = [Rounded(error) for error in (*own.values(), *reported)]
            rows.append([SET_NAMES[subset], plot.words.MODELS[name], *cells])
            if name not in ("standard", "spline") and "standard" in means:
                changes = [relative_difference(own[key], means["standard"][key]) for key in own]
                changes += paper_figures.REDUCTIONS[subset] if reported else ()
                rows.append(
                    ["", "against standard POD", *(Rounded(change, "+.1%") for change in changes)]
                )
    return [cells + [""] * (len(rows[0]) - len(cells)) for cells in rows]
