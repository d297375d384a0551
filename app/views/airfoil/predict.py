"""The models at any condition, against the CFD where there is a case."""

from typing import Any

from msd_core import Prediction, Snapshot
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.plot.theme import MODEL_NAMES
from msd_core.plot.words import Rounded
from msd_core.support.arrays import Array
from msd_core.teaching import comparison

from ...airfoil_session import AirfoilSession
from ...plots.field import CpPlot, FieldPlot, Window
from ...plots.overlays import FrameLines
from ...plots.parameter_map import ParameterMap
from ...plots.surface import SurfacePlot, model_style
from ...session import Models
from ...widgets.controls import bar, choice, column, row
from ..predicted_fields import BaseFields, wipe_edges
from .matching import MatchBar


class AirfoilFields(BaseFields[AirfoilSession]):
    """The Predict section that compares the models' Cp with each other and with the CFD."""

    reference, reference_title, case_name = "CFD", "CFD", "CFD case"

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session, table_height=128)
        window = Window(session.domain)
        self._reference, self._standard, self._chosen = (
            CpPlot(session, window, name, " ") for name in ("reference", "standard", "prediction")
        )
        self._edges = wipe_edges([self._standard, self._chosen])
        self._sharp = FieldPlot(
            window, "predicted-sharp", "Predicted p* and frames", palette.SHARP_SCALE
        )
        self._frames = FrameLines(self._sharp.figure)
        self._left = CpPlot(session, window, "standard-error", " ")
        self._right = FieldPlot(window, "prediction-error", " ", palette.ERROR_SCALE)
        self.case_map = ParameterMap("predict-cases", session)
        curves: dict[str, dict[str, Any]] = {"CFD": {"color": theme.MOLLIFIED, "line_width": 4}}
        curves |= {MODEL_NAMES[name]: model_style(name) for name in MODELS}
        self._surface = SurfacePlot("predict-surface", session, curves, columns=2)
        self._cfd: Array
        self._match = MatchBar(session)
        closeup = choice(session, "closeup", {"Whole chord": "chord", "At the shock": "shock"})
        self.layout = column(
            bar(self.headline, height=28),
            self._match.layout,
            row(
                column(
                    row(self._reference, self._standard, self._chosen),
                    bar(*self.wipe_controls),
                    row(self._sharp, self._left, self._right),
                    share=2.4,
                ),
                column(column(self._surface, share=1.4), bar(closeup), self.table, self.case_map),
            ),
        )

    def update(self) -> None:
        self._match.update()
        super().update()

    def show_reference(self) -> None:
        if self.changed("reference", nearest := self.session.snapshots[self.state.case]):
            self._cfd = nearest.cp
            self._reference.show(self._cfd, nearest.domain)

    def show_models(self, models: Models, exact: int | None) -> None:
        state, case = self.state, None if exact is None else self.session.snapshots[exact]
        if self.changed("fields", models, state.condition, state.model, state.wipe, state.closeup):
            predictions = {name: each.predict(**state.condition) for name, each in models.items()}
            self._show_fields(predictions[state.model], predictions["standard"], case)
            self._show_walls(predictions, case)

    def show_titles(self, is_exact: bool) -> None:
        name, standard = MODEL_NAMES[self.state.model], MODEL_NAMES["standard"]
        for plot, label in ((self._standard, standard), (self._chosen, name)):
            plot.figure.title.text = self.wiped_title(label, is_exact)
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
        self.table.fill(rows)
        self._surface.show(walls)
        self._surface.mark_shocks(walls, chosen.mach)
        is_close = self.state.closeup == "shock"
        self._surface.zoom(
            is_close and comparison.shock_box(predictions["refined"].wall, chosen.mach)
        )
