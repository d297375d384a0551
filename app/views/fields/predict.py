"""The models at any condition, against the solver where there is a case."""

import math
from typing import Any

from msd_core import FrontModel
from msd_core.for_app import Array, field_views, wing_views
from msd_core.plot import theme
from msd_core.plot.words import MODELS, Rounded

from ...field_session import FieldSession
from ...labels import wiped_title
from ...plots.base import add_rule
from ...plots.field_plots import FieldCurve, FieldPlots
from ...plots.parameter_map import CaseChooser
from ...widgets.controls import bar, button, column, row, slider
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View
from .animation import Animation
from .common import error_scale, in_grid, sharp_scale, whole_scale
from .wing import WingCharts


class Fields(View[FieldSession]):
    """The Predict section that compares the models' fields with each other and the solver's."""

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        plots, state = FieldPlots(session.canvas()), self.state
        self._headline = Text(tone="lead", align="center")
        self._reference = plots.new("reference")
        colours = theme.MODEL_COLOURS
        names = {"standard": "standard", "front": "prediction"}
        self._models = {key: plots.new(name, colours[key]) for key, name in names.items()}
        self._errors = {
            key: plots.new(f"{name}-error", colours[key]) for key, name in names.items()
        }
        is_line = plots.is_line
        self._edges = [
            add_rule(
                each.figure,
                "height",
                line_color=theme.INK if is_line else "white",
                line_dash="solid",
            )
            for each in self._models.values()
        ]
        self._map, self._animation = CaseChooser("predict-cases", session), Animation(session)
        self._table = Table(title="At this condition", file="prediction")
        wipe = slider(
            session, "wipe", label="Wipe the solver over the models", step=0.01, margin=(0, 8)
        )
        flip = button("Flip", lambda: state.set("wipe", float(state.wipe < 0.5)))
        first, second = [self._reference, *self._models.values()], list(self._errors.values())
        self._wing = WingCharts(session) if wing_views.is_wing(session.cases) else None
        if wing := self._wing:
            wing.section.cut.draw_on(*first)
            beside = column(column(wing.section, share=1.3), wing.loads, self._table, self._map)
            figures: Any = row(column(row(*first), row(*second, *wing.charts), share=2.4), beside)
        elif plots.is_wide:
            figures = row(column(*first), column(row(self._map, column(self._table)), *second))
        else:
            figures = column(
                row(*first), row(row(*second, share=2), column(self._table, self._map))
            )
        self.layout = column(
            bar(self._headline, height=28), figures, bar(wipe, flip, *self._animation.buttons)
        )

    def update(self) -> None:
        session, state = self.session, self.state
        exact = session.study.case_at(state.condition)
        self._map.update()
        self._animation.update()
        self._headline.text = headline(session, exact)
        if self.changed("titles", exact is None, session.field, state.wipe > 0, state.wipe == 1):
            self._show_titles(exact is not None)
        if self.changed("reference", state.case, session.field, session.canvas()):
            self._reference.show(session.canvas(), session.solved())
        if not (models := self.need(session.models())):
            return
        inputs = models, state.condition, session.field
        if self.changed("fields", *inputs, state.wipe, state.viewpoint):
            self._found = self._show(models, exact)
        if self.changed("errors", *inputs):
            self._table.fill(self._error_rows(models, exact))
        if self._wing and self.changed("wing", *inputs, state.msd_span):
            self._wing.show(models["front"], self._found, exact)

    def _show_titles(self, is_exact: bool) -> None:
        session, wipe = self.session, self.state.wipe
        title = "Solver" if is_exact else "Nearest case"
        self._reference.restyle(f"{title}: {session.label}", whole_scale(session))
        for name, plot in self._models.items():
            title = wiped_title(MODELS[name], "Solver" if is_exact else "Nearest case", wipe)
            plot.restyle(title, whole_scale(session))
            if is_exact:
                self._errors[name].restyle(f"{MODELS[name]} − solver", error_scale(session))
        if not is_exact:
            self._errors["standard"].restyle("Standard POD − front model", error_scale(session))
            self._errors["front"].restyle("Predicted p*", sharp_scale(session))

    def _show(self, models: dict[str, Any], exact: int | None) -> dict[str, Array]:
        """Draw the models' fields and their errors, and return the fields by the models' names."""
        session, wipe, solved = self.session, self.state.wipe, self.session.solved()
        canvas = session.predicted_canvas(models["front"])
        found, sharp = field_views.predicted(models, session.field, self.state.condition, canvas)
        for (name, plot), edge in zip(self._models.items(), self._edges, strict=True):
            shown, edge.location = (
                field_views.joined_at_edge(canvas, solved, found[name], wipe)
                if wipe
                else (found[name], None)
            )
            plot.show(canvas, shown, None if exact is None else solved)
        if exact is None:
            self._errors["standard"].show(canvas, found["standard"] - found["front"])
            self._errors["front"].show(canvas, sharp)
        else:
            for name, plot in self._errors.items():
                plot.show(canvas, found[name] - solved)
        return found

    def _error_rows(self, models: dict[str, Any], case: int | None) -> list[list[str]]:
        """Return each model's error as a table row: in the field on show, then over all fields."""
        session = self.session
        if case is None:
            return [["Model", "Relative L2"], *([MODELS[name], "no case here"] for name in models)]
        errors = {
            MODELS[name]: field_views.case_errors(fit, session.cases, case)
            for name, fit in models.items()
        }
        if len(session.cases.names) == 1:
            return [["Model", "Relative L2"], *([k, Rounded(v[1])] for k, v in errors.items())]
        rows = ([k, Rounded(v[0][session.field]), Rounded(v[1])] for k, v in errors.items())
        return [["Relative L2", self.state.field, "all fields"], *rows]


class Bands(View[FieldSession]):
    """The Predict section that shows the front model's 90% band beside its actual error."""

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


def headline(session: FieldSession, exact: int | None) -> str:
    """Return a line that names the condition and says whether the models have seen it.

    `exact` is the index of the case at that condition, or None.
    """
    point = session.space.condition(session.state.condition)
    if session.study.training.space.is_outside(point):
        remark = "⚠ outside the training cases, so this is extrapolation"
    elif exact is None:
        remark = "no case here; click one on the map for errors"
    elif session.cases.is_test[exact]:
        remark = "a test case, which no model has seen"
    else:
        remark = "a training case, which the models have seen"
    return f"{session.space.describe(point)}: {remark}."
