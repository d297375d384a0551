"""The sidebar's answer to a move: the cross-validated error, and what the detector now finds."""

from functools import partial

import panel as pn

from msd_core import Settings, Trial
from msd_core.front import POOR, relative_difference, search
from msd_core.plot.theme import MODEL_NAMES

from .jobs import SCORING
from .session import Session
from .widgets.slider import Slider
from .widgets.text import Text


class LiveScore:
    def __init__(self, session: Session, sliders: dict[str, Slider]) -> None:
        self._session, self._sliders = session, sliders
        self._score, self._detail = (
            Text(tone="lead", margin=(2, 8, 0, 8)),
            Text(tone="caption", margin=(0, 8)),
        )
        self._warning = Text(tone="warning", margin=(0, 8))
        self.layout = pn.Column(
            self._score,
            self._detail,
            self._warning,
            sizing_mode="stretch_width",
            css_classes=["score"],
        )
        session.follow(self._update)

    def _update(self) -> None:
        session, state = self._session, self._session.state
        if state.tab == "Learn":
            return
        flips = self._flips()
        if not session.may_work_ahead:
            self._score.text, self._detail.text = "Cross-validated error: …", flips
            return
        now = session.trial("current", state.model, state.settings)
        paper = session.trial("paper's values", state.model, Settings())
        self._score.tone = "lead" if now.fresh else "lead waiting"
        if now.error or not now.value:
            self._score.text = f"Cross-validated error: {'none' if now.error else '…'}"
            self._detail.text, self._warning.text = now.error or flips, ""
            return
        error, change = now.value.estimate["rel_l2"], "updating…"
        if now.fresh and state.settings == Settings():
            change = "at the paper's values"
        elif now.fresh and paper.fresh:
            share = relative_difference(error, paper.fresh.estimate["rel_l2"])
            change = f"{'▲' if share > 0 else '▼'} {share:+.1%} on the paper's values"
        self._score.text = f"Cross-validated error: {error:.4f}"
        self._detail.text = f"{MODEL_NAMES[state.model]}, {change}\n{flips}"
        if now.fresh:
            self._warning.text = self._diagnosis() if error >= POOR else ""
        self._show_curves(now.fresh)

    def _flips(self) -> str:
        study = self._session.study
        found = study.survey(self._session.state.settings)
        gained, lost = (each.sum() for each in found.changes_from(study.survey(Settings())))
        count = f"{(found.shocked_sectors > 0).sum()} of {len(study.training)} cases have a shock"
        return f"Shocks: ▲ {gained} cases gain one, ▼ {lost} lose one" if gained or lost else count

    def _diagnosis(self) -> str:
        session, key = self._session, (self._session.state.model, self._session.state.settings)
        work = partial(session.study.warning, *key)
        return session.jobs.request("diagnosis", key, work, pool=SCORING).fresh or ""

    def _show_curves(self, now: Trial | None) -> None:
        for name, others in self._session.curves().items():
            slider, trials = self._sliders[name], search.along(name, [now, *others])
            slider.curve = [
                [getattr(each.settings, name), each.estimate["rel_l2"]] for each in trials
            ]
            # A flat curve has no best value worth marking.
            is_telling = len({f"{error:.3g}" for _, error in slider.curve}) > 1
            slider.best = getattr(search.best_of(trials).settings, name) if is_telling else None
