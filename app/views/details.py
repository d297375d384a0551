"""The lower half of Decompose: four closer looks at the same case."""

from importlib import import_module
from typing import Any

from msd_core.front import SECTORS, Stage, limits, line_cut, overview
from msd_core.plot import theme

from ..plots.field import AlignedPlot, FieldPlot, Window
from ..plots.line_cut import LineCutPlots
from ..plots.overlays import FrameLines, SectorLines, TraceLines
from ..session import REFIT_DELAY, Session
from ..widgets.controls import column, cut_slider, row
from .view import View


class DetectionDetail(View):
    def __init__(self, session: Session, window: Window) -> None:
        super().__init__(session)
        self._indicator = FieldPlot(
            window, "indicator", "Indicator s and its trace", theme.INDICATOR_SCALE
        )
        self._weight = FieldPlot(window, "weight", "Weight η and frames", theme.WEIGHT_SCALE)
        self._density = FieldPlot(window, "density", "Location density f", theme.DENSITY_SCALE)
        grid = session.domain.grid
        self._sectors = [SectorLines(plot.figure, grid) for plot in (self._indicator, self._weight)]
        self._trace = TraceLines(self._indicator.figure)
        self._frames = FrameLines(self._weight.figure)
        self.layout = row(self._indicator, self._weight, self._density)

    def update(self) -> None:
        parts = self.session.decomposition()
        if self.changed("weights", parts):
            self._weight.show(parts.weight, parts.domain)
            self._density.show(parts.split.densities().sum(axis=0), parts.domain)
            self._frames.show(parts.frames)
        if self.changed("detection", self.state.case, parts.settings.key(Stage.DETECT)):
            self._indicator.show(parts.indicator, parts.domain)
            self._trace.show(parts)
            for lines in self._sectors:
                lines.show(parts.settings)


class CutDetail(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._plots = LineCutPlots("cut", limits.usual_cp_range(session.snapshots))
        self.layout = column(row(self._plots.values, self._plots.gradients), cut_slider(session))

    def update(self) -> None:
        parts = self.session.decomposition()
        if self.changed("cut", parts, self.state.cut):
            self._plots.show(line_cut(parts, self.state.cut))


class AlignedDetail(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._plots = {
            name: AlignedPlot(f"aligned-{name}", " ", theme.SHARP_SCALE) for name in SECTORS
        }
        self.layout = row(*self._plots.values())

    def update(self) -> None:
        parts = self.session.decomposition()
        if not self.changed("aligned", parts):
            return
        aligned = parts.cp_aligned()
        for name, plot in self._plots.items():
            if name in aligned:
                plot.show(aligned[name])
                title = f"p* of sector {name}"
            else:
                plot.clear()
                title = f"{name}: no {'frame' if name in parts.weights else 'shock'}"
            plot.figure.title.update(text=title, text_color=theme.SECTOR_COLOURS[name])


class SourceDetail(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._clouds: list[Any] = []
        self.layout = row()

    def update(self) -> None:
        snapshots, settings, jobs = self.session.snapshots, self.state.settings, self.session.jobs
        shaded = self.need(jobs.request("datashader", None, _load_datashader))
        key = settings.key(Stage.DETECT)
        traces = self.need(
            jobs.request(
                "traces", key, lambda: overview.all_traces(snapshots.train, settings), REFIT_DELAY
            )
        )
        if shaded is None:
            return
        if not self._clouds:
            self._build(shaded)
        snapshot = snapshots[self.state.case]
        if self.changed("case", snapshot):
            self._clouds[0].show(snapshot.case.points, snapshot.case.cp)
            self._gridded.show(snapshot.cp, snapshot.domain)
        if traces is not None and self.changed("traces", traces):
            self._clouds[1].show(traces.points, traces.values)

    def _build(self, shaded: Any) -> None:
        snapshots, window = self.session.snapshots, Window(self.session.domain)
        cp, machs = theme.cp_scale(self.session.limits.field), snapshots.train.space.column("mach")
        by_mach = theme.Scale("M∞", theme.ORDERED, machs.min() - 1e-3, machs.max() + 1e-3)
        self._clouds = [
            shaded.CloudPlot(window, "source", "Cp at the CFD points", cp),
            shaded.CloudPlot(window, "traces", "All traces, by mean M∞", by_mach),
        ]
        self._gridded = FieldPlot(window, "gridded", "Cp on the grid", cp)
        self.layout[:] = [row(self._clouds[0], self._gridded, self._clouds[1])]


def _load_datashader() -> Any:
    """It takes seconds to import and compile, so that happens in the background."""
    shaded = import_module("..plots.shaded", __package__)
    shaded.warm_up()
    return shaded
