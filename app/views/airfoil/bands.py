"""The refined model's error bars, whether they hold, and where more CFD would help."""

import weakref
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from msd_core import RefinedModel, Settings
from msd_core.airfoil.evaluation.coverage import Coverage, coverage
from msd_core.plot import theme
from msd_core.plot.words import Rounded
from msd_core.study.airfoil import AirfoilStudy
from msd_core.support.arrays import Array
from msd_core.teaching import limits

from ...airfoil_session import AirfoilSession
from ...plots.base import Series, on_point_click
from ...plots.chart import Chart
from ...plots.field import FieldPlot, ImagePlot, Window
from ...plots.parameter_map import MapAxes
from ...plots.surface import SurfacePlot
from ...session import REFIT_DELAY
from ...widgets.controls import bar, column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View

LEVEL = 0.9
_NAME, _COLOUR = theme.MODEL_NAMES["refined"], theme.MODEL_COLOURS["refined"]
_WIDTH = theme.Scale("± Cp", theme.MAGNITUDE, 0, 0.04)
_EXPECTED = theme.Scale("relative L2", theme.MAGNITUDE, 0, 0.05)


@dataclass(frozen=True, eq=False)
class _Calibrated:
    """A model with error bars, where to run CFD next, and its coverage of any test cases."""

    model: RefinedModel
    suggestions: Array
    check: Coverage | None


def _calibrate(study: AirfoilStudy, settings: Settings) -> _Calibrated:
    model, snapshots = study.calibrated(settings), study.snapshots
    assert model.error_bars_
    check = coverage(model, snapshots.train, snapshots.test, LEVEL) if snapshots.test else None
    return _Calibrated(model, model.error_bars_.next_cases(snapshots.train.space), check)


class AirfoilBands(View[AirfoilSession]):
    """The Predict section that shows the 90% band, its coverage and the expected error."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        snapshots, state = session.snapshots, self.state
        self._headline = Text(tone="lead")
        self._width = FieldPlot(
            Window(session.domain), "band", "Half-width of the 90% band", _WIDTH
        )
        curves: dict[str, dict[str, Any]] = {
            "CFD": {"color": theme.REFERENCE},
            _NAME: {"color": _COLOUR, "line_dash": "dashed"},
        }
        title = "Wall Cp and band"
        self._surface = SurfacePlot("band-surface", session, curves, title, band=_COLOUR)
        self._deviation = Chart(
            "deviation",
            "The band up close: CFD − prediction",
            "x/c",
            "ΔCp",
            x_range=self._surface.figure.x_range,
            y_range=(-0.05, 0.05),
        )
        self._deviation.add(
            "varea", "90% band, upper surface", "x", "y1", "y2", color=_COLOUR, alpha=0.3
        )
        self._deviation.line("CFD", theme.REFERENCE)
        self._deviation.legend()
        self._axes = MapAxes(
            "expected", "Expected error (stars: run CFD next)", session, state.go_to
        )
        self._map = ImagePlot(plot := self._axes.figure, _EXPECTED)
        self._cases = Series(plot.scatter, size=2, color=theme.MUTED)
        self._next = Series(
            plot.scatter,
            name="next-cases",
            label="next",
            marker="star",
            size=13,
            fill_color="white",
            line_color=theme.INK,
        )
        self._here = Series(plot.scatter, marker="cross", size=14, color=theme.INK, line_width=2)
        logarithmic: dict[str, Any] = {"x_axis_type": "log", "y_axis_type": "log"}
        logarithmic |= {"x_range": (1e-3, 0.2), "y_range": (1e-3, 0.2)}
        self._ranking = Chart("ranking", " ", "expected relative L2", "actual", **logarithmic)
        self._ranking.figure.line([1e-4, 1], [1e-4, 1], color=theme.LINE)
        dots = self._ranking.dots("test cases", _COLOUR, alpha=0.7)
        on_point_click(dots, lambda case: state.go_to(snapshots.test[case].case.condition))
        self._coverage = Table(title="Test values inside the 90% band", file="coverage")
        self._suggestions = Table(title="Run CFD next at", file="next-cases")
        self.layout = column(
            bar(self._headline, height=40),
            row(self._width, self._surface, self._deviation),
            row(self._map, self._ranking, column(self._coverage.filling(), self._suggestions)),
        )

    def update(self) -> None:
        state, session = self.state, self.session
        work = partial(_calibrate, session.study, state.settings)
        result = self.need(session.jobs.request("bands", state.settings, work, REFIT_DELAY))
        self._here.show(*self._axes.here())
        if result is None:
            return
        if self.changed("summary", weakref.ref(result)):
            self._show_summary(result)
        fixed = {k: v for k, v in state.condition.items() if k not in self._axes.names}
        if self.changed("map", weakref.ref(result), self._axes.names, fixed):
            self._show_map(result)
        prediction, case = result.model.predict(**state.condition), session.case_here()
        band, wall = result.model.band(prediction, LEVEL), prediction.wall
        self._width.show(band.cp, prediction.domain)
        self._surface.show(({"CFD": case.wall} if case else {}) | {_NAME: wall})
        self._surface.show_band(wall, band)
        x, half = wall.x[wall.is_upper], band.wall_cp[wall.is_upper]
        self._deviation["90% band, upper surface"].show(x, -half, half)
        if case:
            gaps = case.wall.resampled(case.wall.cp, wall) - wall.cp
            self._deviation["CFD"].show(x, gaps[wall.is_upper])
        else:
            self._deviation["CFD"].clear()
        shocks = "".join(
            f"; {side} shock {low:.3f} to {high:.3f}" for side, (low, high) in band.shocks.items()
        )
        outcome = (
            f"field error about {band.expected_error:.1%}; lift {prediction.loads.lift:.4f} ± "
            f"{band.lift:.4f}; drag {prediction.loads.drag:.5f} ± {band.drag:.5f}{shocks}"
        )
        if prediction.extrapolated:
            outcome = "⚠ outside the training cases, where the band is not calibrated"
        self._headline.text = f"{_NAME} at {prediction.label}: {outcome}."

    def _show_map(self, result: _Calibrated) -> None:
        assert result.model.error_bars_
        space, names = self.session.study.training.space, self._axes.names
        axes, point = map(space.axis, names), space.condition(self.state.condition)
        expected = result.model.error_bars_.error_map(space, point, *axes)
        self._map.show_nodes(expected, *(limits.map_range(space, name, 0) for name in names))
        self._cases.show(*self._axes.coordinates(space.points))
        self._next.show(*self._axes.coordinates(result.suggestions))

    def _show_summary(self, result: _Calibrated) -> None:
        columns = zip(self.session.space.parameters, result.suggestions.T, strict=True)
        header = ["Parameter", *(str(order + 1) for order in range(len(result.suggestions)))]
        rows = (
            [each.label, *(Rounded(v, each.wording.spec) for v in values)]
            for each, values in columns
        )
        self._suggestions.fill([header, *rows])
        if not (check := result.check):
            self._ranking.figure.title.text = "No test cases to check against"
            return
        self._ranking.figure.title.text = (
            f"Test cases: rank correlation {check.rank_correlation:.2f}"
        )
        self._ranking["test cases"].show(
            check.expected, check.actual, case=np.arange(len(check.actual))
        )
        shares = [
            [kind, Rounded(share, ".0%")]
            for kind, share in check.shares.items()
            if np.isfinite(share)
        ]
        self._coverage.fill([["Kind", "Share"], *shares])
