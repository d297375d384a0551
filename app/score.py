"""The sidebar's answer to a move: the cross-validated error, and what the detector now finds."""

import panel as pn

from msd_core import Settings, Trial
from msd_core.for_app import Advice, advise, along, gain, limits
from msd_core.plot.theme import MODEL_NAMES

from .idle import Curve
from .session import BaseSession, FieldSession
from .widgets.slider import Slider
from .widgets.text import Text


class LiveScore:
    """Its height is fixed, so that no slider below it moves under the pointer."""

    def __init__(self, session: BaseSession, sliders: dict[str, Slider]) -> None:
        self._session, self._sliders = session, sliders
        self._score = Text(tone="lead single", margin=(2, 8, 0, 8), height=18)
        self._meaning = Text(tone="small double", margin=(0, 8), height=28)
        self._change, self._shocks = (
            Text(tone="small single", margin=(0, 8), height=14) for _ in range(2)
        )
        self.layout = pn.Column(
            *(self._score, self._meaning, self._change, self._shocks),
            sizing_mode="stretch_width",
            css_classes=["score"],
        )
        session.follow(self._update)

    def _update(self) -> None:
        session, state = self._session, self._session.state
        if state.tab == "Learn":
            return
        self._shocks.text = self._flips()
        if not session.may_work_ahead:
            self._score.text = "Cross-validated error: …"
            return
        now = session.trial("current", state.model, state.settings)
        paper = session.trial("defaults", state.model, session.study.default_settings)
        self._score.tone = "lead single" + " waiting" * (not now.fresh)
        if now.error or not now.value:
            self._score.text = f"Cross-validated error: {'none' if now.error else '…'}"
            self._meaning.text, self._change.text = now.error, ""
            for slider in self._sliders.values():
                slider.param.update(curve=[], flat=[], best=None, verdict="")
            return
        self._score.text = f"Cross-validated error: {now.value.estimate['rel_l2']:.4f}"
        self._meaning.text = _meaning(now.value)
        self._change.text = _change(now.fresh, paper.fresh, session)
        self._show_curves(now.fresh)

    def _flips(self) -> str:
        study = self._session.study
        if isinstance(self._session, FieldSession):
            times = self._session.state.settings.sigma / study.survey.travel
            return f"σ is {times:.1f} × the fronts' move per case"
        found = study.survey(self._session.state.settings)
        gained, lost = (each.sum() for each in found.changes_from(study.survey(Settings())))
        count = f"{(found.shocked_sectors > 0).sum()} of {len(study.training)} cases have a shock"
        return f"Shocks: ▲ {gained} cases gain one, ▼ {lost} lose one" if gained or lost else count

    def _show_curves(self, now: Trial | None) -> None:
        curves = self._session.curves()
        if now is None:  # the old curves stay as a guide, but their verdicts no longer hold
            for name in curves:
                self._sliders[name].param.update(flat=[], best=None, verdict="updating…")
            return
        points = {
            name: [
                [getattr(each.settings, name), 1 - gain(each, now).share]
                for each in along(name, [*curve.trials, now])
            ]
            for name, curve in curves.items()
        }
        scale = limits.ratio_range([ratio for each in points.values() for _, ratio in each])
        for name, curve in curves.items():
            advice = advise(now, curve.trials, name)
            self._sliders[name].param.update(
                curve=points[name],
                curve_range=list(scale),
                flat=list(advice.flat or ()) if not curve.missing else [],
                best=getattr(advice.best.settings, name) if advice.recommended else None,
                verdict=_verdict(advice, curve),
            )


def _meaning(trial: Trial) -> str:
    estimate, held_out = trial.estimate["rel_l2"], trial.held_out["rel_l2"]
    text = f"{MODEL_NAMES[trial.model]}: the relative L2 to expect of a new case"
    if abs(held_out - estimate) < 1e-9:
        return f"{text}, from cases held out in turn."
    return f"{text}. With half the lines held out: {held_out:.4f}."


def _change(now: Trial | None, paper: Trial | None, session: BaseSession) -> str:
    if now and now.settings == session.study.default_settings:
        return f"At {session.defaults}"
    if not (now and paper):
        return "updating…"
    found = gain(now, paper)
    mark = "▼" if found.is_better else "▲" if found.is_clear else "≈"
    return f"{mark} {0 - found.share:+.1%} ± {found.margin:.1%} on {session.defaults}"


def _verdict(advice: Advice, curve: Curve) -> str:
    if advice.recommended:
        value = getattr(advice.best.settings, advice.name or "")
        end = ", at the end" * bool(advice.open_ends and not curve.missing)
        return f"Use {value:g}{end}: gain {advice.gain.share:.0%} ± {advice.gain.margin:.0%}"
    if curve.missing:
        return f"{curve.missing} more to try while you rest…"
    if advice.flat:
        return f"No effect between {advice.flat[0]:g} and {advice.flat[1]:g}"
    return "No value tried is clearly better"
