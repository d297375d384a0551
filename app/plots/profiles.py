"""The models' fields along one line, and their slopes, whose peaks tell how sharp a front is."""

from collections.abc import Mapping, Sequence
from typing import Any

from msd_core.for_app import comparison
from msd_core.plot import theme

from .base import set_range
from .chart import Chart
from .surface import model_style

LINE_COLOUR = "#ff9f1c"


class ProfilePlots:
    """Two charts with a curve for each model: a field along a line, and its slope."""

    def __init__(
        self, name: str, models: Sequence[str], labels: tuple[str, str], x_range: Any, columns: int
    ) -> None:
        """Build the charts.

        `labels` name x and the field; `columns` is the legend's column count.
        """
        x, field = labels
        axes = {"x_range": x_range, "y_range": (0, 1)}
        self.values = Chart(f"{name}-line", f"{field} on the line", x, field, **axes)
        self.slopes = Chart(f"{name}-slope", "Its slope", x, "slope", **axes)
        self._extremes: dict[Chart, tuple[float, float]] = {}
        for chart in (self.values, self.slopes):
            for model in models:
                style = model_style(model)
                chart.line(theme.MODEL_NAMES[model], style.pop("color"), line_width=2.2, **style)
        self.slopes.legend(columns=columns)

    def show(self, profiles: Mapping[str, comparison.Profile]) -> None:
        for model, profile in profiles.items():
            self.values[theme.MODEL_NAMES[model]].show(profile.x, profile.values)
            self.slopes[theme.MODEL_NAMES[model]].show(profile.x, profile.slopes)
        for chart, span in zip(
            (self.values, self.slopes), comparison.profile_limits(profiles.values()), strict=True
        ):
            low, high = self._extremes.get(chart, span)  # axes only grow, and so mostly hold still
            self._extremes[chart] = min(low, span[0]), max(high, span[1])
            set_range(chart.figure.y_range, *self._extremes[chart])
