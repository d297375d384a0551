"""What σ and the thresholds do to the nearest case."""

from typing import Any

from msd_core.plot import theme
from msd_core.teaching import field_views

from ...field_session import FieldSession
from ...plots.base import add_rule
from ...plots.chart import Chart
from ...plots.field_plots import FieldPlots
from ...widgets.controls import bar, column, menu, row
from ...widgets.text import Text
from ..compare import PENS, BaseCompare
from ..view import View
from .common import indicator_look, indicator_values, nearest_case, sharp_scale, whole_scale
from .cuts import CutChart

_FACTORS = {"p̃ at σ/2": 0.5, "p̃ at 2σ": 2}
_PENS: dict[str, dict[str, Any]] = {
    "p": {"color": theme.REFERENCE},
    "p̃ at σ/2": {"color": theme.MOLLIFIED, "line_dash": "dotted"},
    "p̃": {"color": theme.WEIGHT, "line_dash": "dashed"},
    "p̃ at 2σ": {"color": theme.MOLLIFIED},
}
_WIDTH = (
    "p̃ is interpolated where it stands, so it must be smooth over the distance that a front moves "
    "between cases. A wider σ leaves more to p*, which moves with the fronts."
)
_THRESHOLDS = (
    "A slope is measured against the typical slope of this data's fronts. Below s0 it stays in p̃, "
    "and above s1 it goes to p* in full. A wave left in p̃ fades in and out rather than move."
)


class Width(View[FieldSession]):
    """The Tune section that shows the split at σ, and p̃ along a cut at σ/2, σ and 2σ."""

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        plots = FieldPlots(session.canvas())
        self._headline = Text(tone="lead", align="center")
        self._mollified, self._sharp = (
            plots.new("width-mollified", theme.WEIGHT),
            plots.new("width-sharp", theme.SHARP),
        )
        self._chart = CutChart(session, "width-cut", _PENS)
        self._chart.cut.draw_on(self._mollified, self._sharp)
        kernel = menu(
            session, "kernel", "Kernel", {"Wendland C4": "wendland", "Gaussian": "gaussian"}
        )
        self.layout = column(
            bar(self._headline, height=28),
            row(self._mollified, self._sharp),
            row(column(self._chart, share=2.6), column(kernel, Text(_WIDTH, "caption"))),
        )

    def update(self) -> None:
        session, parts, settings = self.session, self.session.parts(), self.state.settings
        if self.changed("parts", parts):
            travel = session.study.survey.travel
            cells = settings.sigma / session.cases.places.tracking.spacings[-1]
            self._headline.text = (
                f"σ spans {cells:.3g} cells. Fronts move by about {travel:.2g} between cases."
            )
            self._mollified.restyle("Mollified field p̃", whole_scale(session))
            self._sharp.restyle("Sharp part p*", sharp_scale(session))
            self._others = {
                label: session.parts_with(settings.replace(sigma=factor * settings.sigma)).mollified
                for label, factor in _FACTORS.items()
            }
        if self.changed("pictures", parts, canvas := session.canvas()):
            self._mollified.show(canvas, parts.mollified, parts.whole)
            self._sharp.show(canvas, parts.sharp)
        if self.changed("cut", parts, self._chart.cut.position()):
            self._chart.show({"p": parts.whole, "p̃": parts.mollified, **self._others})


class Thresholds(View[FieldSession]):
    """The Tune section that shows the indicator, and the case's slopes against s0 and s1."""

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        plots = FieldPlots(session.canvas())
        self._headline = Text(tone="lead", align="center")
        self._indicator, self._mollified = (
            plots.new("threshold-indicator", theme.RAMP),
            plots.new("threshold-mollified", theme.WEIGHT),
        )
        title, label = "Slopes of this case; upright lines: s0 and s1", "share of a front's slope"
        self._slopes = Chart(
            "slopes", title, label, "points", x_axis_type="log", x_range=(1e-4, 10)
        )
        self._slopes.bars("points", theme.BACKGROUND)
        self._rules = {
            name: add_rule(self._slopes.figure, "height", line_color=theme.RAMP)
            for name in ("s0", "s1")
        }
        self.layout = column(
            bar(self._headline, height=28),
            row(self._indicator, self._mollified),
            row(column(self._slopes, share=2.6), column(Text(_THRESHOLDS, "caption"))),
        )

    def update(self) -> None:
        session, parts = self.session, self.session.parts()
        if self.changed("parts", parts):
            some, full = (parts.indicator > 0).mean(), (parts.indicator > 0.999).mean()
            self._headline.text = (
                f"{nearest_case(session)} s > 0 at {some:.0%} of its points; 1 at {full:.0%}."
            )
            self._indicator.restyle(*indicator_look(session))
            self._mollified.restyle("What stays in p̃", whole_scale(session))
            self._slopes.show_histogram(
                "points", field_views.slope_histogram(session.study, session.field, parts.whole)
            )
            for name, rule in self._rules.items():
                rule.location = max(self.state.get(name), 1e-4)
        if self.changed("pictures", parts, canvas := session.canvas()):
            self._indicator.show(canvas, indicator_values(session))
            self._mollified.show(canvas, parts.mollified, parts.whole)


class Compare(BaseCompare[FieldSession]):
    """The Tune section that compares pinned and current settings along a line cut."""

    def new_curves(self) -> Any:
        self._chart = CutChart(self.session, "compare-cut", PENS)
        return self._chart

    def show_curves(self, pinned: Any) -> None:
        parts = self.session.parts()
        if self.changed("curves", parts, pinned, self._chart.cut.position()):
            if self.changed("pinned", self.state.case, self.session.field, pinned):
                self._old = self.session.parts_with(pinned).mollified
            self._chart.show(
                {"p": parts.whole, "p̃ pinned": self._old, "p̃ current": parts.mollified}
            )
