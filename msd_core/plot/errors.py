"""Figures that rank the models by error, and show how the errors are spread over the cases."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from ..airfoil.evaluation.cost import RankStudy
from ..airfoil.evaluation.scores import METRICS, Scores
from ..metric_names import metric_label
from ..support.arrays import Array
from . import look, theme, words

_DECADES = 3  # a log histogram's span; smaller errors join the first bin


def ranking(
    scores: Mapping[str, Any], title: str, pod_errors: Mapping[str, Array] | None = None
) -> Any:
    """Draw a bar of the mean `rel_l2` for each model.

    With `pod_errors`, each bar is split into POD's part, which is the error left with exact
    coefficients, and the regression's part, which is the rest.
    """
    pod_errors, count = pod_errors or {}, len(scores)
    totals = np.array([each.means()["rel_l2"] for each in scores.values()])
    lost = np.minimum([np.mean(pod_errors.get(name, 0.0)) for name in scores], totals)
    rows, is_split = np.arange(count)[::-1], np.isin(list(scores), list(pod_errors))
    texts = [
        f" {total:.4f} = {part:.4f} + {total - part:.4f}" if split else f" {total:.4f}"
        for total, part, split in zip(totals, lost, is_split, strict=True)
    ]

    def bars(which: Array, start: Array, end: Array, label: str, fill: str) -> Any:
        y = rows[which]
        style = {"fill_color": fill, "line_color": theme.INK, "line_width": 0.8}
        return look.boxes(start[which], y - 0.3, end[which], y + 0.3, label, **style)

    notes = hv.Labels({"x": totals, "y": rows, "text": texts}, ["x", "y"], "text")
    font = {"text_font_size": theme.LABEL_SIZE, "text_color": theme.INK}
    layers = [
        bars(is_split, 0 * lost, lost, "lost by POD", theme.INK),
        bars(is_split, lost, totals, "lost by the regression", "#9fc5e8"),
        bars(~is_split, 0 * lost, totals, "total", theme.LINE),
        look.styled(notes, text_align="left", axiswise=True, **font),
    ]
    name_of_error = next((each.l2_name for each in scores.values()), "error")
    room = 1.9 if is_split.any() else 1.25  # for the numbers
    return look.frame(
        layers,
        title,
        (f"mean {name_of_error}", (0, room * float(totals.max(initial=0)) or 1)),
        ("", (-0.6, max(count, 1) - 0.4)),
        ["lost by POD", "lost by the regression"],
        yticks=list(enumerate(words.MODELS[name] for name in reversed(list(scores)))),
    )


def histogram(
    samples: Mapping[str, Array],
    title: str,
    label: str,
    selected: Array | None = None,
    log: bool = True,
) -> Any:
    """Draw a histogram outline for each model, in common bins.

    The cases under the mask `selected` are drawn filled.
    """
    edges = bin_edges(samples, log)
    outlines, filled, tallest = [], [], []
    # Draw absent models too, so that an update changes only data.
    for name, pen in theme.MODEL_PENS.items():
        values, text = samples.get(name, np.empty(0)), words.MODELS[name]
        total = np.isfinite(values).sum()
        shares = _counts(values, edges) / max(total, 1)
        steps = (np.repeat(edges, 2), np.r_[0, np.repeat(shares, 2), 0]) if total else ([], [])
        outlines.append(look.line(*steps, text, pen))
        chosen = values[selected] if total and selected is not None else np.empty(0)
        part = _counts(chosen, edges) / max(total, 1)
        bins = np.flatnonzero(part)
        corners = edges[bins], 0, edges[bins + 1], part[bins]
        style = {"fill_color": pen.colour, "fill_alpha": 0.4, "line_color": None}
        filled.append(look.boxes(*corners, f"{text}, selected", **style))
        tallest.append(shares)
    x, y = (label, look.padded(edges, log=log)), ("share", look.from_zero(*tallest))
    return look.frame([*outlines, *filled], title, x, y, list(words.MODELS.values()), logx=log)


def bin_edges(samples: Mapping[str, Array], log: bool = True, bins: int = 24) -> Array:
    """Return bin edges (bins + 1) for all samples together.

    On a linear axis they may leave out the outermost half percent at each end, which are counted in
    the end bins.
    """
    pooled = np.concatenate([np.empty(0), *(each.ravel() for each in samples.values())])
    pooled = pooled[np.isfinite(pooled)]
    if log:
        high = pooled.max(initial=0) or 1.0
        low = np.clip(pooled.min(initial=high), high / 10**_DECADES, high / 2)
        return np.geomspace(low, high, bins + 1)
    low, high = np.quantile(pooled, [0.005, 0.995]) if len(pooled) else (0, 1)
    return np.linspace(min(low, 0), max(high, 1e-9), bins + 1)


def within(samples: Mapping[str, Array], name: str, start: float, end: float) -> Array:
    """Return a mask of the cases of model `name` that `histogram` draws between two errors."""
    edges = bin_edges(samples)
    values = samples[name].clip(edges[0], edges[-1])
    return (values >= min(start, end)) & (values <= max(start, end))


def worst_tenth(values: Array) -> Array:
    """Return a mask of the largest 10% of the values."""
    return values >= np.quantile(values, 0.9)


def against_rank(
    study: RankStudy, scores: Mapping[str, Scores], metric: str, rank: int, title: str
) -> Any:
    """Draw standard POD's error against its rank, with the other models' errors as level lines."""
    column, ranks, standard = METRICS.index(metric), study.ranks, theme.MODEL_PENS["standard"]
    curves = {"Standard POD, 90th percentile": (study.ninetieth[:, column], standard, 0.9)}
    for name, each in scores.items():
        level = np.full(len(ranks), each.means()[metric])
        means = study.means[:, column] if name == "standard" else level
        curves[f"{words.MODELS[name]}, mean"] = means, theme.MODEL_PENS[name], 2.2
    heights = look.from_zero(*(values for values, _, _ in curves.values()))
    layers = [
        look.line(ranks, values, label, pen, line_width=width)
        for label, (values, pen, width) in curves.items()
    ]
    x = "rank of standard POD (upright line: the rank in use)", look.from_zero(ranks)
    layers.append(look.rule(rank, "rank in use", heights))
    return look.frame(layers, title, x, (metric_label(metric, Scores), heights), list(curves))


def _counts(values: Array, edges: Array) -> Array:
    return np.histogram(values[np.isfinite(values)].clip(edges[0], edges[-1]), edges)[0]
