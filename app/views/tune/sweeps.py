"""Cross-validated errors against one setting, and the joint search."""

from collections.abc import Callable, Iterable

from msd_core import Settings, Trial, plot
from msd_core.front import make_folds, report, search, within
from msd_core.plot import theme

from ...jobs import SWEEPS, Job
from ...labels import METRIC_NAMES, SYMBOLS, summarize
from ...plots.live import LiveFigure
from ...session import Session
from ...widgets.controls import bar, button, choice, column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..figure_view import FigureView

_METHOD = (
    "Only training cases take part. Folds hold out whole Mach lines and recalibrate the detector. "
    "That doubles the gap between lines, so the held-out error is scaled back to the real spacing."
)


class Sweeps(FigureView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._job: Job[None] | None = None
        self._trials: list[Trial] = []  # filled by the job, point by point
        self._swept: str | None = None  # None for the joint search
        self._chosen = ""  # what Vary showed when the job started
        self._shown: list[Trial] = []
        self._base, self._total = self.state.settings, 0
        self._charts = {name: LiveFigure(f"sweep-{name}") for name in (*METRIC_NAMES, "ranks")}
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
        job = self._job
        running = bool(job and job.running)
        # A run stays on show until another setting is chosen.
        is_run = running or (bool(self._trials) and self._chosen == self.state.sweep)
        across = (is_run and self._swept) or self.state.sweep
        self._shown = trials = list(self._trials) if is_run else self._idle_trials(across)
        self._cancel.disabled, self._apply.disabled = not running, not trials
        text = self._summary(trials, running) if is_run else self._idle_summary(trials, across)
        self._result.text = job.error if job and job.error else text
        current = self.state.get(across)
        if self.can_draw() and self.changed("charts", across, current, *trials):
            for metric in METRIC_NAMES:
                self._charts[metric].show(plot.trials.error_curve(trials, across, metric, current))
            self._charts["ranks"].show(plot.trials.ranks(trials, across, current))
        if self.changed("table", *trials):
            self._fill_table(trials)

    def _idle_trials(self, name: str) -> list[Trial]:
        """The curve under the setting's slider, and the trial of the current settings."""
        trials = self.session.curves().get(name, [])
        job = self.session.trial("current", self.state.model, self.state.settings)
        return search.along(name, [job.fresh, *trials])

    def _idle_summary(self, trials: list[Trial], name: str) -> str:
        text = (
            f"The curve along {SYMBOLS[name]} fills in while you rest; Run sweep completes it now."
        )
        if len(trials) >= search.SWEEP_POINTS:
            text = f"The error along {SYMBOLS[name]}, with the other settings as they are."
        if len(trials) > 1:
            best = search.best_of(trials)
            found = summarize(best.settings, [name])
            text += f" Best of {len(trials)}: {found}, at {best.estimate['rel_l2']:.4f}."
        return text

    def _fill_table(self, trials: list[Trial]) -> None:
        header = [*(SYMBOLS[name] for name in search.RANGES), "Estimated relative L2"]
        self._table.rows = [[*header, "Estimated Cp MAE", "Held-out relative L2"]] + [
            [f"{getattr(trial.settings, name):g}" for name in search.RANGES]
            + [f"{error:.4f}" for error in (*trial.estimate.values(), trial.held_out["rel_l2"])]
            for trial in trials
        ]

    def _summary(self, trials: list[Trial], running: bool) -> str:
        if not trials:
            return "Running the first trial…"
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
        self._base, self._chosen = self.state.settings, self.state.sweep
        self._job = session.jobs.request("sweep", object(), work, pool=SWEEPS)
        session.redraw()

    def _stop(self) -> None:
        self.session.jobs.cancel("sweep")
        self._trials = list(self._trials)
        self.session.redraw()

    def _apply_best(self) -> None:
        if self._shown:
            self.state.settings = search.best_of(self._shown).settings

    def _apply_trial(self, index: int) -> None:
        self.state.settings = self._shown[index].settings
