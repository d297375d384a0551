"""The lower half of Decompose: four closer looks at the same case."""

from typing import Any

from msd_core import plot as figures
from msd_core.airfoil.decomposition.sectors import SECTORS
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.support.settings import Stage
from msd_core.teaching import limits, overview
from msd_core.teaching.line_cut import line_cut

from ...airfoil_session import AirfoilSession
from ...plots.field import AlignedPlot, FieldPlot, Window
from ...plots.line_cut import LineCutPlots
from ...plots.live import LiveFigure
from ...plots.overlays import FrameLines, SectorLines, TraceLines
from ...session import REFIT_DELAY
from ...widgets.controls import column, row, slider
from ..figure_view import FigureView
from ..view import View

_ZOOM_DELAY = 0.1  # seconds of rest before a zoom is rasterized


class DetectionDetail(View[AirfoilSession]):
    """The shock indicator with its trace, the weight η with its frames, and the density f."""

    def __init__(self, session: AirfoilSession, window: Window) -> None:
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


class CutDetail(View[AirfoilSession]):
    """The terms of the split along a horizontal line."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        self._plots = LineCutPlots("cut", limits.usual_cp_range(session.snapshots))
        self.layout = column(row(self._plots.values, self._plots.gradients), slider(session, "cut"))

    def update(self) -> None:
        parts = self.session.decomposition()
        if self.changed("cut", parts, self.state.cut):
            self._plots.show(line_cut(parts, self.state.cut))


class AlignedDetail(View[AirfoilSession]):
    """The correction p* of each sector in its own frame."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        self._plots = {
            name: AlignedPlot(f"aligned-{name}", " ", palette.SHARP_SCALE) for name in SECTORS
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
            plot.figure.title.update(text=title, text_color=palette.SECTOR_COLOURS[name])


class SourceDetail(FigureView[AirfoilSession]):
    """The solver's Cp beside the gridded Cp, and the traces of all training cases."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        self._source = LiveFigure("source", self._follow_zoom, curves=False)
        self._gridded = LiveFigure("gridded", beside=self._source, curves=False)
        self._traces = LiveFigure("traces", beside=self._source, curves=False)
        self._size: dict[str, int] = {}
        self.layout = row(self._source, self._gridded, self._traces)

    def update(self) -> None:
        snapshots, settings, jobs = self.session.snapshots, self.state.settings, self.session.jobs
        snapshot, key = snapshots[self.state.case], settings.key(Stage.DETECT)
        traces = self.need(
            jobs.request(
                "traces", key, lambda: overview.all_traces(snapshots.train, settings), REFIT_DELAY
            )
        )
        if not self.can_draw("meshes"):
            return
        case, outline = snapshot.case, snapshot.domain.airfoil
        job = jobs.request("mesh", id(case.points), lambda: figures.mesh.Mesh(case.points))
        if not (self.need(job) and (mesh := job.fresh)):
            return
        cp, zoom = palette.cp_scale(self.session.limits.field), self._zoom()
        if self.changed("source", snapshot, cp, zoom):
            title = "The solver's Cp (zoom in)"
            self._source.show(figures.mesh.view(mesh, case.cp, outline, title, cp, **zoom))
        if self.changed("gridded", snapshot, cp):
            field = figures.fields.field(snapshot.cp, snapshot.domain, "Cp on the grid", cp)
            self._gridded.show(field)
        if traces is not None and self.changed("traces", traces, zoom):
            machs = snapshots.train.space.column("mach")
            scale = theme.Scale("M∞", theme.ORDERED, machs.min() - 1e-3, machs.max() + 1e-3)
            cloud = traces.points, traces.values, snapshots.domain.airfoil
            self._traces.show(figures.mesh.cloud(*cloud, "All traces, by mean M∞", scale, **zoom))

    def _zoom(self) -> dict[str, Any]:
        """Return the visible ranges and the size in pixels, or {} before the first draw."""
        if (figure := self._source.bokeh) is None:
            return {}
        x, y = ((each.start, each.end) for each in (figure.x_range, figure.y_range))
        return {"x": x, "y": y, **self._size}

    def _follow_zoom(self, figure: Any) -> None:
        def moved(attribute: str, old: Any, new: Any) -> None:
            if attribute.startswith("inner_"):
                self._size[attribute.removeprefix("inner_")] = new
            self.session.jobs.debounce("zoom", _ZOOM_DELAY, self.session.redraw)

        for size, span in (("inner_width", figure.x_range), ("inner_height", figure.y_range)):
            figure.on_change(size, moved)
            span.on_change("end", moved)
