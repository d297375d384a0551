"""The site's page to explore: the split of one airfoil's cases over M∞ and σ."""

from collections.abc import Sequence
from typing import Any

import panel as pn

from msd_core import Settings
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.teaching import moves

from ..airfoil_session import AirfoilSession
from ..labels import describe_split
from ..plots.field import CpPlot, FieldPlot, Window
from ..views.learn.lesson_page import LessonPage, panel_controls
from ..widgets.controls import bar, button, column, row

_SIGMA_STOPS = 11


class Explore(LessonPage[AirfoilSession]):
    """p, p̃, p* and η of the case nearest to the slider, with the lecturer's settings."""

    short, title = "Explore", "Explore the split"
    idea = gist = (
        "The first slider moves through the simulated cases at one angle of attack. The second "
        "sets how far a shock is spread.\n\n"
        "The weight η marks where the split acts. Outside it, p̃ is p, and p* is zero."
    )

    def __init__(self, outer: AirfoilSession, settings: Settings) -> None:
        super().__init__(outer, outer.study, {}, settings)
        session, window = self.session, Window(outer.domain)
        self._along = moves.main_parameter(session.snapshots)
        self._pressure = CpPlot(session, window, "pressure", "p as Cp")
        self._mollified = CpPlot(session, window, "mollified", "Mollified field p̃")
        self._sharp = FieldPlot(window, "sharp", "Sharp part p* = p − p̃", palette.SHARP_SCALE)
        self._weight = FieldPlot(window, "weight", "The weight η", theme.WEIGHT_SCALE)
        figure = column(row(self._pressure, self._mollified), row(self._sharp, self._weight))
        self.lay_out([panel_controls(*map(self.control, (self._along, "sigma")))], figure, [])

    def site_stops(self) -> dict[str, tuple[int, Sequence[float]]]:
        cases = moves.reached_from(self.session.snapshots, self.state.case, self._along)
        return {self._along: (0, list(cases.values())), "sigma": (_SIGMA_STOPS, ())}

    def update(self) -> None:
        parts = self.session.decomposition()
        self._pressure.show(parts.cp, parts.domain)
        self._mollified.show(parts.cp_mollified, parts.domain)
        self._sharp.show(parts.cp_sharp, parts.domain)
        self._weight.show(parts.weight, parts.domain)
        self.result.text = describe_split(parts)

    def _navigation(self) -> Any:
        return bar(button("Reset", self._reset, tags=["reset"]), pn.HSpacer())
