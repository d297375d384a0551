"""The Data tab of an airfoil, which also takes a measurement."""

from msd_core.plot import theme

from ...airfoil_session import AirfoilSession
from ...plots.field import CpPlot, Window
from ...plots.surface import SurfacePlot
from ...widgets.text import Text
from ..data import BaseData
from .matching import MatchBar
from .measured import Measured

_HOW = "A table of x/c and Cp is drawn on every Cp plot, whatever α and M∞ are."


class DataView(BaseData[AirfoilSession]):
    """The Data tab, with a preview of Cp around the airfoil and along its wall."""

    taught_on = "this data"

    def __init__(self, session: AirfoilSession) -> None:
        self._field = CpPlot(session, Window(session.domain), "data", "Cp of the nearest case")
        self._wall = SurfacePlot("data-surface", session, {"CFD": {"color": theme.REFERENCE}})
        heading = Text("Compare with a measurement", "heading", margin=(12, 8, 0, 8))
        self._match = MatchBar(session)
        controls = [heading, Text(_HOW), *Measured(session).parts, self._match.layout]
        super().__init__(session, [self._field, self._wall], controls)

    def update(self) -> None:
        self._match.update()
        super().update()

    def show_case(self) -> None:
        if self.changed("case", self.state.case):
            snapshot = self.session.snapshots[self.state.case]
            self._field.show(snapshot.cp, snapshot.domain)
            self._wall.show({"CFD": snapshot.wall})
