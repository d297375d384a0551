"""The split of the nearest CFD case, following the sliders."""

from msd_core import Decomposition, Snapshot
from msd_core.decomposition.survey import survey
from msd_core.settings import Stage

from ..plots import theme
from ..plots.field import FieldPlot, Window
from ..plots.overlays import FrameLines, SectorLines, TraceDots
from ..plots.parameter_map import ParameterMap
from ..plots.surface import SurfacePlot
from ..session import Session
from ..widgets.controls import bar, column, row
from ..widgets.text import Text
from .view import View


class DecomposeView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        snapshots, window = session.snapshots, Window(session.domain)
        cp = theme.cp_scale(snapshots.cp_range)
        self._headline = Text(tone="lead", align="center")
        self._pressure = FieldPlot(window, "pressure", "Pressure p, as Cp", cp)
        self._mollified = FieldPlot(window, "mollified", "Mollified field p̃", cp)
        self._sharp = FieldPlot(window, "sharp", "Sharp correction p* = p − p̃", theme.SHARP_SCALE)
        self._indicator = FieldPlot(
            window, "indicator", "Indicator s and its trace", theme.INDICATOR_SCALE
        )
        self._weight = FieldPlot(window, "weight", "Weight η and frames", theme.WEIGHT_SCALE)
        self._density = FieldPlot(window, "density", "Location density f", theme.DENSITY_SCALE)
        grid = session.domain.grid
        self._sectors = [SectorLines(plot.figure, grid) for plot in (self._indicator, self._weight)]
        self._trace, self._frames = (
            TraceDots(self._indicator.figure),
            FrameLines(self._weight.figure),
        )
        self._map = ParameterMap("cases", snapshots, self.state.open_case)
        curves = {"p": {"color": theme.REFERENCE}, "p̃": {"color": theme.MOLLIFIED}}
        self._surface = SurfacePlot("surface", snapshots, curves)
        self.layout = column(
            bar(self._headline, height=34),
            row(
                column(
                    row(self._pressure, self._mollified, self._sharp),
                    row(self._indicator, self._weight, self._density),
                    share=2.7,
                ),
                column(self._map, self._surface),
            ),
        )

    def update(self) -> None:
        state, snapshots = self.state, self.session.snapshots
        snapshot, parts = snapshots[state.case], self.session.decomposition()
        self._map.mark((state.alpha, state.mach), snapshots.parameters[state.case])
        self._map.show_counts(survey(snapshots.train, state.settings).shocked_sectors)
        if self.changed("case", snapshot):
            self._pressure.show(snapshot.cp)
        if not self.changed("parts", parts):
            return
        self._headline.text = describe(snapshot, parts)
        mollified = parts.mollified / snapshot.scale
        self._mollified.show(mollified)
        self._sharp.show(parts.sharp / snapshot.scale)
        self._surface.show({"p": snapshot.cp, "p̃": mollified})
        self._weight.show(parts.weight)
        self._density.show(parts.split.densities().sum(axis=0))
        self._frames.show(parts.frames)
        if self.changed("detection", snapshot, state.settings.key(Stage.DETECT)):
            self._indicator.show(parts.indicator)
            self._trace.show(parts)
            for lines in self._sectors:
                lines.show(state.settings)


def describe(snapshot: Snapshot, parts: Decomposition) -> str:
    case, shocks = snapshot.case, list(parts.detection.traces)
    if not shocks:
        finding = "No shock is detected, so p̃ = p."
    elif not len(parts.split.intervals):
        finding = "The weight is narrower than a grid cell, so p̃ = p. Raise σ."
    else:
        finding = f"Shock in sector{'s' * (len(shocks) > 1)} {', '.join(shocks)}."
    return f"Nearest CFD case: {case.label} ({'test' if case.is_test else 'training'}). {finding}"
