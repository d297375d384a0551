"""Any fields under uncertain conditions."""

from typing import Any

from msd_core.plot import theme
from msd_core.support.arrays import Array
from msd_core.teaching import field_views, wing_views

from ...field_session import FieldSession
from ...field_state import FieldState
from ...plots.band_chart import BandCharts
from ...plots.field_plots import FieldPlots
from ..uncertainty import BaseUncertainty, Outcomes
from .common import whole_scale
from .cuts import new_cut


class Uncertainty(BaseUncertainty[FieldSession]):
    """The statistics of the field on show, and of a cut or a section through it."""

    state: FieldState

    def __init__(self, session: FieldSession) -> None:
        self._plots, self._cut = FieldPlots(session.canvas()), new_cut(session)
        size, has_loads = session.cases.values[0].size, wing_views.has_loads(session.cases)
        super().__init__(session, size, has_loads, self._plots.is_wide)
        self._cut.draw_on(*self.plots.values())

    def new_plot(self, name: str, model: str) -> Any:
        return self._plots.new(name, theme.MODEL_COLOURS[model])

    def new_charts(self) -> list[Any]:
        self._charts = BandCharts(
            self.names, self._cut.x_label(), wing_views.is_wing(self.session.cases)
        )
        return self._charts.charts

    def field(self) -> tuple[str, theme.Scale]:
        return self.state.field, whole_scale(self.session)

    def viewpoint(self) -> Any:
        return self.state.viewpoint, self._cut.position()

    def before_showing(self, fits: dict[str, Any]) -> None:
        self._canvas = self.session.predicted_canvas(fits["front"])

    def show_field(self, plot: Any, values: Array) -> None:
        plot.show(self._canvas, field_views.at_places(self.session.cases, values))

    def show_charts(self, outcomes: Outcomes) -> None:
        session, field = self.session, self.state.field
        self._charts.band.is_upside_down = self._cut.is_upside_down()
        self._charts.band.relabel_y(session.label)
        if not session.is_line():
            self._charts.band.figure.title.text = f"{self._cut.title()}: mean, 5% to 95%"
        for name, found in outcomes.items():
            low, _, high = found(f"{field}_quantile")
            fields = found(f"{field}_mean"), low, high, found(f"{field}_front_density")
            along, *curves = self._cut.sample(
                *(field_views.at_places(session.cases, each) for each in fields)
            )
            curves[-1] = self._cut.per_unit(curves[-1])
            self._charts.show(name, along, curves, self._cut.is_upper(along))
