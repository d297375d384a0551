"""The four shock-feature panels."""

from typing import Any

from bokeh.models import TapTool

from msd_core import plot

from ...airfoil_session import AirfoilSession
from ...labels import SET_NAMES
from ...plots.live import LiveFigure
from ...widgets.controls import bar, column, row
from ...widgets.text import Text
from ..errors.results import ResultsView, scores_on


class Shocks(ResultsView[AirfoilSession]):
    """The Errors section on each model's shocks: centroid, position, detection and jump."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        self._figures = [
            LiveFigure("centroid"),
            LiveFigure("position", self._listen),
            LiveFigure("detections"),
            LiveFigure("jump"),
        ]
        hint = (
            f"On the {SET_NAMES[self.subset].lower()} cases, read from the pressure gradient "
            "alone, as in the paper; the steep flow around the nose counts too. Click a dot to "
            "open its case in Predict."
        )
        self.layout = column(
            bar(Text(hint, "caption")), row(*self._figures[:2]), row(*self._figures[2:])
        )

    def update(self) -> None:
        if (results := self.results()) and self.changed("scores", results):
            shocks = plot.shocks
            panels = shocks.centroids, shocks.positions, shocks.detections, shocks.jumps
            for figure, draw in zip(self._figures, panels, strict=True):
                figure.show(draw(scores_on(self.subset, results)))

    def _listen(self, figure: Any) -> None:
        dots = [each for each in figure.renderers if "case" in each.data_source.data]
        figure.add_tools(TapTool(renderers=dots, visible=False))
        for each in dots:
            self._open_when_selected(each.data_source)

    def _open_when_selected(self, source: Any) -> None:
        def selected(attribute: str, old: list[int], new: list[int]) -> None:
            if len(new):
                source.selected.indices = []
                cases = getattr(self.session.snapshots, self.subset)
                snapshot = cases[int(source.data["case"][new[0]])]
                self.state.show_prediction(snapshot.case.condition)

        source.selected.on_change("indices", selected)
