"""The POD of each ensemble: spectra, ranks, means and modes."""

from typing import Any

import panel as pn

from msd_core import plot
from msd_core.for_app import Model, Pod
from msd_core.plot.words import Rounded

from ..labels import CORRECTIONS, ENSEMBLES
from ..plots.live import LiveFigure
from ..session import Session
from ..widgets.controls import bar, choice, column, model_choice, row, show_only, slider
from ..widgets.table import Table
from ..widgets.text import Text
from .figure_view import FigureView

_MEANING = (
    "Each case is the mean plus a weighted sum of modes. A mode is a shape without units: red and "
    "blue regions rise and fall against each other."
)


class ModesView(FigureView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._spectra = LiveFigure("spectrum"), LiveFigure("cumulative")
        self._ranks, self._remark = Table(title="Ranks", file="ranks"), Text(tone="caption")
        self._mode = slider(
            session, "mode", label="Mode", help="Among those kept", start=1, end=2, step=1
        )
        mean = LiveFigure("mean", curves=False)
        self._physical = [mean, LiveFigure("mode", beside=mean, curves=False)]
        self._aligned = [LiveFigure(f"aligned-{name}", curves=False) for name in ("mean", "mode")]
        self._missing = Text(tone="lead", margin=30)
        self._rows = {False: row(*self._physical), True: row(*self._aligned)}
        self._pictures = row(share=1.1)
        self._choices = {
            model: choice(
                session, "ensemble", {ENSEMBLES[name]: name for name in _ensembles(model)}
            )
            for model in CORRECTIONS
        }
        words = column(self._ranks, self._remark, Text(_MEANING, "caption"), share=0.85)
        words.styles = words.styles | {"overflow-y": "auto"}
        self.layout = column(
            bar(*model_choice(session)[1:], height=34),
            row(*self._spectra, words),
            bar(*self._choices.values(), pn.Spacer(width=20), self._mode),
            self._pictures,
        )

    def update(self) -> None:
        state, can_draw = self.state, self.can_draw()
        models = self.need(self.session.models())
        if state.ensemble not in _ensembles(state.model):
            state.ensemble = "mollified"
        for model, buttons in self._choices.items():
            buttons.visible = model == state.model
        if models is None or not can_draw:
            return
        pods = models["standard"].pods() | models[state.model].pods()
        if self.changed("spectra", models, state.model):
            for figure, cumulative in zip(self._spectra, (False, True), strict=True):
                figure.show(plot.spectrum.spectrum(pods, cumulative))
            fewest = state.settings.min_snapshots if state.model == "paper" else 1
            self._show_ranks(pods, fewest)
        self._show_pictures(models["standard" if state.ensemble == "standard" else state.model])

    def _show_ranks(self, pods: dict[str, Pod], fewest: int) -> None:
        rows = [["Ensemble", "Snapshots", "Rank", "Energy kept"]]
        for name in _ensembles(self.state.model):
            label = ENSEMBLES[name]
            if pod := pods.get(name):
                kept = (
                    Rounded(pod.cumulative_energy[pod.rank - 1], ".3%") if pod.rank else "constant"
                )
                rows.append([label, str(pod.snapshots), str(pod.rank), kept])
            else:
                rows.append([label, f"under {fewest}", "no model", ""])
        self._ranks.fill(rows)
        self._remark.text = (
            "Spreading the shocks makes the spectrum of p̃ fall faster than that of p. "
            "Raise σ and watch its rank drop."
            + " Our model keeps more of the energy, which its spline can use."
            * (self.state.model == "refined")
            if len(pods) > 2
            else f"No sector has {fewest} aligned snapshots, so the model is p̃ alone. "
            "Lower the thresholds or raise σ."
        )

    def _show_pictures(self, model: Model[Any]) -> None:
        ensemble = self.state.ensemble
        if not ((pod := model.pods().get(ensemble)) and pod.rank):
            self._missing.text = f"{ENSEMBLES[ensemble]} has too few snapshots for a POD."
            show_only(self._pictures, self._missing)
            return
        is_aligned = ensemble not in ("standard", "mollified")
        mean, mode = self._aligned if is_aligned else self._physical
        self._mode.end, number = pod.rank, min(int(self.state.mode), pod.rank)
        if self.changed("mean", {ensemble: model}, ensemble):
            mean.show(plot.spectra.mean(model, ensemble))
        if self.changed("mode", {ensemble: model}, ensemble, number):
            mode.show(plot.spectra.mode(model, ensemble, number))
        show_only(self._pictures, self._rows[is_aligned])


def _ensembles(model: str) -> tuple[str, ...]:
    return "standard", "mollified", *CORRECTIONS[model]
