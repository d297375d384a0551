"""The small curves above the tuning sliders, which show the error against each setting."""

from msd_core import Trial
from msd_core.teaching import limits
from msd_core.tuning.advice import Advice, advise, along
from msd_core.tuning.gain import gain

from .idle import ErrorCurve
from .labels import points_left
from .session import BaseSession
from .widgets.controls import set_shown
from .widgets.slider import Slider
from .widgets.text import Text

_LEGEND = (
    "Each curve shows how the error would change if you moved that slider alone. "
    "Lower is better. In the shaded range it changes by under 2%."
)


class ErrorCurves:
    """The error curve of each tuning slider, with a line of advice under it."""

    def __init__(self, session: BaseSession, sliders: dict[str, Slider]) -> None:
        self._session = session
        self._sliders = {name: sliders[name] for name in session.state.settings.ranges}
        self.legend = Text(_LEGEND, "small", margin=(0, 8))

    def show(self, is_shown: bool) -> None:
        """Update the curves, or hide them."""
        set_shown(self.legend, is_shown)
        for slider in self._sliders.values():
            slider.has_curve = is_shown
        if not (checks := self._session.checks):
            return
        now, curves = checks.current, checks.curves
        if not curves:
            for slider in self._sliders.values():
                slider.param.update(curve=[], flat=[], best=None, verdict="")
            return
        if is_shown and now.fresh:
            self._draw(curves, now.fresh)
        elif is_shown:  # keep the old curves as a guide, but drop their outdated advice
            for slider in self._sliders.values():
                slider.param.update(flat=[], best=None, verdict="Updating…")

    def _draw(self, curves: dict[str, ErrorCurve], now: Trial) -> None:
        points = {
            name: [
                [getattr(each.settings, name), 1 - gain(each, now).share]
                for each in along(name, [*curve.trials, now])
            ]
            for name, curve in curves.items()
        }
        scale = limits.ratio_range([ratio for each in points.values() for _, ratio in each])
        for name, curve in curves.items():
            slider = self._sliders[name]
            slider.param.update(curve=points[name], curve_range=list(scale))
            if curve.missing:  # give no advice yet: a point still to come may be better
                verdict = f"Computing: {points_left(curve.missing)}"
                slider.param.update(flat=[], best=None, verdict=verdict)
                continue
            advice = advise(now, curve.trials, name)
            slider.param.update(
                flat=list(advice.flat or ()),
                best=getattr(advice.best.settings, name) if advice.recommended else None,
                verdict=_verdict(advice, name),
            )


def _verdict(advice: Advice, name: str) -> str:
    if advice.recommended:
        value = getattr(advice.best.settings, name)
        way = "≥ " if value > getattr(advice.current.settings, name) else "≤ "
        return f"Use {way if advice.open_ends else ''}{value:g}: {advice.gain.share:.0%} less error"
    if advice.flat:
        return f"No effect between {advice.flat[0]:g} and {advice.flat[1]:g}"
    if advice.undecided:
        return f"Cannot decide from {advice.undecided[0]:g} to {advice.undecided[1]:g}"
    return "No value tried is clearly better"
