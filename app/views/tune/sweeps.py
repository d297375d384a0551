"""Cross-validated errors against one setting, and the joint search."""

from collections.abc import Callable, Iterable

from msd_core import Settings, Trial
from msd_core.front import make_folds, report, search, within
from msd_core.plot import theme

from ...jobs import SWEEPS, Job
from ...labels import ENSEMBLE_COLOURS, ENSEMBLES, METRIC_NAMES, SYMBOLS, summarize
from ...plots.base import add_rule
from ...plots.chart import Chart
from ...session import Session
from ...widgets.controls import bar, button, choice, column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View

_METHOD = (
    "Only training cases take part. Folds hold out whole Mach lines and recalibrate the detector. "
    "That doubles the gap between lines, so the held-out error is scaled back to the real spacing."
)


class Sweeps(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._job: Job[None] | None = None
        self._trials: list[Trial] = []  # filled by the job, point by point
        self._swept: str | None = None  # None for the joint search
        self._base, self._total = self.state.settings, 0
        self._charts = {
            name: Chart(f"sweep-{name}", title, " ", label, x_axis_type="log", x_range=(0.1, 1))
            for name, title, label in (
                *((key, f"Estimated {text}", text) for key, text in METRIC_NAMES.items()),
                ("ranks", "Ranks in the folds", "modes"),
            )
        }
        for metric in METRIC_NAMES:
            self._charts[metric].line("estimate", theme.INK, line_width=1)
            self._charts[metric].dots("trials", theme.INK, size=7)
        ranked = [name for name in ENSEMBLES if name != "standard"]
        for name in ranked:
            self._charts["ranks"].dots(ENSEMBLES[name], ENSEMBLE_COLOURS[name])
        self._legend = dict(zip(ranked, self._charts["ranks"].legend(columns=3).items, strict=True))
        self._rules = [add_rule(chart.figure, "height") for chart in self._charts.values()]
        self._cancel = button("Cancel", self._stop)
        self._apply = button("Apply the best", self._apply_best, css_classes=["primary"])
        self._result = Text(tone="lead")
        self._table = Table(
            self._apply_trial, title="Trials (click one to apply it)", file="trials", text_columns=0
        )
        self.layout = column(
            bar(
                Text("Vary", width=34, align="center"),
                choice(session, "sweep", {SYMBOLS[name]: name for name in search.RANGES}),
                button("Run sweep", self._sweep),
                Text("or", width=18, align="center"),
                button("Suggest settings", self._suggest),
                self._cancel,
                self._apply,
            ),
            bar(self._result),
            bar(Text(_METHOD, "caption")),
            row(*self._charts.values(), share=1.3),
            column(self._table.filling()),
        )

    def update(self) -> None:
        make_folds(self.session.study.training.space)  # says so, if there are too few cases
        trials, job = list(self._trials), self._job
        running = bool(job and job.running)
        self._cancel.disabled, self._apply.disabled = not running, not trials
        across = self._swept or self.state.sweep
        for rule in self._rules:
            rule.location = max(self.state.get(across), 1e-12)
        if self.changed("trials", across, *trials):
            self._show(trials, across)
        self._result.text = job.error if job and job.error else self._summary(trials, running)

    def _show(self, trials: list[Trial], across: str) -> None:
        x = [max(getattr(trial.settings, across), 1e-12) for trial in trials]
        low, high = search.RANGES[across][0] / 1.2, search.RANGES[across][1] * 1.2
        for chart in self._charts.values():
            chart.figure.xaxis.axis_label = f"{SYMBOLS[across]} (dashed: the current value)"
            chart.figure.x_range.update(start=low, end=high, reset_start=low, reset_end=high)
        for metric in METRIC_NAMES:
            errors, chart = [trial.estimate[metric] for trial in trials], self._charts[metric]
            chart["trials"].show(x, errors, held_out=[trial.held_out[metric] for trial in trials])
            chart["estimate"].show(*((x, errors) if self._swept else ([], [])))
        for name, item in self._legend.items():
            item.visible = any(name in trial.ranks for trial in trials)
            ranks = [trial.ranks.get(name, float("nan")) for trial in trials]
            self._charts["ranks"][ENSEMBLES[name]].show(x, ranks)
        header = [*(SYMBOLS[name] for name in search.RANGES), "Estimated relative L2"]
        self._table.rows = [[*header, "Estimated Cp MAE", "Held-out relative L2"]] + [
            [f"{getattr(trial.settings, name):g}" for name in search.RANGES]
            + [f"{error:.4f}" for error in (*trial.estimate.values(), trial.held_out["rel_l2"])]
            for trial in trials
        ]

    def _summary(self, trials: list[Trial], running: bool) -> str:
        if not trials:
            idle = "Run a sweep to see what one setting costs, or search all five at once."
            return "Running the first trial…" if running else idle
        best = search.best_of(trials)
        found = summarize(best.settings, [self._swept] if self._swept else search.RANGES)
        state = "Running" if running else "Done" if len(trials) == self._total else "Cancelled"
        text = (
            f"{state}, {len(trials)} of {self._total} trials of {theme.MODEL_NAMES[best.model]}. "
            f"Best: {found}, at {best.estimate['rel_l2']:.4f}"
        )
        if not self._swept:
            text += f" against {trials[0].estimate['rel_l2']:.4f} at the start"
        varied = dict.fromkeys([self._swept] if self._swept else search.RANGES, 0.5)
        free = {"s0": 0.5, "s1": 0.5} if varied.keys() & {"s0", "s1"} else {}
        now, then = (each.replace(**(varied | free)) for each in (self.state.settings, self._base))
        is_stale = now != then or best.model != self.state.model
        return text + (". Stale: other settings have changed since." if is_stale else ".")

    def _sweep(self) -> None:
        name = self.state.sweep
        values = sorted({*search.sweep_values(name), self.state.get(name)})
        candidates = search.sweep_candidates(self.state.settings, name, values)
        self._start(name, len(candidates), lambda run: run(candidates))

    def _suggest(self) -> None:
        base: Settings = self.state.settings
        self._start(None, search.SEARCH_TRIALS, lambda run: search.suggest(base, run))

    def _start(
        self, swept: str | None, total: int, plan: Callable[[search.Runner], Iterable[Trial]]
    ) -> None:
        session = self.session
        trials: list[Trial] = []
        model = self.state.model

        def runner(candidates: Iterable[Settings]) -> Iterable[Trial]:
            return (session.study.trial(model, each) for each in candidates)

        def work() -> None:
            with within(
                lambda: (f"Trial {min(len(trials) + 1, total)} of {total}", len(trials) / total)
            ):
                for trial in plan(runner):
                    trials.append(trial)
                    session.jobs.on_page(session.redraw)
                    report("", 0)  # a chance to cancel, even when every trial is cached

        self._trials, self._swept, self._total = trials, swept, total
        self._base = self.state.settings
        self._job = session.jobs.request("sweep", object(), work, pool=SWEEPS)
        session.redraw()

    def _stop(self) -> None:
        self.session.jobs.cancel("sweep")
        self._trials = list(self._trials)
        self.session.redraw()

    def _apply_best(self) -> None:
        if self._trials:
            self.state.settings = search.best_of(self._trials).settings

    def _apply_trial(self, index: int) -> None:
        self.state.settings = self._trials[index].settings
