"""The button that moves α and M∞ to where the model best explains the measurement."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from msd_core import Match
from msd_core.for_app import AirfoilStudy, Measurement, best_match, misfit_at

from ...airfoil_session import AirfoilSession
from ...widgets.controls import bar, button
from ...widgets.text import Text


@dataclass(frozen=True, eq=False)
class Matched:
    """A match of one measurement with one choice of settings, and the misfit where it began."""

    measurement: Measurement
    settings: Any
    match: Match
    misfit_before: float


class MatchBar:
    """The button, and its result for as long as that is true of what the page shows."""

    def __init__(self, session: AirfoilSession) -> None:
        self._session = session
        self._asked: tuple[Any, ...] | None = None
        self._button = button(
            "Match α and M∞ to the measurement", self._ask, css_classes=["primary"]
        )
        self._text = Text(align="center")
        self.layout = bar(self._button, self._text)
        session.follow(self._update)

    def _ask(self) -> None:
        self._asked = self._inputs()
        self._session.redraw()

    def _inputs(self) -> tuple[Any, ...]:
        state = self._session.state
        return self._session.measurement, state.settings, tuple(state.condition.items())

    def _update(self) -> None:
        session = self._session
        if self._asked and self._asked != self._inputs():  # the user has moved on
            self._asked = None
            session.jobs.cancel("match")
        if self._asked:
            work = partial(_matched, session.study, *self._asked)
            job = session.jobs.request("match", self._asked, work)
            if not job.running:
                self._asked = None
                session.jobs.on_page(partial(self._take, job.fresh, job.error))
        found = session.matched
        is_true = isinstance(found, Matched) and self._inputs() == (
            found.measurement,
            found.settings,
            tuple(found.match.condition.items()),
        )
        self.layout.visible, self._button.disabled = bool(session.measurement), bool(self._asked)
        self._text.text = _verdict(found) if is_true else ""
        self._text.tone = "warning" if is_true and found.match.remarks else ""

    def _take(self, found: Matched | None, error: str) -> None:
        self._session.matched = found
        if found:
            self._session.state.show_prediction(found.match.condition)
        else:
            self._session.notify(error)
        self._session.redraw()


def _matched(study: AirfoilStudy, measurement: Measurement, settings: Any, start: Any) -> Matched:
    """Match α and M∞ with the refined model. Any other parameter stays as it is at `start`."""
    model, condition = study.model("refined", settings), dict(start)
    probe, fixed = model.probe(measurement), {k: v for k, v in start if k not in ("alpha", "mach")}
    found = best_match(model, probe, fixed)
    return Matched(
        measurement, settings, found, misfit_at(probe, found, model.space_.condition(condition))
    )


def _verdict(found: Matched) -> str:
    match, before, after = found.match, f"{found.misfit_before:.3f}", f"{found.match.misfit:.3f}"
    change = f"stays at {after}" if before == after else f"goes from {before} to {after}"
    return " ".join(
        [
            f"The refined model's mean misfit in Cp {change}, at "
            f"α = {match.condition['alpha']:.2f}° ± {match.uncertainty['alpha']:.2f}° and "
            f"M∞ = {match.condition['mach']:.4f} ± {match.uncertainty['mach']:.4f}.",
            *match.remarks,
        ]
    )
