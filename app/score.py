"""The sentence at the top of the sidebar: the cross-validated error of the current settings."""

import panel as pn

from msd_core import Trial
from msd_core.tuning.gain import gain

from .session import BaseSession
from .widgets.text import Text


class LiveScore:
    """The cross-validated error of the current settings, compared with that of the defaults.

    Its height is fixed, so that the sliders below it do not move under the pointer.
    """

    def __init__(self, session: BaseSession) -> None:
        self._session = session
        self._score = Text(tone="lead single", margin=(4, 8, 0, 8), height=18)
        self._rest = Text(tone="caption double", margin=(0, 8, 2, 8), height=32)
        self.layout = pn.Column(
            self._score, self._rest, sizing_mode="stretch_width", css_classes=["score"]
        )
        session.follow(self._update)

    def _update(self) -> None:
        session, state = self._session, self._session.state
        if state.tab == "Learn":
            return
        if not session.can_check:
            self._score.text = "This data stays on disk"
            self._rest.text = "It is not cross-validated here, and is fitted only when you ask."
            return
        if not session.checks:
            self._score.text = "Cross-validated error: …"
            return
        now, usual = session.checks.current, session.checks.defaults
        self._score.tone = "lead single" if now.fresh else "lead single waiting"
        if now.error or not now.value:
            self._score.text = f"Cross-validated error: {'none' if now.error else '…'}"
            self._rest.text = now.error
            return
        self._score.text = f"Cross-validated error: {now.value.stated.replace('at least ', '≥ ')}"
        if now.fresh:
            change = self._change(now.fresh, usual.fresh)
            self._rest.text = f"for {session.study.labels.model_phrases[state.model]}{change}."
        else:
            self._rest.text = "before your last change. Updating…"

    def _change(self, now: Trial, usual: Trial | None) -> str:
        """Return a clause that compares the current error with the defaults', or else ""."""
        if usual is None or now.settings == usual.settings:
            return ""
        found, defaults = gain(now, usual), self._session.study.labels.defaults
        if not found.is_clear:
            return f", not clearly different from {defaults}"
        way = "lower" if found.is_better else "higher"
        return f", {abs(found.share):.0%} {way} than at {defaults}"
