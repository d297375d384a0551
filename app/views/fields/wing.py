"""What Predict adds for a wing: a section, the loads, and the load along the span."""

from typing import Any

from msd_core.fronts.data.loads import STATIONS
from msd_core.fronts.models.transport import Transport
from msd_core.plot import theme
from msd_core.plot.words import MODELS, Rounded
from msd_core.support.arrays import Array
from msd_core.teaching import field_views, trust, wing_views

from ...field_session import FieldSession
from ...plots.base import add_rule
from ...plots.chart import Chart
from ...plots.surface import model_style
from ...widgets.table import Table
from .cuts import CutChart

_SOLVER = "Solver"
_PENS: dict[str, dict[str, Any]] = {
    _SOLVER: {"color": theme.MOLLIFIED, "line_width": 4},
    **{MODELS[name]: model_style(name) for name in ("standard", "front")},
}


class WingCharts:
    """The models' fields round one section and, if the field is Cp, their loads."""

    def __init__(self, session: FieldSession) -> None:
        self._session, self.section = session, CutChart(session, "predict-section", _PENS)
        self.loads = Table(title="Pressure loads", file="loads", visible=False)
        self._span_load = Chart(
            "span-load", "Load along the span", "share of the span", "cl · c / mean c"
        )
        for label, pen in _PENS.items():
            self._span_load.add("line", label, **{"line_width": 1.8, **pen})
        self._mark = add_rule(self._span_load.figure, "height", line_color=theme.WEIGHT)
        self.charts = [self._span_load] if wing_views.has_loads(session.cases) else []

    def show(self, fit: Transport, found: dict[str, Array], exact: int | None) -> None:
        """Show the models' fields `found`, beside the solver's if `exact` is the case here."""
        session, condition = self._session, self._session.state.condition
        named = {} if exact is None else {_SOLVER: session.solved()}
        named |= {MODELS[name]: values for name, values in found.items()}
        self.section.show(named)
        is_cp = bool(self.charts) and wing_views.shows_cp(session.cases, session.field)
        shape = field_views.shape_at(fit, condition)
        loads = wing_views.loads_at(session.cases, named, condition, shape) if is_cp else {}
        self._span_load.show_only({k: (STATIONS, v["span_load"]) for k, v in loads.items()})
        self._mark.location, self.loads.visible = session.state.msd_span, is_cp
        if loads and session.trusted:
            loads["its 90% band, ±"] = trust.load_bars(session.trusted, condition)
        rows = (
            [label, *(Rounded(float(each[name])) for name in ("lift", "drag", "moment"))]
            for label, each in loads.items()
        )
        self.loads.fill([["", "Lift", "Drag", "Moment"], *rows])
