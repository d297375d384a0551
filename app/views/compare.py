"""The current configuration against a pinned one."""

from typing import Any

from msd_core import Trial, plot
from msd_core.plot import theme
from msd_core.plot.words import Rounded
from msd_core.tuning.gain import gain

from ..labels import ENSEMBLES, SYMBOLS
from ..plots.case_map import CaseMap
from ..widgets.controls import bar, button, column, row
from ..widgets.table import Table
from ..widgets.text import Text
from .figure_view import FigureView
from .view import AnySession

PENS: dict[str, dict[str, Any]] = {
    "p": {"color": theme.REFERENCE, "line_width": 1.2},
    "p̃ pinned": {"color": theme.MOLLIFIED, "line_width": 2.5},
    "p̃ current": {"color": theme.WEIGHT, "line_dash": "dashed"},
}


class BaseCompare(FigureView[AnySession]):
    """The Tune section that compares the errors of the pinned and the current settings.

    A subclass draws the nearest case's p, and its p̃ under each.
    """

    def __init__(self, session: AnySession) -> None:
        super().__init__(session)
        self._return = button("Return to the pinned", self._restore)
        self._table = Table(title="Cross-validated on the training cases", file="comparison")
        self._map = CaseMap("compare-map", self.state, session.cases.train, self.state.go_to)
        hint = (
            "Pin what you have, then move any slider. Until you do, the starting settings "
            "stand in for the pinned ones."
        )
        self.layout = column(
            bar(
                button("Pin the current settings", self.state.pin, css_classes=["primary"]),
                self._return,
                Text(hint, "caption", align="center"),
            ),
            row(column(self._table.filling()), column(self._map, self.new_curves(), share=1.2)),
        )

    def new_curves(self) -> Any:
        """Build and return the plot of p and both p̃."""
        raise NotImplementedError

    def show_curves(self, pinned: Any) -> None:
        """Draw p, and p̃ under the `pinned` settings and under the current ones."""
        raise NotImplementedError

    def update(self) -> None:
        state, session = self.state, self.session
        self._return.disabled, pinned = not state.msd_pin, state.pinned
        self.show_curves(pinned[1])
        old = self.need(session.trial("pinned", *pinned))
        new = self.need(session.trial("current", state.model, state.settings))
        if not (self.can_draw() and old and new):
            return
        if self.changed("trials", old, new, state.across, state.up):
            self._table.fill(_rows(old, new, session.metrics))
            gap, title = (
                new.case_errors - old.case_errors,
                f"Held-out {new.l2_name}, current − pinned",
            )
            self._map.show(gap, title, plot.cases.difference_scale(gap))

    def _restore(self) -> None:
        model, settings = self.state.pinned
        self.state.param.update(model=model, settings=settings)


def _rows(old: Trial, new: Trial, metrics: dict[str, str]) -> list[list[str]]:
    """Return a table of both trials' errors, ranks and settings, header first."""
    rows = [["", "Pinned", "Current", "Change", "±"]]
    for metric, label in metrics.items():
        before, after = old.estimate[metric], new.estimate[metric]
        found = gain(new, old, metric)
        change = Rounded(0 - found.share, "+.1%"), Rounded(found.margin, ".1%")
        rows.append([f"Estimated {label}", Rounded(before), Rounded(after), *change])
    for name in old.ranks | new.ranks:
        before, after = round(old.ranks.get(name, 0)), round(new.ranks.get(name, 0))
        rows.append(
            [f"Fold rank, {ENSEMBLES[name]}", f"{before}", f"{after}", f"{after - before:+}"]
        )
    rows.append(["Model", theme.MODEL_NAMES[old.model], theme.MODEL_NAMES[new.model], ""])
    for name in new.settings.specs():
        values = getattr(old.settings, name), getattr(new.settings, name)
        if values[0] != values[1] or name in (*new.settings.ranges, "energy"):
            rows.append(
                [SYMBOLS[name], *map(str, values), "changed" if values[0] != values[1] else ""]
            )
    return [cells + [""] * (len(rows[0]) - len(cells)) for cells in rows]
