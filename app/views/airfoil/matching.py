"""The button that moves α and M∞ to where the model best explains the measurement."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from msd_core.teaching.matching import Matched, match_flight

from ...airfoil_session import AirfoilSession
from ...widgets.controls import bar, button
from ...widgets.text import Text

_PLUS_MINUS = {  # by whether the model has error bars
    True: "± is one standard deviation, from the readings' scatter and the model's own error.",
    False: (
        "± is one standard deviation, from the readings' scatter alone: the cases are too few to "
        "judge the model's own error."
    ),
}
_WHY_POOR = {
    "sign": "Press “Flip the sign” in Data, and match again: then they fit well.",
    "scale": "Press “Switch the scale of x” in Data, and match again: then they fit well.",
    "": (
        "Neither their sign nor their scale of x is the cause. Check that they are Cp, and of this "
        "airfoil; if not, choose other data in the menu at the top."
    ),
}


class MatchBar:
    """The button, and its result for as long as that is true of what the page shows."""

    def __init__(self, session: AirfoilSession) -> None:
        self._session = session
        self._asked: tuple[Any, ...] | None = None
        self._button = button(
            "Match α and M∞ to the measurement", self._ask, css_classes=["primary"]
        )
        self._text = Text(align="center")
        self.layout = bar(self._button, self._text)

    def _ask(self) -> None:
        self._asked = self._inputs()
        self._session.redraw()

    def _inputs(self) -> tuple[Any, ...]:
        state = self._session.state
        return self._session.measurement, state.settings, tuple(state.condition.items())

    def update(self) -> None:
        """Advance a match that was asked for, and show its result."""
        session = self._session
        if self._asked and self._asked != self._inputs():  # the user has moved on
            self._asked = None
            session.jobs.cancel("match")
        if self._asked:
            measurement, settings, start = self._asked
            work = partial(match_flight, session.study, measurement, settings, dict(start))
            job = session.jobs.request("match", self._asked, work)
            if not job.running:
                self._asked = None
                session.jobs.on_page(partial(self._take, job.fresh, job.error))
        found = session.belongings.matched
        is_true = isinstance(found, Matched) and self._inputs() == (
            found.measurement,
            found.settings,
            tuple(found.match.condition.items()),
        )
        self.layout.visible, self._button.disabled = bool(session.measurement), bool(self._asked)
        self._text.text = _verdict(found) if is_true else ""
        self._text.tone = "warning" if is_true and _doubts(found) else ""

    def _take(self, found: Matched | None, error: str) -> None:
        self._session.belongings.matched = found
        if found:
            self._session.state.show_prediction(found.match.condition, model="refined")
        else:
            self._session.notify(error)
        self._session.redraw()


def _doubts(found: Matched) -> list[str]:
    """Return a sentence for each reason to doubt a match, with advice that the page can follow."""
    match, space = found.match, found.space
    if found.is_poor:  # any other doubt then follows from that
        return [_WHY_POOR[found.mistake]]

    def listed(names: Iterable[str]) -> str:
        return " and ".join(space.parameter(name).symbol for name in names)

    doubts = []
    if match.undetermined:
        doubts.append(
            f"The readings do not determine {listed(match.undetermined)}. Upload a table that "
            "covers more of the chord."
        )
    if ends := listed(name for name in match.on_edge if name not in match.undetermined):
        doubts.append(f"The simulated range of {ends} ends here, so the truth may lie beyond it.")
    elif space.is_outside(space.condition(match.condition)):
        doubts.append("This lies outside the training cases, where the model extrapolates.")
    for other in match.alternatives:
        where = space.describe(space.condition(other))
        doubts.append(f"{where} fits about as well: type it into the sidebar to compare.")
    if match.is_systematic:
        doubts.append("The misfit is systematic, so the ± may be too small.")
    if match.outliers:
        doubts.append(f"Readings that nothing explains were left out: {len(match.outliers)}.")
    return doubts


def _verdict(found: Matched) -> str:
    match, before, after = found.match, f"{found.misfit_before:.3f}", f"{found.match.misfit:.3f}"
    if found.is_poor:
        finding = f"No α and M∞ explain the readings: the least mean misfit in Cp is {after}."
        return " ".join([finding, *_doubts(found)])
    change = f"stays at {after}" if before == after else f"goes from {before} to {after}"
    finding = (
        f"The refined model's mean misfit in Cp {change}, at "
        f"α = {match.condition['alpha']:.2f}° ± {match.uncertainty['alpha']:.2g}° and "
        f"M∞ = {match.condition['mach']:.4f} ± {match.uncertainty['mach']:.2g}."
    )
    return " ".join([finding, _PLUS_MINUS[match.has_model_error], *_doubts(found)])
