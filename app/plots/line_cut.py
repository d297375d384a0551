"""The terms of the decomposition along one line, and their gradients."""

from collections.abc import Callable
from typing import Any

from bokeh.core.properties import value
from bokeh.events import Tap

from msd_core.plot import theme
from msd_core.teaching.line_cut import LineCut

from .base import Series, add_rule
from .chart import Chart
from .profiles import LINE_COLOUR

TERMS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "field": ("p", theme.REFERENCE, {"line_width": 2.2}),
    "background": ("background q", theme.BACKGROUND, {"line_dash": "dashed"}),
    "ramp": ("ramp Δp F", theme.RAMP, {"line_dash": "dashed"}),
    "mollified": ("p̃", theme.MOLLIFIED, {"line_width": 2.6}),
    "sharp": ("p*", theme.SHARP, {}),
}
_SUM, _DOT_SPACING = "p̃ + p*", 5


class LineCutPlots:
    """Two charts along a horizontal line: the terms of the split, and their gradients."""

    def __init__(self, name: str, cp_range: tuple[float, float], is_stacked: bool = False) -> None:
        """Build the charts.

        `is_stacked`, for the lesson, adds a chart of η and dots for p̃ + p*.
        """
        limits = 1.15 * cp_range[0], max(1.3, cp_range[1])
        self.values = Chart(
            name, "Along the line", "x/c", "Cp", x_range=(-0.2, 1.5), y_range=limits
        )
        self.gradients = Chart(
            *(f"{name}-gradient", "Gradients of the same terms", "x/c", "∂Cp/∂x"),
            x_range=self.values.figure.x_range,
            y_range=(-7, 24),
        )
        self._marks = []
        for chart in (self.values, self.gradients):
            for label, colour, style in TERMS.values():
                chart.line(label, colour, **style)
            if chart is self.gradients or not is_stacked:
                chart.legend(columns=5)
            plot, top = chart.figure, chart.figure.y_range.end
            rules = Series(
                plot.vspan, "x", "line_alpha", line_color=theme.MUTED, line_dash="dotted"
            )
            names = Series(
                *(plot.text, "x", "text"),
                name=f"{plot.name}-marks",
                y=top,
                x_offset=3,
                y_offset=3,
                text_baseline="top",
                text_font=value(theme.FONT),
                text_font_size=theme.TITLE_SIZE,
            )
            self._marks.append((rules, names))
        self.weight = self._new_weight(name) if is_stacked else None
        if is_stacked:
            self.values.dots(_SUM, "white", size=5, line_color=theme.SHARP)
            self.values.legend(_SUM)

    def _new_weight(self, name: str) -> Chart:
        axes = {"x_range": self.values.figure.x_range, "y_range": (0, 1.1)}
        chart = Chart(f"{name}-weight", "The weight η", "", "η", **axes)
        chart.add("varea", "area", "x", "y2", y1=0, color=theme.WEIGHT, alpha=0.2)
        chart.line("η", theme.WEIGHT, line_width=2.2)
        chart.figure.yaxis.ticker = [0, 1]
        for each in (self.values, chart):
            each.figure.xaxis.visible = False
        for each in (self.values, chart, self.gradients):
            each.figure.min_border_left = 50
        return chart

    def show(self, cut: LineCut) -> None:
        for chart, terms in ((self.values, cut.values), (self.gradients, cut.gradients)):
            for name, curve in terms.items():
                chart[TERMS[name][0]].show(cut.x, curve)
        if self.weight:
            for label in ("area", "η"):
                self.weight[label].show(cut.x, cut.weight)
            self.values[_SUM].show(cut.x[::_DOT_SPACING], cut.total[::_DOT_SPACING])
        x = [*cut.shocks, *(end for support in cut.supports for end in support)]
        texts = ["x*"] * len(cut.shocks) + ["x−", "x+"] * len(cut.supports)
        for rules, names in self._marks:
            rules.show(x, [1 if text == "x*" else 0.6 for text in texts])
            names.show(x, texts)


def add_cut_line(plot: Any, on_click: Callable[[float], None]) -> Any:
    """Add and return a horizontal line on a field. A click calls `on_click` with its y."""
    plot.on_event(Tap, lambda event: on_click(round(min(max(event.y, -1), 1), 3)))
    return add_rule(plot, "width", line_color=LINE_COLOUR, line_width=1.5, line_dash="solid")
