"""The models at any condition, against the CFD where there is a case."""

from typing import Any

from msd_core import Prediction, Snapshot
from msd_core.data.dataset import describe
from msd_core.decomposition.survey import survey
from msd_core.evaluation.metrics import relative_l2, surface_mae
from msd_core.rom.catalogue import MODELS

from ...plots import theme
from ...plots.field import FieldPlot, Window
from ...plots.overlays import FrameLines
from ...plots.parameter_map import ParameterMap
from ...plots.surface import SurfacePlot
from ...plots.theme import MODEL_NAMES
from ...session import Session
from ...widgets.controls import bar, column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View


class Fields(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        snapshots, window = session.snapshots, Window(session.domain)
        self._cp = cp = theme.cp_scale(snapshots.cp_range)
        self._headline = Text(tone="lead", align="center")
        self._reference = FieldPlot(window, "reference", "CFD reference, as Cp", cp)
        self._standard = FieldPlot(window, "standard", "Standard POD-GPR", cp)
        self._chosen = FieldPlot(window, "prediction", " ", cp)
        self._sharp = FieldPlot(
            window, "predicted-sharp", "Predicted p* and frames", theme.SHARP_SCALE
        )
        self._frames = FrameLines(self._sharp.figure)
        self._errors = [
            FieldPlot(window, name, " ", theme.ERROR_SCALE)
            for name in ("standard-error", "prediction-error")
        ]
        self._map = ParameterMap("predict-cases", snapshots, self.state.open_case)
        curves: dict[str, dict[str, Any]] = {
            "CFD": {"color": theme.REFERENCE, "line_width": 2.2},
            "p̃ only": {"color": theme.MOLLIFIED, "line_dash": "dashed"},
            **{MODEL_NAMES[name]: {"color": theme.MODEL_COLOURS[name]} for name in MODELS},
        }
        title = "Surface Cp (triangles: shocks)"
        self._surface = SurfacePlot("predict-surface", session, curves, title, columns=2)
        self._table = Table(title="At this condition", file="prediction", height=112)
        self.layout = column(
            bar(self._headline, height=24),
            row(
                column(
                    row(self._reference, self._standard, self._chosen),
                    row(self._sharp, *self._errors),
                    share=2.4,
                ),
                column(column(self._surface, share=1.3), self._table, self._map),
            ),
        )

    def update(self) -> None:
        state, snapshots = self.state, self.session.snapshots
        self._map.mark((state.alpha, state.mach), snapshots.parameters[state.case])
        self._map.show_counts(survey(snapshots.train, state.settings).shocked_sectors)
        nearest, is_exact = (
            snapshots[state.case],
            snapshots.find(state.alpha, state.mach) is not None,
        )
        if self.changed("reference", nearest):
            self._reference.show(nearest.cp)
        if self.changed("titles", is_exact, state.model):
            self._show_titles(is_exact)
        models = self.need(self.session.models())
        if models is None or not self.changed(
            "fields", models, state.alpha, state.mach, state.model
        ):
            return
        predictions = {
            name: model.predict(state.alpha, state.mach) for name, model in models.items()
        }
        self._show(predictions, nearest if is_exact else None)

    def _show_titles(self, is_exact: bool) -> None:
        name, (left, right) = MODEL_NAMES[self.state.model], self._errors
        self._chosen.figure.title.text = name
        self._reference.figure.title.text = (
            "CFD reference, as Cp" if is_exact else "Nearest CFD case (ringed)"
        )
        if is_exact:
            left.restyle("Standard − CFD", theme.ERROR_SCALE)
            right.restyle(f"{name} − CFD", theme.ERROR_SCALE)
        else:
            left.restyle("Predicted p̃", self._cp)
            right.restyle(f"{name} − standard", theme.ERROR_SCALE)

    def _show(self, predictions: dict[str, Prediction], reference: Snapshot | None) -> None:
        chosen = predictions[self.state.model]
        fields = {name: prediction.cp for name, prediction in predictions.items()}
        standard, cp, mollified = fields["standard"], chosen.cp, chosen.mollified / chosen.scale
        self._headline.text = _headline(chosen, reference)
        self._standard.show(standard)
        self._chosen.show(cp)
        self._sharp.show(cp - mollified)
        self._frames.show(chosen.frames)
        curves = {MODEL_NAMES[name]: field for name, field in fields.items()}
        if reference:
            curves["CFD"] = exact = reference.cp
            lower, domain = (standard - exact, cp - exact), self.session.domain
            self._table.rows = [["Model", "Relative L2", "Cp MAE"]] + [
                [MODEL_NAMES[name]]
                + [f"{metric(field, exact, domain):.4f}" for metric in (relative_l2, surface_mae)]
                for name, field in fields.items()
            ]
        else:
            lower = mollified, cp - standard
            self._table.rows = [
                ["Shock in", *chosen.presence],
                ["Presence", *(f"{value:.2f}" for value in chosen.presence.values())],
                ["Included", *("yes" if key in chosen.frames else "no" for key in chosen.presence)],
            ]
        for plot, field in zip(self._errors, lower, strict=True):
            plot.show(field)
        self._surface.show(curves | {"p̃ only": mollified})
        self._surface.mark_shocks(curves, chosen.mach)


def _headline(prediction: Prediction, reference: Snapshot | None) -> str:
    if reference is None:
        remark = "no CFD case here; click one on the map for errors"
    elif reference.case.is_test:
        remark = "a test case, which no model has seen"
    else:
        remark = "a training case, which the models have seen"
    if prediction.extrapolated:
        remark = "⚠ outside the training range, so this is extrapolation"
    return f"{describe(prediction.alpha, prediction.mach)}: {remark}."
