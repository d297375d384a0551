"""The POD of each ensemble: spectra, ranks, means and modes."""

import panel as pn

from msd_core.front import Pod
from msd_core.plot import theme

from ..labels import CORRECTIONS, ENSEMBLE_COLOURS, ENSEMBLES
from ..plots.field import AlignedPlot, FieldPlot, Window
from ..plots.spectra import SpectrumPlot
from ..session import Session
from ..widgets.controls import bar, choice, column, model_choice, row, show_only, slider
from ..widgets.table import Table
from ..widgets.text import Text
from .view import View


class ModesView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        cases, colours = (
            len(session.snapshots.train),
            {ENSEMBLES[k]: v for k, v in ENSEMBLE_COLOURS.items()},
        )
        self._spectra = [
            SpectrumPlot("spectrum", colours, cases),
            SpectrumPlot("cumulative", colours, cases, cumulative=True),
        ]
        self._ranks, self._remark = Table(title="Ranks", file="ranks"), Text(tone="caption")
        self._mode = slider(
            session, "mode", label="Mode", help="Among those kept", start=1, end=2, step=1
        )
        window, scale = Window(session.domain), theme.SHARP_SCALE
        self._physical = [FieldPlot(window, name, "", scale) for name in ("mean", "mode")]
        self._aligned = [AlignedPlot(f"aligned-{name}", "", scale) for name in ("mean", "mode")]
        self._rows = {False: row(*self._physical), True: row(*self._aligned)}
        self._pictures = row(share=1.1)
        self._choices = {
            model: choice(
                session, "ensemble", {ENSEMBLES[name]: name for name in _ensembles(model)}
            )
            for model in CORRECTIONS
        }
        self.layout = column(
            bar(*model_choice(session)[1:], height=34),
            row(*self._spectra, column(self._ranks, self._remark, share=0.85)),
            bar(*self._choices.values(), pn.Spacer(width=20), self._mode),
            self._pictures,
        )

    def update(self) -> None:
        state, models = self.state, self.need(self.session.models())
        if state.ensemble not in _ensembles(state.model):
            state.ensemble = "mollified"
        for model, buttons in self._choices.items():
            buttons.visible = model == state.model
        if models is None:
            return
        pods = models["standard"].pods() | models[state.model].pods()
        if self.changed("spectra", models, state.model):
            for plot in self._spectra:
                plot.show({ENSEMBLES[name]: pod for name, pod in pods.items()})
            fewest = state.settings.min_snapshots if state.model == "paper" else 1
            self._show_ranks(pods, fewest)
        if self.changed("pictures", models, state.model, state.ensemble, state.mode):
            self._show_pictures(pods.get(state.ensemble))

    def _show_ranks(self, pods: dict[str, Pod], fewest: int) -> None:
        rows = [["Ensemble", "Snapshots", "Rank", "Energy kept"]]
        for name in _ensembles(self.state.model):
            label = ENSEMBLES[name]
            if pod := pods.get(name):
                kept = f"{pod.cumulative_energy[pod.rank - 1]:.3%}" if pod.rank else "constant"
                rows.append([label, str(pod.snapshots), str(pod.rank), kept])
            else:
                rows.append([label, f"under {fewest}", "no model", ""])
        self._ranks.rows = rows
        self._remark.text = (
            "Spreading the shocks makes the spectrum of p̃ fall faster than that of p. "
            "Raise σ and watch its rank drop."
            + " Our model keeps more of the energy, which its spline can use."
            * (self.state.model == "refined")
            if len(pods) > 2
            else f"No sector has {fewest} aligned snapshots, so the model is p̃ alone. "
            "Lower the thresholds or raise σ."
        )

    def _show_pictures(self, pod: Pod | None) -> None:
        ensemble = self.state.ensemble
        is_aligned, label = ensemble not in ("standard", "mollified"), ENSEMBLES[ensemble]
        mean, mode = self._aligned if is_aligned else self._physical
        show_only(self._pictures, self._rows[is_aligned])
        if pod is None or not pod.rank:
            for plot in (mean, mode):
                plot.clear()
                plot.figure.title.text = f"{label} has too few snapshots for a POD"
            return
        self._mode.end = pod.rank
        index = min(int(self.state.mode), pod.rank) - 1
        low, high = float(pod.mean.min()), float(pod.mean.max())
        sequential = theme.Scale("mean", theme.SEQUENTIAL, low, high)
        scale = theme.centred("mean", max(-low, high)) if is_aligned else sequential
        unit = "as Cp" if self.state.model == "refined" and ensemble != "standard" else "in m²/s²"
        mean.restyle(f"{label}: mean, {unit}", scale)
        mean.show(pod.mean)
        share = 100 * pod.energy_fractions[index]
        title = f"Mode {index + 1} of {pod.rank}, at unit peak: {share:.3g}% of the energy"
        mode.restyle(title, theme.centred("mode", 1))
        mode.show(pod.unit_peak_mode(index))


def _ensembles(model: str) -> tuple[str, ...]:
    return "standard", "mollified", *CORRECTIONS[model]
