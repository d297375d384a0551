"""The models' fields along one line, and their slopes, whose peaks tell how sharp a front is."""

from collections.abc import Mapping, Sequence
from typing import Any

from bokeh.models import Range1d

from msd_core.plot import theme
from msd_core.teaching import comparison

from .base import set_range
from .chart import Chart
from .surface import model_style

LINE_COLOUR = "#ff9f1c"
CFD = "CFD"
_SOLVER: dict[str, Any] = {"color": theme.MOLLIFIED, "line_width": 5, "line_alpha": 0.7}


class ProfilePlots:
    """Two charts with a curve for each model: a field along a line, and its slope."""

    def __init__(
        self, name: str, models: Sequence[str], labels: tuple[str, str], x_range: Any, columns: int
    ) -> None:
        """Build the charts.

        `labels` name x and the field; `columns` is the legend's column count.
        """
        x, field = labels
        self.values, self.slopes = (
            Chart(f"{name}-{kind}", title, x, y, x_range=x_range, y_range=Range1d(0, 1))
            for kind, title, y in (
                ("line", f"{field} on the line", field),
                ("slope", "Its slope", "slope"),
            )
        )
        self._extremes: dict[Chart, tuple[float, float]] = {}
        for chart in (self.values, self.slopes):
            for model in models:
                style = _SOLVER if model == CFD else {"line_width": 2.2} | model_style(model)
                chart.add("line", _label(model), **style)
        self.slopes.legend(columns=columns)

    def show(self, profiles: Mapping[str, comparison.Profile]) -> None:
        """Show these profiles, by the name of their model or by `CFD`, and hide the others."""
        self.values.show_only({_label(k): (each.x, each.values) for k, each in profiles.items()})
        self.slopes.show_only({_label(k): (each.x, each.slopes) for k, each in profiles.items()})
        for chart, span in zip(
            (self.values, self.slopes), comparison.profile_limits(profiles.values()), strict=True
        ):
            low, high = self._extremes.get(chart, span)  # axes only grow, and so mostly hold still
            self._extremes[chart] = min(low, span[0]), max(high, span[1])
            set_range(chart.figure.y_range, *self._extremes[chart])


def _label(model: str) -> str:
    return theme.MODEL_NAMES.get(model, model)
