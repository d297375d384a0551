"""The ranking of the models, their mean errors beside the paper's, and their distributions."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from msd_core import plot
from msd_core.figures.choice import figures_of
from msd_core.plot.words import Rounded
from msd_core.support.arrays import Array
from msd_core.tuning.gain import relative_difference

from ...labels import SET_NAMES
from ...plots.live import LiveFigure
from ...session import REFIT_DELAY, BaseSession
from ...widgets.controls import bar, column, row
from ...widgets.table import Table
from ...widgets.text import Text
from .results import BySet, ResultsView, scores_on
from .selection import ErrorHistogram, Selection

_POD_PART = (
    "POD's part is the error that is left with each case's exact coefficients; the regression "
    "adds the rest."
)
_SPLINE = "The plain spline is a thin-plate spline straight through the solver's values."
_NO_TESTS = (
    "This data has no test cases, and the model passes through its training cases. Go by the "
    "cross-validation on the right."
)
_HINT = "Drag across a histogram to select cases by the chosen model's error."


@dataclass(frozen=True)
class Reported:
    """Mean errors that a paper reports, to stand beside ours. Each pair is L2, then MAE."""

    source: str  # a phrase that credits the source
    errors: Mapping[str, Mapping[str, tuple[float, float]]]  # by subset and model
    reductions: Mapping[str, tuple[float, float]]  # against standard POD, by subset


class Summary(ResultsView[BaseSession]):
    """The Errors section that ranks the models and lists their mean errors."""

    def __init__(
        self, session: BaseSession, selection: Selection, reported: Reported | None
    ) -> None:
        super().__init__(session)
        study, self._selection, self._reported = session.study, selection, reported
        self._cases = f"{SET_NAMES[self.subset].lower()} cases"
        self._verdict, self._agreement = Text(tone="lead"), Text()
        self._ranking = LiveFigure("ranking")
        self._table = Table(title=study.labels.mean_errors, file="mean-errors", text_columns=2)
        title = f"Against the solver's own values, on the {self._cases}"
        self._solver = Table(title=title, file="solver-errors")
        self._histograms = {
            subset: ErrorHistogram(f"histogram-{subset}", subset, selection)
            for subset in reversed(study.subsets_with_errors)
        }
        note = f"The last two columns are {reported.source}." if reported else study.labels.metrics
        figures = column(
            column(self._ranking),
            bar(Text(f"{_POD_PART} {_SPLINE}" if study.pod_models else _SPLINE, "caption")),
            row(*self._histograms.values()),
            selection.new_bar(_HINT),
            share=1.2,
        )
        tables = column(self._solver, self._table, Text(note, "caption"), self._agreement)
        tables.styles = tables.styles | {"overflow-y": "auto"}
        self.layout = column(bar(self._verdict), row(figures, tables))

    def update(self) -> None:
        study = self.session.study
        if not (results := self.results(study.compared_models)):
            return
        scores, lost = scores_on(self.subset, results), self._pod_errors(results)
        self._verdict.text = self._verdict_on(results)
        self._agreement.text = (
            self._compare_with_estimates(results) if self.subset == "test" else self._estimates()
        )
        if self.changed("ranking", results, {name: id(each) for name, each in lost.items()}):
            title = f"Error on the {self._cases}"
            if study.pod_models:
                title += ", and where it is lost"
            self._ranking.show(plot.errors.ranking(scores, title, lost))
        if self.changed("tables", results):
            self._table.fill(self._rows(results))
            self._solver.fill(figures_of(study).solver_table(scores))
        if self.changed("histograms", results, self.state.metric, self._selection.version):
            # A spline passes through its training cases, so it has no errors there to draw.
            models = {name: each for name, each in results.items() if name != "spline"}
            for subset, histogram in self._histograms.items():
                histogram.show(scores_on(subset, results if subset == "test" else models))

    def _verdict_on(self, results: dict[str, BySet]) -> str:
        study, words = self.session.study, plot.words
        if study.is_interpolating and self.subset == "train":
            return _NO_TESTS
        verdict = words.verdict(scores_on(self.subset, results), self._cases)
        missing = [words.MODELS[name] for name in study.compared_models if name not in results]
        return f"{verdict} Still to come: {', '.join(missing)}." if missing else verdict

    def _pod_errors(self, results: dict[str, BySet]) -> dict[str, Array]:
        """Return POD's part of each model's error, requested only once the total is known."""
        session, settings, found = self.session, self.state.settings, {}
        for name in session.study.pod_models:
            if name in results and self.evaluation(name).fresh:
                work = partial(session.study.pod_errors, name, settings, self.subset)
                job = session.jobs.request(f"pod-{name}", settings, work, REFIT_DELAY)
                if job.error:
                    self.need(job)
                if job.fresh is not None:
                    found[name] = job.fresh
        return found

    def _compare_with_estimates(self, results: dict[str, BySet]) -> str:
        """Return a line per model that compares its cross-validated error with its test error."""
        study, lines = self.session.study, []
        if len(results) < len(study.compared_models):
            return ""
        for name in study.own_models:
            trial = self.session.trial(f"estimate-{name}", name, self.state.settings).fresh
            if trial and (scores := self.evaluation(name).fresh):
                estimate, test = trial.estimate["rel_l2"], scores["test"].means()["rel_l2"]
                lines.append(
                    f"{plot.words.MODELS[name]}: cross-validation estimates a {trial.l2_name} "
                    f"of {trial.stated}, {relative_difference(estimate, test):+.0%} off the "
                    "test error."
                )
        return "\n".join(lines)

    def _estimates(self) -> str:
        """Return each model's cross-validated error, for data that has no test cases."""
        jobs = {
            name: self.session.trial(f"estimate-{name}", name, self.state.settings)
            for name in self.session.study.compared_models
        }
        lines = [
            f"{plot.words.MODELS[name]}: cross-validation estimates "
            f"a {job.fresh.l2_name} of {job.fresh.stated}."
            for name, job in jobs.items()
            if job.fresh
        ]
        errors = [job.error for job in jobs.values() if job.error]
        return "\n".join(["This data has no test cases.", *(lines or errors[:1])])

    def _rows(self, results: dict[str, BySet]) -> list[list[str]]:
        """Return the table of mean errors, with our models' change against standard POD."""
        study, reported = self.session.study, self._reported
        header = ["Cases", "Model", *study.metrics.values()]
        rows = [[*header, "Paper: L2", "Paper: MAE"] if reported else header]
        for subset in reversed(study.subsets_with_errors):
            means = {name: each.means() for name, each in scores_on(subset, results).items()}
            for name, own in means.items():
                theirs = reported.errors[subset].get(name, ()) if reported else ()
                cells = [Rounded(error) for error in (*own.values(), *theirs)]
                rows.append([SET_NAMES[subset], plot.words.MODELS[name], *cells])
                if name in study.own_models and "standard" in means:
                    changes = [relative_difference(own[key], means["standard"][key]) for key in own]
                    if reported and theirs:
                        changes += reported.reductions[subset]
                    cells = [Rounded(change, "+.1%") for change in changes]
                    rows.append(["", "against standard POD", *cells])
        return [cells + [""] * (len(rows[0]) - len(cells)) for cells in rows]
