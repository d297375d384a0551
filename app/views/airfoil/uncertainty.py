"""An airfoil under uncertain conditions."""

from typing import Any

from msd_core.for_app import Array
from msd_core.plot import theme
from msd_core.plot.airfoil.palette import cp_scale

from ...airfoil_session import AirfoilSession
from ...plots.band_chart import BandCharts
from ...plots.field import FieldPlot, Window
from ..uncertainty import BaseUncertainty, Outcomes


class Uncertainty(BaseUncertainty[AirfoilSession]):
    """The statistics of Cp round the airfoil and along its wall."""

    def __init__(self, session: AirfoilSession) -> None:
        self._window = Window(session.domain)
        super().__init__(session, session.domain.grid.size, has_loads=True, is_wide=False)

    def new_plot(self, name: str, model: str) -> Any:
        return FieldPlot(self._window, name, " ", theme.DENSITY_SCALE)

    def new_charts(self) -> list[Any]:
        self._charts = BandCharts(self.names, "x/c")
        self._charts.band.is_upside_down = True
        self._charts.band.relabel_y("wall Cp")
        return self._charts.charts

    def field(self) -> tuple[str, theme.Scale]:
        return "cp", cp_scale(self.session.limits.field)

    def show_field(self, plot: Any, values: Array) -> None:
        plot.show(values, self._domain)

    def before_showing(self, fits: dict[str, Any]) -> None:
        self._domain = fits["standard"].predict(**self.state.condition).domain

    def show_charts(self, outcomes: Outcomes) -> None:
        for name, found in outcomes.items():
            low, _, high = found("wall_cp_quantile")
            curves = found("wall_cp_mean"), low, high, found("wall_cp_front_density")
            self._charts.show(name, found("wall_x"), curves)
