"""Cross-validated errors and ranks against a setting."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..airfoil.settings import Settings
from ..metric_names import metric_label
from ..support.arrays import Array
from ..support.errors import MsdError
from ..tuning.advice import advise
from ..tuning.gain import gain
from ..tuning.trial import Trial
from . import look, spectrum, theme, words

_SHADE = {"color": theme.NO_EFFECT, "line_alpha": 0, "fill_alpha": 0.18}


def varied(trials: Sequence[Trial]) -> list[str]:
    """Return the names of the numeric settings that differ between the trials."""
    specs = trials[0].settings.specs() if trials else {}
    numeric = (name for name, spec in specs.items() if not spec.choices)
    return [name for name in numeric if len({getattr(t.settings, name) for t in trials}) > 1]


def error_curve(
    trials: Sequence[Trial],
    across: str,
    metric: str = "rel_l2",
    current: Trial | None = None,
    now: float | None = None,
    is_finished: bool = True,
) -> Any:
    """Draw the estimated error against the setting `across`.

    A line joins the trials if they differ in that setting alone. Bars show the uncertainty of the
    difference from `current`. Once the curve `is_finished`, a star marks a trial that clearly beats
    `current`, and shading marks the values around the better of the two that have no effect. A
    dashed line stands at `now`, by default the value in `current`.
    """
    x, label = (
        _values(trials, across),
        metric_label(metric, trials[0] if trials else current or Trial),
    )
    y = np.array([trial.estimate[metric] for trial in trials])
    # s0 must stay below s1, so a sweep of one may move the other at its ends.
    others = set(varied(trials)) - ({"s0", "s1"} if across in ("s0", "s1") else {across})
    is_sweep = not others and len({trial.model for trial in trials}) == 1
    margins, starred, flat, level = np.zeros(len(y)), [], [], 0.0
    if current:
        advice, level = (
            advise(current, trials, across if is_sweep else None),
            current.estimate[metric],
        )
        margins = level * np.array([gain(each, current, metric).margin for each in trials])
        if is_finished:
            starred = [k for k, each in enumerate(trials) if each is advice.recommended]
            flat = list(advice.flat or ()) if metric == "rel_l2" else []
    # Span at least ±10% of the current error, so that small noise does not fill the figure.
    least_span = [0.9 * level, 1.1 * level] if level else []
    heights = look.padded(y, (y - margins).clip(0), y + margins, least_span)
    order = np.argsort(x) if is_sweep else np.empty(0, dtype=int)
    gap = np.full(len(x), np.nan)
    bars = np.ravel([x, x, gap], "F"), np.ravel([y - margins, y + margins, gap], "F")
    pen, star = look.Pen(theme.INK), look.Pen(theme.WEIGHT, marker="star")
    held_out = [trial.held_out[metric] for trial in trials]
    tops = [10 * heights[1]] if flat else []
    layers = [
        look.line(x[order], y[order], "estimate", pen, line_width=1),
        look.boxes(flat[:1], 0, flat[1:], tops, "no effect", **_SHADE),
        look.line(*bars, "uncertainty", look.Pen(theme.MUTED), line_width=1),
        look.dots(x, y, "trials", pen, {"held_out": held_out}),
        look.dots(x[starred], y[starred], "recommended", star, size=15),
    ]
    if now is None and current:
        now = getattr(current.settings, across)
    legend = ["uncertainty", "no effect", "recommended"]
    return _against(layers, f"Estimated {label}", across, trials, now, (label, heights), legend)


def ranks(trials: Sequence[Trial], across: str, current: float | None = None) -> Any:
    """Draw each ensemble's rank in the folds against the setting `across`."""
    x, layers = _values(trials, across), []
    for name, pen in spectrum.PENS.items():
        having = [k for k, trial in enumerate(trials) if name in trial.ranks]
        y = [trials[k].ranks[name] for k in having]
        layers.append(look.dots(x[having], y, words.ENSEMBLES[name], pen, size=7))
    heights = look.from_zero(*(list(trial.ranks.values()) for trial in trials))
    legend = list(words.ENSEMBLES.values())
    return _against(
        layers, "Ranks in the folds", across, trials, current, ("modes", heights), legend
    )


def _values(trials: Sequence[Trial], across: str) -> Array:
    specs = trials[0].settings.specs() if trials else {}
    if trials and (across not in specs or specs[across].choices):
        raise MsdError(f"{across!r} is not a numeric setting. Choose one such as sigma.")
    if any(getattr(trial.settings, across) is None for trial in trials):
        raise MsdError(
            f"A trial leaves {across} to the data. Give each a value, or another `across`."
        )
    return np.array([getattr(trial.settings, across) for trial in trials], dtype=float)


def _against(
    layers: list[Any],
    title: str,
    across: str,
    trials: Sequence[Trial],
    current: float | None,
    y: tuple[str, look.Limits],
    legend: Sequence[str] = (),
) -> Any:
    """Put layers on an x axis for the setting `across`, with a dashed line at `current`."""
    middle = trials[len(trials) // 2].settings if trials else Settings()
    ranges = (middle.with_value(across, current) if current else middle).ranges
    values, is_log = _values(trials, across), across in ranges
    label = words.SYMBOLS.get(across, across)
    if current is not None:
        label += " (dashed: now)"
    x = label, look.padded(values, ranges.get(across, ()), log=is_log)
    layers = [*layers, look.rule(current, "current", y[1])]
    return look.frame(layers, title, x, y, legend, logx=is_log)
