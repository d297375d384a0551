"""Cross-validated errors against one setting, and the joint search."""

from collections.abc import Callable, Iterable
from typing import Any

from msd_core import Trial, plot
from msd_core.plot import theme
from msd_core.plot.words import Rounded
from msd_core.support.progress import report, within
from msd_core.tuning import search
from msd_core.tuning.advice import Advice, advise, along
from msd_core.tuning.gain import gain

from ..belongings import SweepRun
from ..jobs import SWEEPS, Job
from ..labels import SYMBOLS, points_left
from ..plots.live import LiveFigure
from ..session import BaseSession
from ..widgets.controls import bar, button, choice, column, row
from ..widgets.table import Table
from ..widgets.text import Text
from .figure_view import FigureView

_METHOD = (
    "Only training cases take part. Folds hold out {}. "
    "That doubles the gap between lines, so their error is scaled back to the real spacing. "
    "A gain counts if it exceeds both its uncertainty (99%, from paired differences) and 2%."
)


class Sweeps(FigureView[BaseSession]):
    """The Tune section that sweeps one setting, or searches all of them jointly."""

    def __init__(self, session: BaseSession) -> None:
        super().__init__(session)
        self._job: Job[None] | None = None
        self._shown: list[Trial] = []
        self._advice: Advice | None = None
        self._charts = {
            name: LiveFigure(f"sweep-{name}") for name in (*self.session.metrics, "ranks")
        }
        self._cancel = button("Cancel", self._stop)
        self._apply = button("Apply the recommended", self._apply_best, css_classes=["primary"])
        self._result = Text(tone="lead")
        self._table = Table(
            self._apply_trial, title="Trials (click one to apply it)", file="trials", text_columns=0
        ).keep_order_in(session)
        self.layout = column(
            bar(
                Text("Vary", width=34, align="center"),
                choice(
                    session, "sweep", {SYMBOLS[name]: name for name in self.state.settings.ranges}
                ),
                button("Run sweep", self._sweep),
                Text("or", width=18, align="center"),
                button("Suggest settings", self._suggest),
                self._cancel,
                self._apply,
            ),
            bar(self._result),
            bar(Text(_METHOD.format(session.study.labels.folds), "caption")),
            row(*self._charts.values(), share=1.3),
            column(self._table.filling()),
        )

    def update(self) -> None:
        self.session.study.check_folds()
        job, run = self._job, self.session.belongings.sweep or SweepRun(None, "", 0)
        running = bool(job and job.running)
        # A run stays on show until another setting is chosen.
        is_run = running or (bool(run.trials) and run.chosen == self.state.sweep)
        across = (is_run and run.swept) or self.state.sweep
        self._shown = trials = list(run.trials) if is_run else self._idle_trials(across)
        base = trials[0] if is_run and trials else self._current()
        self._advice = advice = (
            advise(base, trials, run.swept if is_run else across) if base else None
        )
        self._cancel.disabled = not running
        is_finished = not (running if is_run else self.session.curves()[across].missing)
        self._apply.disabled = not (
            is_finished
            and advice
            and advice.recommended
            and self.state.settings == advice.current.settings
            and self.state.model == advice.current.model
        )
        text = self._summary(running, run.total) if is_run else self._idle_summary(across)
        self._result.text = job.error if job and job.error else text
        now = self.state.get(across)
        if self.can_draw() and self.changed("charts", across, now, is_finished, base, *trials):
            for metric in self.session.metrics:
                curve = plot.trials.error_curve(trials, across, metric, base, now, is_finished)
                self._charts[metric].show(curve)
            self._charts["ranks"].show(plot.trials.ranks(trials, across, now))
        if self.changed("table", base, *trials):
            self._table.fill([self._header(), *(_cells(each, base) for each in trials)])

    def _header(self) -> list[str]:
        first, second = (f"Estimated {label}" for label in self.session.metrics.values())
        names = (SYMBOLS[name] for name in self.state.settings.ranges)
        return [*names, first, "Gain", "±", second]

    def _current(self) -> Trial | None:
        return self.session.trial("current", self.state.model, self.state.settings).fresh

    def _idle_trials(self, name: str) -> list[Trial]:
        """Return the trials of this setting's slider curve, with that of the current settings."""
        return along(name, [*self.session.curves()[name].trials, self._current()])

    def _idle_summary(self, name: str) -> str:
        if missing := self.session.curves()[name].missing:
            return (
                f"The curve along {SYMBOLS[name]} has {points_left(missing)}. They are computed "
                "when the server is idle, or at once with Run sweep."
            )
        return self._advice.text(SYMBOLS) if self._advice else "Computing the current error…"

    def _summary(self, running: bool, total: int) -> str:
        if not (advice := self._advice) or not self._shown:
            return "Running the first trial…"
        done, model = len(self._shown), advice.current.model
        state = "Running" if running else "Done" if done >= total else "Cancelled"
        text = f"{state}, {done} of {max(done, total)} trials of {theme.MODEL_NAMES[model]}."
        if self._is_stale(advice):
            return f"{text} Stale: the settings have changed since. Run it again."
        if running:
            return text
        if advice.recommended and self.state.settings == advice.best.settings:
            return f"{text} Applied: a gain of {advice.gain}."
        if state == "Done":
            return f"{text} {advice.text(SYMBOLS)}"
        return f"{text} Of these alone: {advice.text(SYMBOLS)}" if advice.recommended else text

    def _is_stale(self, advice: Advice) -> bool:
        """Return whether the model or the settings have changed since the run began.

        Gains are measured from the starting settings. Applying the best trial does not count as a
        change.
        """
        known = advice.current.settings, advice.best.settings
        return self.state.settings not in known or self.state.model != advice.current.model

    def _sweep(self) -> None:
        """Sweep the values of the slider's own curve, so that the curve is then complete too."""
        base, name, usual = (
            self.state.settings,
            self.state.sweep,
            self.session.study.default_settings,
        )
        total = len(search.sweep_candidates(base, name, search.sweep_values(usual, name)))
        self._start(name, total, lambda run: search.sweep(base, name, run, usual=usual))

    def _suggest(self) -> None:
        base = self.state.settings
        self._start(None, search.SEARCH_TRIALS, lambda run: search.suggest(base, run))

    def _start(
        self, swept: str | None, total: int, plan: Callable[[search.Runner], Iterable[Trial]]
    ) -> None:
        session = self.session
        model, belongings = self.state.model, session.belongings
        belongings.sweep = SweepRun(swept, self.state.sweep, total)
        trials = belongings.sweep.trials

        def runner(candidates: Iterable[Any]) -> Iterable[Trial]:
            return (session.study.trial(model, each) for each in candidates)

        def work() -> None:
            with within(
                lambda: (
                    f"Trial {min(len(trials) + 1, total)} of {total}",
                    min(len(trials) / total, 1),
                )
            ):
                for trial in plan(runner):
                    trials.append(trial)
                    belongings.trials[model, trial.settings] = trial  # for the sliders' curves
                    session.jobs.on_page(session.redraw)
                    report("", 0)  # a chance to cancel, even when every trial is cached

        self._job = session.jobs.request("sweep", object(), work, pool=SWEEPS)
        session.redraw()

    def _stop(self) -> None:
        self.session.jobs.cancel("sweep")
        if run := self.session.belongings.sweep:  # so that a trial under way is not added
            run.trials = list(run.trials)
        self.session.redraw()

    def _apply_best(self) -> None:
        if self._advice:
            self.state.settings = self._advice.best.settings

    def _apply_trial(self, index: int) -> None:
        self.state.settings = self._shown[index].settings


def _cells(trial: Trial, base: Trial | None) -> list[str]:
    values = [Rounded(getattr(trial.settings, name), "g") for name in trial.settings.ranges]
    change: list[str] = ["", ""]
    if base and trial is not base:
        found = gain(trial, base)
        change = [Rounded(found.share, "+.1%"), Rounded(found.margin, ".1%")]
    error, on_wall = map(Rounded, trial.estimate.values())
    return [*values, error, *change, on_wall]
