"""An airfoil under uncertain conditions."""

from typing import Any

from msd_core.plot import theme
from msd_core.plot.airfoil.palette import cp_scale
from msd_core.support.arrays import Array

from ...airfoil_session import AirfoilSession
from ...plots.band_chart import BandCharts
from ...plots.field import FieldPlot, Window
from ...plots.surface import MEASURED
from ..uncertainty import BaseUncertainty, Outcomes


class Uncertainty(BaseUncertainty[AirfoilSession]):
    """The statistics of Cp round the airfoil and along its wall."""

    def __init__(self, session: AirfoilSession) -> None:
        self._window = Window(session.domain)
        super().__init__(session, session.domain.grid.size, has_loads=True, is_wide=False)

    def new_plot(self, name: str, model: str) -> Any:
        return FieldPlot(self._window, name, " ", theme.DENSITY_SCALE)

    def new_charts(self) -> list[Any]:
        self._charts = BandCharts(self.names, "x/c", has_sides=True)
        self._charts.band.is_upside_down = True
        self._charts.band.relabel_y("wall Cp")
        self._charts.band.dots("measured", "white", size=5, line_color=MEASURED)
        self._charts.band.legend("measured")
        return self._charts.charts

    def field(self) -> tuple[str, theme.Scale]:
        return "cp", cp_scale(self.session.limits.field)

    def show_field(self, plot: Any, values: Array) -> None:
        plot.show(values, self._domain)

    def before_showing(self, fits: dict[str, Any]) -> None:
        here = fits["standard"].predict(**self.state.condition)
        self._domain, self._is_upper = here.domain, here.wall.is_upper

    def viewpoint(self) -> Any:
        return self.session.measurement

    def show_charts(self, outcomes: Outcomes) -> None:
        measured = self.session.measurement
        self._charts.band["measured"].show(*((measured.x, measured.cp) if measured else ([], [])))
        for name, found in outcomes.items():
            low, _, high = found("wall_cp_quantile")
            curves = found("wall_cp_mean"), low, high, found("wall_cp_front_density")
            self._charts.show(name, found("wall_x"), curves, self._is_upper)
