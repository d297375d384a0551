"""The refined model's error bars, whether they hold, and where more CFD would help."""

import weakref
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from bokeh.events import Tap

from msd_core import RefinedModel, Settings
from msd_core.data.dataset import describe
from msd_core.study import Study
from msd_core.support.arrays import Array
from msd_core.uncertainty.coverage import Coverage, coverage

from ...plots import theme
from ...plots.base import Series, on_point_click
from ...plots.chart import Chart
from ...plots.field import FieldPlot, ImagePlot, Window
from ...plots.parameter_map import parameter_figure
from ...plots.surface import SurfacePlot
from ...session import REFIT_DELAY, Session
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
    model: RefinedModel
    conditions: Array
    expected: Array
    suggestions: Array
    check: Coverage | None


def _calibrate(study: Study, settings: Settings) -> _Calibrated:
    model, snapshots = study.calibrated(settings), study.snapshots
    assert model.error_bars_
    check = coverage(model, snapshots.train, snapshots.test, LEVEL) if snapshots.test else None
    return _Calibrated(model, *model.error_bars_.error_map(), model.error_bars_.next_cases(), check)


class Bands(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        snapshots, state = session.snapshots, self.state
        self._headline = Text(tone="lead")
        self._width = FieldPlot(
            Window(session.domain), "band", "Half-width of the 90% band", _WIDTH
        )
        curves: dict[str, dict[str, Any]] = {
            "CFD": {"color": theme.REFERENCE},
            _NAME: {"color": _COLOUR},
        }
        title = "Surface Cp, band and shock intervals"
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
        plot = parameter_figure("expected", "Expected error (stars: run CFD next)", snapshots)
        plot.on_event(Tap, lambda event: state.go_to(round(event.y, 2), round(event.x, 3)))
        self._map = ImagePlot(plot, _EXPECTED)
        plot.scatter(*snapshots.train.parameters.T[::-1], size=2, color=theme.MUTED)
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
        on_point_click(dots, lambda case: state.go_to(*snapshots.test.parameters[case]))
        self._coverage = Table(title="Test values inside the 90% band", file="coverage")
        self._suggestions = Table(title="Run CFD next at", file="next-cases")
        self.layout = column(
            bar(self._headline, height=24),
            row(self._width, self._surface, self._deviation),
            row(self._map, self._ranking, column(self._coverage, self._suggestions.filling())),
        )

    def update(self) -> None:
        state, session = self.state, self.session
        work = partial(_calibrate, session.study, state.settings)
        result = self.need(session.jobs.request("bands", state.settings, work, REFIT_DELAY))
        self._here.show([state.mach], [state.alpha])
        if result is None:
            return
        if self.changed("summary", weakref.ref(result)):
            self._show_summary(result)
        prediction = result.model.predict(state.alpha, state.mach)
        band, case = (
            result.model.band(prediction, LEVEL),
            session.snapshots.find(state.alpha, state.mach),
        )
        self._width.show(band.cp)
        reference = {} if case is None else {"CFD": session.snapshots[case].cp}
        self._surface.show(reference | {_NAME: prediction.cp})
        self._surface.show_band(prediction.cp, band)
        surface = session.domain.surface
        x, half = surface.x[surface.is_upper], band.surface_cp[surface.is_upper]
        self._deviation["90% band, upper surface"].show(x, -half, half)
        if reference:
            self._deviation["CFD"].show(
                x, surface.sample(reference["CFD"] - prediction.cp)[surface.is_upper]
            )
        else:
            self._deviation["CFD"].clear()
        shocks = "".join(
            f"; {side} shock {low:.3f} to {high:.3f}" for side, (low, high) in band.shocks.items()
        )
        outcome = f"error about {band.expected_error:.1%}{shocks}"
        if prediction.extrapolated:
            outcome = "⚠ outside the training range, where the band is not calibrated"
        self._headline.text = f"{_NAME} at {describe(state.alpha, state.mach)}: {outcome}."

    def _show_summary(self, result: _Calibrated) -> None:
        (alpha_low, mach_low), (alpha_high, mach_high) = result.conditions[[0, -1], [0, -1]]
        # A parameter that never varies still gets a strip to be seen in.
        machs = (
            (mach_low, mach_high) if mach_high > mach_low else (mach_low - 0.01, mach_low + 0.01)
        )
        alphas = (
            (alpha_low, alpha_high)
            if alpha_high > alpha_low
            else (alpha_low - 0.2, alpha_low + 0.2)
        )
        self._map.show_nodes(result.expected, machs, alphas)
        self._next.show(*result.suggestions.T[::-1])
        alphas_next, machs_next = result.suggestions.T
        self._suggestions.rows = [
            ["", *(str(order + 1) for order in range(len(alphas_next)))],
            ["α (°)", *(f"{alpha:.2f}" for alpha in alphas_next)],
            ["M∞", *(f"{mach:.3f}" for mach in machs_next)],
        ]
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
            [kind, f"{share:.0%}"] for kind, share in check.shares.items() if np.isfinite(share)
        ]
        self._coverage.rows = [["Kind", "Share"], *shares]
