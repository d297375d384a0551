"""The POD of p, of p̃, and of p* before and after alignment."""

from typing import Any

from msd_core import plot
from msd_core.fronts.drawing.canvas import canvas_of
from msd_core.fronts.models.fits import ENERGY
from msd_core.numerics.pod import Pod

from ...field_session import FieldSession
from ...field_state import FieldState
from ...labels import ENSEMBLES
from ...session import REFIT_DELAY
from ..modes import BaseModes

_NAMES = "standard", "mollified", "sharp", "aligned"
_REMARK = (
    "A wider σ smooths p̃, and shortens its spectrum. Aligned, each p* is moved onto the central "
    "case. The model itself uses local frames, and keeps every mode."
)


class ModesView(BaseModes[FieldSession]):
    """The Modes tab of fields without an airfoil."""

    state: FieldState

    energy = ENERGY

    def __init__(self, session: FieldSession) -> None:
        super().__init__(session, {"front": _NAMES})
        self._field = 0  # index of the field whose PODs are on show
        self.remark.text = _REMARK

    def pods(self) -> dict[str, Pod] | None:
        study, key = self.session.study, (self.session.field, self.state.settings)

        def work() -> tuple[int, dict[str, Pod]]:
            return key[0], {name: study.pod(name, *key) for name in _NAMES}

        self._field, pods = self.need(
            self.session.jobs.request("pods", key, work, REFIT_DELAY)
        ) or (0, None)
        return pods

    def show_ranks(self, pods: dict[str, Pod]) -> None:
        rows = (
            [ENSEMBLES[name], *(str(each.rank_for(share)) for share in (0.99, ENERGY))]
            for name, each in pods.items()
        )
        self.ranks.fill([["Modes that hold", "99%", f"{ENERGY:.1%}"], *rows])

    def viewpoint(self) -> Any:
        return self.state.viewpoint

    def drawing(self, pod: Pod, mode: int | None) -> Any:
        cases = self.session.cases
        canvas = canvas_of(cases, self.state.viewpoint)
        if mode:
            return plot.fronts.mode_picture(canvas, pod, mode)
        return plot.fronts.mean(cases, canvas, pod, self.state.ensemble, self._field)
