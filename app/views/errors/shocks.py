"""The four shock-feature panels."""

import numpy as np

from msd_core import Scores
from msd_core.front import MODELS, SECTORS, overview
from msd_core.plot.theme import INK, MODEL_COLOURS, MODEL_NAMES

from ...plots.base import on_point_click
from ...plots.chart import Chart
from ...session import Session
from ...widgets.controls import bar, column, row
from ...widgets.text import Text
from ..view import View

_SLOT = 0.8 / len(MODELS)  # of a sector's width, for each model


class Shocks(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._subset = "test" if len(session.snapshots.test) else "train"
        self._cases = cases = getattr(session.snapshots, self._subset)
        by_sector = {"x_range": (-0.5, len(SECTORS) - 0.5)}
        share = "share of the shocks"
        self._centroid = Chart("centroid", "(a) Centroid error", "distance in chords", share)
        self._position = Chart(
            "position", "(b) Streamwise error, with medians", "sector", "chords", **by_sector
        )
        self._presence = Chart(
            "detections",
            "(c) False (up) and missed (down) detections",
            "sector",
            "% of the cases",
            **by_sector,
        )
        self._jump = Chart("jump", "(d) Jump error", "ΔCp", share)
        for name in MODELS:
            label, colour = MODEL_NAMES[name], MODEL_COLOURS[name]
            self._centroid.bars(label, colour)
            self._jump.bars(label, colour)
            self._presence.bars(label, colour)
            dots = self._position.dots(label, colour, size=4, alpha=0.6)
            on_point_click(dots, lambda k: self.state.go_to(cases[k].case.condition, tab="Predict"))
        for chart in (self._centroid, self._position, self._presence, self._jump):
            chart.legend()
        for chart in (self._position, self._presence):
            chart.figure.xaxis.ticker = list(range(len(SECTORS)))
            chart.figure.xaxis.major_label_overrides = dict(enumerate(SECTORS))
        self._position.add("segment", "medians", "x0", "x1", "y0", "y1", color=INK, line_width=2)
        hint = (
            f"On the {self._subset} cases, read from the pressure gradient alone, as in the "
            "paper; the "
            "steep flow around the nose counts too. Click a dot to open its case in Predict."
        )
        self.layout = column(
            bar(Text(hint, "caption")),
            row(self._centroid, self._position),
            row(self._presence, self._jump),
        )

    def update(self) -> None:
        every = self.need(self.session.scores())
        if every is None or not self.changed("scores", every):
            return
        scores = {MODEL_NAMES[name]: by_set[self._subset] for name, by_set in every.items()}
        for chart, quantity in ((self._centroid, "centroid_error"), (self._jump, "jump_error")):
            samples = {label: getattr(each, quantity) for label, each in scores.items()}
            for label, histogram in overview.shared_histograms(samples, bins=36).items():
                chart.show_histogram(label, histogram)
        lefts, medians = [], []
        for k, (label, each) in enumerate(scores.items()):
            left = np.arange(len(SECTORS)) - 0.4 + k * _SLOT
            self._show_by_sector(label, each, left)
            lefts += left.tolist()
            medians += each.median_position_error().tolist()
        self._position["medians"].show(
            lefts, [left + 0.9 * _SLOT for left in lefts], medians, medians
        )

    def _show_by_sector(self, label: str, scores: Scores, left: np.ndarray) -> None:
        cases, sectors = np.nonzero(np.isfinite(scores.position_error))
        jitter = np.random.default_rng(0).uniform(0.1, 0.8, len(cases)) * _SLOT
        self._position[label].show(
            left[sectors] + jitter, scores.position_error[cases, sectors], case=cases
        )
        rates = 100 * np.r_[scores.false.mean(axis=0), -scores.missed.mean(axis=0)]
        self._presence[label].show(np.tile(left, 2), np.tile(left + 0.9 * _SLOT, 2), rates)
