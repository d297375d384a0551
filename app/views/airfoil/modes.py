"""The POD of p, of p̃, and of each sector's or side's aligned p*."""

from typing import Any

from msd_core import plot
from msd_core.airfoil.decomposition.fronts import SIDES
from msd_core.airfoil.decomposition.sectors import SECTORS
from msd_core.numerics.pod import Pod
from msd_core.plot.words import Rounded

from ...airfoil_session import AirfoilSession
from ...labels import ENSEMBLES
from ...plots.live import LiveFigure
from ..modes import BaseModes

_CORRECTIONS = {"paper": SECTORS, "refined": tuple(SIDES)}


class ModesView(BaseModes[AirfoilSession]):
    """The Modes tab of an airfoil."""

    def __init__(self, session: AirfoilSession) -> None:
        ensembles = {model: ("standard", "mollified", *own) for model, own in _CORRECTIONS.items()}
        super().__init__(session, ensembles)
        self._aligned = [LiveFigure(f"aligned-{name}", curves=False) for name in ("mean", "mode")]

    def pods(self) -> dict[str, Pod] | None:
        models = self.need(self.session.models())
        return models and models["standard"].pods() | models[self.state.model].pods()

    def show_ranks(self, pods: dict[str, Pod]) -> None:
        rows = [["Ensemble", "Snapshots", "Rank", "Energy kept"]]
        fewest = self.state.settings.min_snapshots if self.state.model == "paper" else 1
        for name in self._ensembles[self.state.model]:
            label = ENSEMBLES[name]
            if pod := pods.get(name):
                kept = (
                    Rounded(pod.cumulative_energy[pod.rank - 1], ".3%") if pod.rank else "constant"
                )
                rows.append([label, str(pod.snapshots), str(pod.rank), kept])
            else:
                rows.append([label, f"under {fewest}", "no model", ""])
        self.ranks.fill(rows)
        text = (
            "Spreading the shocks makes the spectrum of p̃ fall faster than that of p. "
            "Raise σ and watch its rank drop."
        )
        if len(pods) <= 2:
            text = (
                f"No sector has {fewest} aligned snapshots, so the model is p̃ alone. "
                "Lower the thresholds or raise σ."
            )
        elif self.state.model == "refined":
            text += " The refined model keeps more of the energy, which its spline can use."
        self.remark.text = text

    def figures(self) -> list[LiveFigure]:
        return self.physical if self.state.ensemble in ("standard", "mollified") else self._aligned

    def drawing(self, pod: Pod, mode: int | None) -> Any:
        ensemble = self.state.ensemble
        models = self.session.models().value or {}
        model = models["standard" if ensemble == "standard" else self.state.model]
        return (
            plot.spectra.mode(model, ensemble, mode) if mode else plot.spectra.mean(model, ensemble)
        )
