"""The paper's four panels of shock features: where each model puts a shock, and how strong."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...airfoil.decomposition.sectors import SECTORS
from ...airfoil.evaluation.scores import Scores
from ...airfoil.settings import MODEL_NAMES
from .. import errors, look, theme, words

_SLOT = 0.8 / len(MODEL_NAMES)  # the fraction of a sector's width that each model gets
_LEFTS = {name: np.arange(len(SECTORS)) - 0.4 + k * _SLOT for k, name in enumerate(MODEL_NAMES)}


def centroids(scores: Mapping[str, Scores]) -> Any:
    """Draw panel (a): a histogram of each model's error in the shock's centroid."""
    samples = {name: each.centroid_error for name, each in scores.items()}
    return errors.histogram(samples, "(a) Centroid error", "distance in chords", log=False)


def jumps(scores: Mapping[str, Scores]) -> Any:
    """Draw panel (d): a histogram of each model's error in the pressure jump."""
    samples = {name: each.jump_error for name, each in scores.items()}
    return errors.histogram(samples, "(d) Jump error", "ΔCp", log=False)


def positions(scores: Mapping[str, Scores]) -> Any:
    """Draw panel (b): each case's error in the streamwise shock position, by sector."""
    layers, heights, medians = [], [], [np.empty((0, 2))]
    for name, left in _LEFTS.items():
        error = scores[name].position_error if name in scores else np.empty((0, len(SECTORS)))
        cases, sectors = np.nonzero(np.isfinite(error))
        x = left[sectors] + np.random.default_rng(0).uniform(0.1, 0.8, len(cases)) * _SLOT
        y, pen = error[cases, sectors], theme.MODEL_PENS[name]
        layers.append(look.dots(x, y, words.MODELS[name], pen, {"case": cases}, size=4, alpha=0.6))
        heights.append(y)
        if name in scores:
            levels = scores[name].median_position_error()
            for start, level in zip(left, levels, strict=True):
                medians.append(np.c_[start + _SLOT * np.array([0, 0.9, np.nan]), [level] * 3])
    x, y = np.vstack(medians).T
    layers.append(look.line(x, y, "medians", look.Pen(theme.INK), line_width=2))
    return _by_sector(layers, "(b) Streamwise error, with medians", "chords", heights)


def detections(scores: Mapping[str, Scores]) -> Any:
    """Draw panel (c): the rates of false and missed detections, by sector."""
    stems, heads, heights = [], [], []
    for name, left in _LEFTS.items():
        x = rates = np.empty(0)
        if name in scores:
            x = np.tile(left + 0.45 * _SLOT, 2)
            rates = 100 * np.r_[scores[name].false.mean(axis=0), -scores[name].missed.mean(axis=0)]
        label, pen = words.MODELS[name], theme.MODEL_PENS[name]
        style = {"fill_color": pen.colour, "line_color": None}
        stems.append(look.boxes(x - 0.012, 0, x + 0.012, rates, f"{label}, stems", **style))
        heads.append(look.dots(x, rates, label, pen, size=8))
        heights.append(rates)
    title = "(c) False (up) and missed (down) detections"
    return _by_sector([*heads, *stems], title, "% of the cases", heights)


def _by_sector(layers: list[Any], title: str, label: str, heights: list[Any]) -> Any:
    x, y = ("sector", (-0.5, len(SECTORS) - 0.5)), (label, look.padded([0], *heights))
    legend, tips = [words.MODELS[name] for name in MODEL_NAMES], [("", "$name"), (label, "$snap_y")]
    return look.frame(layers, title, x, y, legend, tips, xticks=list(enumerate(SECTORS)))
