"""The models at any condition, against the solver where there is a case."""

from typing import Any

from msd_core.plot import theme
from msd_core.plot.words import MODELS, Rounded
from msd_core.support.arrays import Array
from msd_core.teaching import field_views, wing_views

from ...field_session import FieldSession
from ...field_state import FieldState
from ...plots.field_plots import FieldPlots
from ...plots.parameter_map import CaseChooser
from ...session import Models
from ...widgets.controls import bar, column, row
from ..predicted_fields import BaseFields, wipe_edges
from .animation import Animation
from .common import error_scale, sharp_scale, whole_scale
from .wing import WingCharts


class PredictedFields(BaseFields[FieldSession]):
    """The Predict section that compares the models' fields with each other and the solver's."""

    state: FieldState

    reference, reference_title = "solver", "Solver"

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session)
        plots = FieldPlots(session.canvas())
        self._reference = plots.new("reference")
        colours = theme.MODEL_COLOURS
        names = {"standard": "standard", "front": "prediction"}
        self._models = {key: plots.new(name, colours[key]) for key, name in names.items()}
        self._errors = {
            key: plots.new(f"{name}-error", colours[key]) for key, name in names.items()
        }
        self._edges = wipe_edges(self._models.values(), theme.INK if plots.is_line else "white")
        self.case_map, self._animation = CaseChooser("predict-cases", session), Animation(session)
        first, second = [self._reference, *self._models.values()], list(self._errors.values())
        self._wing = WingCharts(session) if wing_views.is_wing(session.cases) else None
        if wing := self._wing:
            wing.section.cut.draw_on(*first)
            beside = column(column(wing.section, share=1.3), wing.loads, self.table, self.case_map)
            figures: Any = row(column(row(*first), row(*second, *wing.charts), share=2.4), beside)
        elif plots.is_wide:
            figures = row(column(*first), column(row(self.case_map, column(self.table)), *second))
        else:
            figures = column(
                row(*first), row(row(*second, share=2), column(self.table, self.case_map))
            )
        self.layout = column(
            bar(self.headline, height=28),
            figures,
            bar(*self.wipe_controls, *self._animation.buttons),
        )

    def update(self) -> None:
        self._animation.update()
        super().update()

    def verdict(self) -> str:
        return self.session.expected_error()

    def show_reference(self) -> None:
        session, state = self.session, self.state
        if self.changed("reference", state.case, session.field, session.canvas()):
            self._reference.show(session.canvas(), session.solved())

    def show_models(self, models: Models, exact: int | None) -> None:
        session, state = self.session, self.state
        inputs = models, state.condition, session.field
        if self.changed("fields", *inputs, state.wipe, state.viewpoint):
            self._found = self._show(models, exact)
        if self.changed("errors", *inputs):
            self.table.fill(self._error_rows(models, exact))
        if self._wing and self.changed("wing", *inputs, state.msd_span, bool(session.trusted)):
            self._wing.show(models["front"], self._found, exact)

    def show_titles(self, is_exact: bool) -> None:
        session = self.session
        title = "Solver" if is_exact else "Nearest case"
        self._reference.restyle(f"{title}: {session.label}", whole_scale(session))
        for name, plot in self._models.items():
            plot.restyle(self.wiped_title(MODELS[name], is_exact), whole_scale(session))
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
            return [["Model", "Centred L2"], *([MODELS[name], "no case here"] for name in models)]
        errors = {
            MODELS[name]: field_views.case_errors(fit, session.cases, case)
            for name, fit in models.items()
        }
        if len(session.cases.names) == 1:
            return [["Model", "Centred L2"], *([k, Rounded(v[1])] for k, v in errors.items())]
        rows = ([k, Rounded(v[0][session.field]), Rounded(v[1])] for k, v in errors.items())
        return [["Centred L2", self.state.field, "all fields"], *rows]
