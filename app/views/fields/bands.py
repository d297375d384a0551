"""The front model's error bars, against its error where there is a case."""

import math
from typing import Any

from msd_core import FrontModel
from msd_core.plot import theme
from msd_core.teaching import field_views

from ...field_session import FieldSession
from ...field_state import FieldState
from ...plots.field_plots import FieldCurve, FieldPlots
from ...plots.parameter_map import CaseChooser
from ...widgets.controls import bar, column
from ...widgets.text import Text
from ..predicted_fields import headline
from ..view import View
from .common import in_grid, whole_scale


class FieldBands(View[FieldSession]):
    """The Predict section that shows the front model's 90% band beside its actual error."""

    state: FieldState

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        plots = FieldPlots(session.canvas())
        self._headline, self._coverage = Text(tone="lead", align="center"), Text(align="center")
        names = "prediction", "width", "error"
        self._plots = {
            name: plots.new(f"band-{name}", theme.MODEL_COLOURS["front"]) for name in names
        }
        self._map, first = CaseChooser("band-cases", session), self._plots["prediction"]
        self._area: Any = None
        if isinstance(first, FieldCurve):
            style = {"color": theme.MODEL_COLOURS["front"], "alpha": 0.25}
            self._area = first.chart.add("varea", "90% band", "x", "y1", "y2", **style)
        figures = in_grid([*self._plots.values(), self._map], 2)
        self.layout = column(
            bar(self._headline, height=28), bar(self._coverage, height=40), figures
        )

    def update(self) -> None:
        session, state = self.session, self.state
        exact = session.study.case_at(state.condition)
        self._map.update()
        self._headline.text = headline(session, exact)
        if self.changed("titles", exact is None, session.field):
            size = theme.Scale(session.label, theme.MAGNITUDE, 0, session.limits.error / 2)
            self._plots["prediction"].restyle(f"Front model: {session.label}", whole_scale(session))
            self._plots["width"].restyle("Half-width of its 90% band", size)
            self._plots["error"].restyle(
                "Its error" if exact is not None else "Its error: no case here", size
            )
        model = self.need(session.calibrated())
        inputs = state.condition, session.field, state.viewpoint
        if model and self.changed("fields", {"": model.parts_}, *inputs):
            self._show(model, exact)

    def _show(self, model: FrontModel, exact: int | None) -> None:
        session, canvas = self.session, self.session.predicted_canvas(model.parts_)
        values, widths = field_views.with_band(model, session.field, self.state.condition)
        solved = None if exact is None else session.solved()
        error = 0 * values if solved is None else abs(values - solved)
        self._plots["prediction"].show(canvas, values, solved)
        self._plots["width"].show(canvas, widths)
        self._plots["error"].show(canvas, error)
        if self._area:
            self._area.show(*field_views.curves(canvas, values - widths, values + widths))
        text = "The band comes from cross-validation. It holds value by value."
        if exact is not None and session.cases.is_test[exact]:
            truth = session.cases.values[exact]
            whole, fronts = field_views.coverage(model, truth, session.field, error <= widths)
            text += f" Here it holds {whole:.0%} of the solver's values"
            text += "." if math.isnan(fronts) else f", and {fronts:.0%} of those at the fronts."
        self._coverage.text = text
