"""The tabs of fields that stay on disk: Predict after a fit that is asked for, and a note."""

from functools import partial

from msd_core.teaching import field_views

from ...plots.field_plots import FieldPlots
from ...plots.parameter_map import CaseChooser
from ...stored_session import StoredSession
from ...widgets.controls import bar, button, column, row, set_shown
from ...widgets.text import Text
from ..predicted_fields import headline
from ..view import View
from .common import error_scale, sharp_scale, whole_scale

_NOT_YET = (
    "The model is not fitted for these settings. That reads every case, takes minutes or more, and "
    "needs several times the data's size in the temporary folder."
)
_ELSEWHERE = (
    "This data stays on disk, and this tab would have to read all of it. Decompose and Predict "
    "work here. For errors, run msd evaluate --data {0}. For a model to keep, run "
    "msd fit --data {0} --out model.zarr."
)


class StoredPredict(View[StoredSession]):
    """The front model beside the nearest case. Of a volume, only the slice on show is predicted."""

    def __init__(self, session: StoredSession) -> None:
        super().__init__(session)
        plots = FieldPlots(session.canvas())
        self._reference, self._prediction, self._other = map(
            plots.new, ("reference", "prediction", "prediction-error")
        )
        self._headline, self._map = (
            Text(tone="lead", align="center"),
            CaseChooser("predict-cases", session),
        )
        fit = button("Fit the model", session.ask_for_fit, css_classes=["primary"])
        self._offer = bar(fit, Text(_NOT_YET, align="center"))
        self.dimmed = column(row(self._reference, self._prediction), row(self._map, self._other))
        self.layout = column(bar(self._headline, height=28), self._offer, self.dimmed)

    def update(self) -> None:
        session, state, canvas = self.session, self.session.state, self.session.canvas()
        exact = session.study.case_at(state.condition)
        self._map.update()
        self._headline.text = headline(session, exact)
        if self.changed("reference", state.case, session.field, canvas):
            self._solved = session.solved()
            self._reference.show(canvas, self._solved)
        title = "Nearest case" if exact is None else "Solver"
        self._reference.restyle(f"{title}: {session.label}", whole_scale(session))
        self._prediction.restyle("Front model", whole_scale(session))
        fit = session.models()
        set_shown(self._offer, not session.is_fit_wanted or bool(fit.error))
        self.need(fit)
        if models := fit.fresh:
            canvas = session.predicted_canvas(models["front"])
            work = partial(
                field_views.predicted, models, session.field, dict(state.condition), canvas
            )
            key = state.settings, state.viewpoint, session.field, *state.condition.values()
            job = session.jobs.request("slice", key, work, 0.1)
            self.need(job)
            if job.fresh and self.changed("slice", key):
                fields, sharp = job.fresh
                self._prediction.show(canvas, fields["front"])
                if exact is None:
                    self._other.restyle("Predicted p*", sharp_scale(session))
                    self._other.show(canvas, sharp)
                else:
                    self._other.restyle("Front model − solver", error_scale(session))
                    self._other.show(canvas, fields["front"] - self._solved)
        elif self.changed("slice", None):
            self._prediction.clear()
            self._other.clear()
            self._other.restyle("Predicted p*", sharp_scale(session))


class Elsewhere(View[StoredSession]):
    """A tab that stored fields do not have. It names the commands that do its work."""

    def __init__(self, session: StoredSession) -> None:
        super().__init__(session)
        dataset = session.study.dataset
        lines = _ELSEWHERE.format(dataset.name), dataset.summary(), *dataset.notes
        self.layout = column(Text("\n\n".join(lines), "prose", margin=30))

    def update(self) -> None:
        pass
