"""The models at any condition, against the CFD where there is a case."""

from typing import Any

from msd_core import Prediction, Snapshot
from msd_core.for_app import MODELS, Array, comparison
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.plot.theme import MODEL_NAMES
from msd_core.plot.words import Rounded

from ...airfoil_session import AirfoilSession
from ...labels import wiped_title
from ...plots.base import add_rule
from ...plots.field import CpPlot, FieldPlot, Window
from ...plots.overlays import FrameLines
from ...plots.parameter_map import ParameterMap
from ...plots.surface import SurfacePlot, model_style
from ...widgets.controls import bar, button, choice, column, row, slider
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View
from .matching import MatchBar


class Fields(View[AirfoilSession]):
    """The Predict section that compares the models' Cp with each other and with the CFD."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        state, window = self.state, Window(session.domain)
        self._headline = Text(tone="lead", align="center")
        self._reference, self._standard, self._chosen = (
            CpPlot(session, window, name, " ") for name in ("reference", "standard", "prediction")
        )
        self._edges = [
            add_rule(plot.figure, "height", line_color="white", line_dash="solid")
            for plot in (self._standard, self._chosen)
        ]
        self._sharp = FieldPlot(
            window, "predicted-sharp", "Predicted p* and frames", palette.SHARP_SCALE
        )
        self._frames = FrameLines(self._sharp.figure)
        self._left = CpPlot(session, window, "standard-error", " ")
        self._right = FieldPlot(window, "prediction-error", " ", palette.ERROR_SCALE)
        self._map = ParameterMap("predict-cases", session)
        curves: dict[str, dict[str, Any]] = {"CFD": {"color": theme.MOLLIFIED, "line_width": 4}}
        curves |= {MODEL_NAMES[name]: model_style(name) for name in MODELS}
        self._surface = SurfacePlot("predict-surface", session, curves, columns=2)
        self._table = Table(title="At this condition", file="prediction", height=128)
        self._cfd: Array
        wipe = slider(
            session, "wipe", label="Wipe the CFD over the models", step=0.01, margin=(0, 8)
        )
        flip = button("Flip", lambda: state.set("wipe", float(state.wipe < 0.5)))
        closeup = choice(session, "closeup", {"Whole chord": "chord", "At the shock": "shock"})
        self.layout = column(
            bar(self._headline, height=28),
            MatchBar(session).layout,
            row(
                column(
                    row(self._reference, self._standard, self._chosen),
                    bar(wipe, flip),
                    row(self._sharp, self._left, self._right),
                    share=2.4,
                ),
                column(column(self._surface, share=1.4), bar(closeup), self._table, self._map),
            ),
        )

    def update(self) -> None:
        state, exact = self.state, self.session.case_here()
        nearest = self.session.snapshots[state.case]
        self._map.update()
        if self.changed("reference", nearest):
            self._cfd = nearest.cp
            self._reference.show(self._cfd, nearest.domain)
        if self.changed("titles", exact is None, state.model, state.wipe > 0, state.wipe == 1):
            self._show_titles(exact is not None)
        models = self.need(self.session.models())
        choices = state.condition, state.model, state.wipe, state.closeup
        if models and self.changed("fields", models, *choices):
            predictions = {name: each.predict(**state.condition) for name, each in models.items()}
            self._show_fields(predictions[state.model], predictions["standard"], exact)
            self._show_walls(predictions, exact)

    def _show_titles(self, is_exact: bool) -> None:
        name, wipe = MODEL_NAMES[self.state.model], self.state.wipe
        standard, reference = MODEL_NAMES["standard"], "CFD" if is_exact else "Nearest case"
        for plot, label in ((self._standard, standard), (self._chosen, name)):
            plot.figure.title.text = wiped_title(label, reference, wipe)
        self._reference.figure.title.text = (
            "CFD, as Cp" if is_exact else "Nearest CFD case (ringed)"
        )
        if is_exact:
            self._left.show_as(f"{standard} − CFD", palette.ERROR_SCALE)
        else:
            self._left.show_as("Predicted p̃", None)
        self._right.figure.title.text = f"{name} − {'CFD' if is_exact else standard}"

    def _show_fields(
        self, chosen: Prediction, standard: Prediction, exact: Snapshot | None
    ) -> None:
        domain, wipe, fields = chosen.domain, self.state.wipe, (standard.cp, chosen.cp)
        self._headline.text = _headline(chosen, exact)
        for plot, edge, cp in zip((self._standard, self._chosen), self._edges, fields, strict=True):
            shown, x = (
                comparison.joined_at_edge(self._cfd, cp, wipe, domain.grid) if wipe else (cp, None)
            )
            plot.show(shown, domain)
            edge.location = x
        self._sharp.show(chosen.cp_sharp, domain)
        self._frames.show(chosen.frames)
        self._left.show(fields[0] - self._cfd if exact else chosen.cp_mollified, domain)
        self._right.show(fields[1] - (self._cfd if exact else fields[0]), domain)

    def _show_walls(self, predictions: dict[str, Prediction], exact: Snapshot | None) -> None:
        walls = {MODEL_NAMES[name]: each.wall for name, each in predictions.items()}
        chosen = predictions[self.state.model]
        if exact:
            walls["CFD"], rows = exact.wall, [["Error", "Relative L2", "Wall Cp", "Drag counts"]]
            for name, each in predictions.items():
                e = comparison.case_errors(each, exact, self._cfd)
                cells = Rounded(e.rel_l2), Rounded(e.wall_cp), Rounded(e.drag_counts, ".1f")
                rows.append([MODEL_NAMES[name], *cells])
        else:
            rows = [["Model", "Lift", "Drag", "Moment"]]
            for name, each in predictions.items():
                rows.append([MODEL_NAMES[name], *map(Rounded, vars(each.loads).values())])
        self._table.fill(rows)
        self._surface.show(walls)
        self._surface.mark_shocks(walls, chosen.mach)
        is_close = self.state.closeup == "shock"
        self._surface.zoom(
            is_close and comparison.shock_box(predictions["refined"].wall, chosen.mach)
        )


def _headline(prediction: Prediction, reference: Snapshot | None) -> str:
    if reference is None:
        remark = "no CFD case here; click one on the map for errors"
    elif reference.case.is_test:
        remark = "a test case, which no model has seen"
    else:
        remark = "a training case, which the models have seen"
    if prediction.extrapolated:
        remark = "⚠ outside the training cases, so this is extrapolation"
    return f"{prediction.label}: {remark}."
