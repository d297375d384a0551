"""The warning that a model is poor, with a button for each remedy that was seen to help."""

from functools import partial

import panel as pn

from msd_core.tuning.diagnosis import Diagnosis

from .session import BaseSession
from .widgets.controls import button
from .widgets.text import Text


class PoorModel:
    """The banner that shows a poor model's diagnosis and its remedies."""

    def __init__(self, session: BaseSession) -> None:
        self._session, self._shown = session, Diagnosis()
        self._finding = Text(tone="warning", margin=(0, 4))
        self._remedies = pn.FlexBox(sizing_mode="stretch_width")
        self.layout = pn.Column(
            self._finding, self._remedies, sizing_mode="stretch_width", visible=False
        )
        session.follow(self._update)

    def _update(self) -> None:
        session = self._session
        diagnosis = session.checks.diagnosis if session.checks else Diagnosis()
        for each in self._remedies.select(pn.widgets.Button):
            each.disabled = diagnosis is None
        # Keep the banner until the new diagnosis is ready and the drag is over, so that the figures
        # below it do not jump.
        if diagnosis is None or session.is_held or str(diagnosis) == str(self._shown):
            return
        self._shown, self._finding.text = diagnosis, diagnosis.finding
        self._remedies[:] = [
            button(str(each), partial(self._apply, k)) for k, each in enumerate(diagnosis.remedies)
        ]
        self.layout.visible = bool(diagnosis.finding)

    def _apply(self, index: int) -> None:
        remedies = (self._session.diagnosis() or Diagnosis()).remedies
        if index < len(remedies):
            trial = remedies[index].trial
            self._session.state.param.update(model=trial.model, settings=trial.settings)
