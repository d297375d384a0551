"""The effect of the four thresholds on shock detection, over the whole training set."""

from typing import Any

import numpy as np

from msd_core import Settings
from msd_core.airfoil.decomposition.sectors import SECTORS
from msd_core.airfoil.decomposition.survey import DetectionSurvey
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.support.settings import Stage
from msd_core.teaching import overview

from ...airfoil_session import AirfoilSession
from ...paper_figures import DETECTIONS, SOURCE
from ...plots.base import add_rule, on_point_click
from ...plots.chart import Chart
from ...plots.parameter_map import ParameterMap
from ...widgets.controls import column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View


class Thresholds(View[AirfoilSession]):
    """The Tune section that plots the scores and the detection tests against their thresholds."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        training = session.snapshots.train
        logarithmic = {"x_axis_type": "log", "y_axis_type": "log"}
        self._scores = Chart(
            *("scores", "Raw scores, with s0 (dashed) and s1", "score / largest score", "nodes"),
            x_range=(1e-3, 1.05),
            y_range=(0.5, 5000 * len(training)),
            **logarithmic,
        )
        self._scores.bars("nodes", theme.MUTED, bottom=0.5)
        self._tests = Chart(
            *(
                "presence",
                "Each case and sector: a shock lies above τI, right of τs",
                "peak of s",
                "integral of s",
            ),
            x_range=(0, 1.03),
            y_range=(1e-6, 0.2),
            y_axis_type="log",
        )
        markers = "circle", "square", "triangle", "diamond"
        for (name, colour), marker in zip(palette.SECTOR_COLOURS.items(), markers, strict=True):
            dots = self._tests.dots(name, colour, alpha=0.6, marker=marker)
            on_point_click(dots, lambda case: self.state.go_to(training[case].case.condition))
        self._tests.legend()
        style: dict[str, Any] = {"line_color": theme.INK, "line_width": 1.5}
        self._rules = {
            "s0": add_rule(self._scores.figure, "height", **style),
            "s1": add_rule(self._scores.figure, "height", line_dash="solid", **style),
            "tau_s": add_rule(self._tests.figure, "height", **style),
            "tau_i": add_rule(self._tests.figure, "width", **style),
        }
        self._map = ParameterMap("flips", session)
        self._table = Table(title="Training cases with a shock", file="detections")
        self._remark = Text(tone="caption")
        self.layout = column(
            row(self._scores, self._tests), row(self._map, column(self._table, self._remark))
        )

    def update(self) -> None:
        settings, study = self.state.settings, self.session.study
        training, found, default = study.training, study.survey(settings), study.survey(Settings())
        for name, rule in self._rules.items():
            rule.location = max(getattr(settings, name), 1e-12)
        job = self.session.jobs.request(
            "histogram",
            settings.key(Stage.SCORE),
            lambda: overview.score_histogram(training, settings),
        )
        if job.value and self.changed("histogram", job.value):
            self._scores.show_histogram("nodes", job.value)
        if self.changed("tests", settings.key(Stage.SCORE), settings.s0, settings.s1):
            for k, name in enumerate(SECTORS):
                cases = np.flatnonzero(found.integrals[:, k] > 0)
                self._tests[name].show(found.peaks[cases, k], found.integrals[cases, k], case=cases)
        gained, lost = found.changes_from(default)
        self._map.update()
        self._show_table(found, default)
        self._remark.text = (
            f"{np.count_nonzero(found.shocked_sectors)} of {len(training)} training cases have a "
            f"shock. {(gained | lost).sum()} have flipped from the paper's thresholds: on the map, "
            "▲ marks a gain and ▼ a loss.\n"
            f"The last column is {SOURCE}."
        )

    def _show_table(self, found: DetectionSurvey, default: DetectionSurvey) -> None:
        job = self.session.models()
        waiting = ["–" if job.error else "…"] * len(SECTORS)
        aligned = job.fresh["paper"].parts_.aligned if job.fresh else waiting
        columns = (
            SECTORS,
            found.presence.sum(axis=0),
            aligned,
            default.presence.sum(axis=0),
            DETECTIONS,
        )
        header = [
            "Sector",
            "Detected",
            "Aligned snapshots",
            "Detected by default",
            "Paper: detected / aligned",
        ]
        self._table.fill([header, *(list(map(str, cells)) for cells in zip(*columns, strict=True))])
