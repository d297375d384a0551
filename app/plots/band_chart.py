"""Charts along a line: each model's mean, the band of 90% of its draws, and its fronts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from msd_core.plot import theme
from msd_core.plot.words import MODELS
from msd_core.support.arrays import Array

from .chart import Chart
from .surface import model_style


class BandCharts:
    """A chart of the means and their bands, and one of the density of the fronts below it."""

    def __init__(self, names: Sequence[str], along: str, has_sides: bool) -> None:
        """Build the charts. With `has_sides`, the line runs round a body, and has two pens."""
        self.band = Chart("uncertain-band", "Mean, and 5% to 95% of the draws", along, " ")
        self.density = Chart(
            "uncertain-density",
            "Where the fronts lie" + " (bold: upper side)" * has_sides,
            along,
            "probability density",
            from_zero=True,
        )
        for name in names:
            shade: dict[str, Any] = {
                "color": theme.MODEL_COLOURS[name],
                "alpha": 0.22,
                "line_width": 0,
            }
            self.band.add("patch", f"{name} band", **shade)
            for chart in (self.band, self.density):
                chart.add("line", MODELS[name], line_width=2.2, **model_style(name))
                if has_sides:
                    chart.add("line", _lower(name), line_width=0.9, **model_style(name))
        self.density.legend(*(MODELS[name] for name in names))
        self.charts = [self.band, self.density]

    def show(
        self, name: str, along: Array, curves: Sequence[Array], is_upper: Array | None = None
    ) -> None:
        """Show one model's mean, lowest and highest quantile, and density."""
        mean, low, high, density = curves
        self.band[f"{name} band"].show(*_outline(along, low, high))
        sides: dict[str, Any] = {MODELS[name]: slice(None)}
        if is_upper is not None:
            sides = {MODELS[name]: is_upper, _lower(name): ~is_upper}
        for label, side in sides.items():
            self.band[label].show(along[side], mean[side])
            self.density[label].show(along[side], density[side])


def _lower(name: str) -> str:
    return f"{MODELS[name]}, lower side"


def _outline(along: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Return x and y round the band, in pieces that end at a solid or where `along` turns back."""
    turns = np.flatnonzero(np.diff(np.sign(np.diff(along)))) + 1
    gaps = np.flatnonzero(np.diff(np.isnan(low))) + 1
    pieces = [
        k
        for k in np.split(np.arange(len(along)), np.union1d(turns, gaps))
        if np.isfinite(low[k]).all()
    ]
    x, y = (
        np.concatenate([[], *(np.r_[out[k], back[k[::-1]], np.nan] for k in pieces)])
        for out, back in ((along, along), (low, high))
    )
    return x, y
