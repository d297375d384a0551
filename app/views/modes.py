"""The POD of each ensemble: spectra, ranks, means and modes."""

from typing import Any

import panel as pn

from msd_core import plot
from msd_core.numerics.pod import Pod

from ..labels import ENSEMBLES
from ..plots.live import LiveFigure
from ..widgets.controls import bar, choice, column, model_choice, row, show_only, slider
from ..widgets.table import Table
from ..widgets.text import Text
from .figure_view import FigureView
from .view import AnySession

_MEANING = (
    "Each case is the mean plus a weighted sum of modes. A mode is a shape without units: red and "
    "blue regions rise and fall against each other."
)


class BaseModes(FigureView[AnySession]):
    """The Modes tab. `ensembles` maps each model's name to the names of its ensembles."""

    energy = 0.0  # the energy fraction that the spectra's rings mark; 0 marks the last mode kept

    def __init__(self, session: AnySession, ensembles: dict[str, tuple[str, ...]]) -> None:
        super().__init__(session)
        self._ensembles = ensembles
        self._spectra = LiveFigure("spectrum"), LiveFigure("cumulative")
        self.ranks, self.remark = Table(title="Ranks", file="ranks"), Text(tone="caption")
        self._mode = slider(
            session, "mode", label="Mode", help="Among those kept", start=1, end=2, step=1
        )
        is_line = session.is_line()
        mean = LiveFigure("mean", curves=is_line)
        self.physical = [mean, LiveFigure("mode", beside=None if is_line else mean, curves=is_line)]
        self._missing, self._pictures = Text(tone="lead", margin=30), row(share=1.1)
        self._rows: dict[LiveFigure, Any] = {}
        self._choices = {
            model: choice(session, "ensemble", {ENSEMBLES[name]: name for name in names})
            for model, names in ensembles.items()
        }
        words = column(self.ranks, self.remark, Text(_MEANING, "caption"), share=0.85)
        words.styles = words.styles | {"overflow-y": "auto"}
        self.layout = column(
            *([bar(*model_choice(session)[1:], height=34)] if len(ensembles) > 1 else []),
            row(*self._spectra, words),
            bar(*self._choices.values(), pn.Spacer(width=20), self._mode),
            self._pictures,
        )

    def pods(self) -> dict[str, Pod] | None:
        """Return the POD of each ensemble by name, or None while they are being computed."""
        raise NotImplementedError

    def show_ranks(self, pods: dict[str, Pod]) -> None:
        raise NotImplementedError

    def figures(self) -> list[LiveFigure]:
        """Return the two figures for the chosen ensemble's mean and mode."""
        return self.physical

    def viewpoint(self) -> Any:
        """Return whatever else the pictures depend on, to tell when they must be drawn again."""
        return None

    def drawing(self, pod: Pod, mode: int | None) -> Any:
        """Return the figure of a mode, counted from 1, or of the mean if `mode` is None."""
        raise NotImplementedError

    def update(self) -> None:
        state, can_draw = self.state, self.can_draw()
        if state.ensemble not in self._ensembles[state.model]:
            state.ensemble = "mollified"
        for model, buttons in self._choices.items():
            buttons.visible = model == state.model
        if (pods := self.pods()) is None or not can_draw:
            return
        if self.changed("spectra", pods, state.model):
            for figure, cumulative in zip(self._spectra, (False, True), strict=True):
                figure.show(plot.spectrum.spectrum(pods, cumulative, energy=self.energy))
            self.show_ranks(pods)
        self._show_pictures(pods.get(state.ensemble))

    def _show_pictures(self, pod: Pod | None) -> None:
        if not (pod and pod.rank):
            self._missing.text = (
                f"{ENSEMBLES[self.state.ensemble]} has too few snapshots for a POD."
            )
            show_only(self._pictures, self._missing)
            return
        self._mode.end = pod.rank
        self.state.mode = number = min(self.state.mode, pod.rank)
        mean, mode = self.figures()
        if self.changed("mean", {"": pod}, self.viewpoint()):
            mean.show(self.drawing(pod, None))
        if self.changed("mode", {"": pod}, number, self.viewpoint()):
            mode.show(self.drawing(pod, number))
        if mean not in self._rows:
            self._rows[mean] = row(mean, mode)
        show_only(self._pictures, self._rows[mean])
