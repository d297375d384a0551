"""Cross-validated errors and ranks against a setting."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..evaluation.cross_validation import Trial
from ..settings import RANGES, SPECS
from ..support.arrays import Array
from ..support.errors import MsdError
from . import look, spectra, theme, words


def varied(trials: Sequence[Trial]) -> list[str]:
    """The numeric settings that differ between the trials."""
    numeric = (name for name, spec in SPECS.items() if not spec.choices)
    return [name for name in numeric if len({getattr(t.settings, name) for t in trials}) > 1]


def error_curve(
    trials: Sequence[Trial], across: str, metric: str = "rel_l2", current: float | None = None
) -> Any:
    """The estimated error, with a star at the least. A line joins trials that differ in no more."""
    x, label = _values(trials, across), words.METRICS[metric]
    y = np.array([trial.estimate[metric] for trial in trials])
    # s0 and s1 push each other at the ends of a sweep.
    others = set(varied(trials)) - ({"s0", "s1"} if across in ("s0", "s1") else {across})
    is_sweep = not others and len({trial.model for trial in trials}) == 1
    order, best = np.argsort(x)[: len(x) * is_sweep], np.argsort(y)[:1]
    pen, star = look.Pen(theme.INK), look.Pen(theme.WEIGHT, marker="star")
    held_out, heights = [trial.held_out[metric] for trial in trials], look.padded(y)
    layers = [
        look.line(x[order], y[order], "estimate", pen, line_width=1),
        look.dots(x, y, "trials", pen, {"held_out": held_out}),
        look.dots(x[best], y[best], "best", star, size=15),
    ]
    title = f"Estimated {label} (star: the least)"
    return _against(layers, title, across, x, current, (label, heights))


def ranks(trials: Sequence[Trial], across: str, current: float | None = None) -> Any:
    x, layers = _values(trials, across), []
    for name, pen in spectra.PENS.items():
        having = [k for k, trial in enumerate(trials) if name in trial.ranks]
        y = [trials[k].ranks[name] for k in having]
        layers.append(look.dots(x[having], y, words.ENSEMBLES[name], pen, size=7))
    heights = look.from_zero(*(list(trial.ranks.values()) for trial in trials))
    legend = list(words.ENSEMBLES.values())
    return _against(layers, "Ranks in the folds", across, x, current, ("modes", heights), legend)


def _values(trials: Sequence[Trial], across: str) -> Array:
    if across not in SPECS or SPECS[across].choices:
        raise MsdError(f"{across!r} is not a numeric setting. Choose one such as sigma.")
    return np.array([getattr(trial.settings, across) for trial in trials], dtype=float)


def _against(
    layers: list[Any],
    title: str,
    across: str,
    values: Array,
    current: float | None,
    y: tuple[str, look.Limits],
    legend: Sequence[str] = (),
) -> Any:
    is_log = across in RANGES
    label = words.SYMBOLS.get(across, across) + " (dashed: now)" * (current is not None)
    x = label, look.padded(values, RANGES.get(across, ()), log=is_log)
    layers = [*layers, look.rule(current, "current", y[1])]
    return look.frame(layers, title, x, y, legend, logx=is_log)
