"""The wall's Cp under the pinned settings and under the current ones."""

from typing import Any

from msd_core.airfoil.body.wall import surface_wall

from ...airfoil_session import AirfoilSession
from ...plots.surface import SurfacePlot
from ..compare import PENS, BaseCompare


class Compare(BaseCompare[AirfoilSession]):
    """The Tune section that compares pinned and current settings on an airfoil."""

    def new_curves(self) -> Any:
        self._surface = SurfacePlot(
            "compare-surface", self.session, PENS, "Wall Cp of the nearest case"
        )
        return self._surface

    def show_curves(self, pinned: Any) -> None:
        parts = self.session.decomposition()
        if self.changed("surface", parts, pinned):
            old = self.session.study.decompose(self.state.case, pinned)
            fields = {"p̃ pinned": old.cp_mollified, "p̃ current": parts.cp_mollified}
            walls = {label: surface_wall(field, parts.domain) for label, field in fields.items()}
            self._surface.show(walls | {"p": parts.snapshot.wall})
