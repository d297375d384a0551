"""The split of the nearest CFD case, following the sliders."""

from functools import partial

from msd_core.airfoil.body.wall import surface_wall
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.teaching import overview

from ...airfoil_session import AirfoilSession
from ...labels import describe_split
from ...plots.base import Series
from ...plots.field import CpPlot, FieldPlot, Window
from ...plots.line_cut import add_cut_line
from ...plots.parameter_map import ParameterMap
from ...plots.surface import SurfacePlot
from ...widgets.controls import bar, column, row
from ...widgets.text import Text
from ..sections import Sections
from ..view import View
from .details import AlignedDetail, CutDetail, DetectionDetail, SourceDetail


class DecomposeView(View[AirfoilSession]):
    """The Decompose tab of an airfoil: p, p̃ and p*, with a choice of details below them."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        window = Window(session.domain)
        self._headline = Text(tone="lead", align="center")
        self._pressure = CpPlot(session, window, "pressure", "p as Cp; white: sonic line")
        self._mollified = CpPlot(session, window, "mollified", "Mollified field p̃")
        self._sharp = FieldPlot(window, "sharp", "Sharp part p* = p − p̃", palette.SHARP_SCALE)
        fields = self._pressure, self._mollified, self._sharp
        self._sonic = Series(self._pressure.figure.line, name="sonic", color="white", alpha=0.8)
        self._cut_lines = [add_cut_line(plot.figure, self._cut_at) for plot in fields]
        self._details = Sections(
            session,
            "detail",
            {
                "detection": ("Detection", partial(DetectionDetail, window=window)),
                "cut": ("Line cut", CutDetail),
                "aligned": ("Aligned fields", AlignedDetail),
                "source": ("Source data", SourceDetail),
            },
            Text("Click a field above to cut it there.", "caption", align="center"),
        )
        self._map = ParameterMap("cases", session)
        curves = {
            "p̃": {"color": theme.WEIGHT, "line_dash": "dashed"},
            "p": {"color": theme.REFERENCE},
        }
        self._surface = SurfacePlot("surface", session, curves)
        # Both rows begin with a bar of one height, so that all six fields share one aspect.
        upper = column(bar(self._headline, height=34), row(*fields))
        self.layout = row(
            column(upper, self._details.layout, share=2.7), column(self._map, self._surface)
        )

    def update(self) -> None:
        state, parts = self.state, self.session.decomposition()
        snapshot, domain = parts.snapshot, parts.domain
        self._map.update()
        for line in self._cut_lines:
            line.update(location=state.cut, visible=state.detail == "cut")
        if self.changed("case", snapshot):
            self._pressure.show(parts.cp, domain)
            self._sonic.show(*overview.sonic_line(snapshot.flow()).T)
        if self.changed("parts", parts):
            self._headline.text, mollified = describe_split(parts), parts.cp_mollified
            self._mollified.show(mollified, domain)
            self._sharp.show(parts.cp_sharp, domain)
            self._surface.show({"p": snapshot.wall, "p̃": surface_wall(mollified, domain)})
        self._details.refresh()

    def _cut_at(self, y: float) -> None:
        self.state.param.update(cut=y, detail="cut")
