"""The last step: the same idea on the flow over a step, whatever data is in use."""

from functools import partial
from typing import Any

from msd_core.for_app import FieldStudy, answers, field_views, moves
from msd_core.plot import theme

from ...plots.projector import enlarge
from ...plots.stage import Stage
from ...session import BaseSession
from ...studies import load_study
from ...widgets.controls import button, column, show_only
from .payoff import OPTIONS
from .question import Wording
from .step import Step

_MACH = 2.9  # one of the runs
_TITLES = {"standard": "Standard POD: density", "front": "Mollified-sharp: density"}


class Beyond(Step[BaseSession]):
    short = "Any front"
    title = "Any front that moves"
    idea = (
        "Nothing in the split needs an airfoil. Here a supersonic stream meets a step in a wind "
        "tunnel, and its shocks grow, reflect and cross. Time is a parameter like any other.\n\n"
        "p* is now whatever is steep, in any direction. Its frames come from matching each "
        "snapshot with its neighbours."
    )
    gist = "A supersonic stream meets a step. Both models know the same snapshots."
    equation = r"p^* = (I - K)\,\Delta^{-1} \nabla\cdot(s\,\nabla p)"
    wording = Wording(
        "The {slider} goes from {start} to {end}, between two snapshots. Whose fronts stay sharp?",
        OPTIONS,
        2,
        "Standard POD fades one snapshot into the next. The method lets the fronts travel.",
        "Drag the {slider} to {end}, or press ▶.",
        "step",
    )

    def plan(self, snapshots: Any) -> moves.Move:
        return moves.Move({"msd_time": 1.0}, "msd_time", 1.125)

    def answer(self) -> answers.Answer:
        return answers.sharper_fronts(_study(), {"mach": _MACH, "time": self.move.end})

    def build(self) -> tuple[Any, list[Any]]:
        self._plots: dict[str, Any] = {}
        self._figure = column()
        opening = partial(self.outer.open_study, "step", tab="Predict")
        return self._figure, [button("Open this flow in Predict", opening)]

    def update(self) -> None:
        if not (found := self.need(self.session.jobs.request("step flow", None, _fitted))):
            return
        (study, fits), time = found, self.state.msd_time
        if not self._plots:
            stage, span = Stage(study.cases.places), field_views.limits_of(study, 0).whole
            for name, title in _TITLES.items():
                self._plots[name] = stage.new(f"beyond-{name}")
                self._plots[name].restyle(title, theme.Scale("density", theme.SEQUENTIAL, *span))
            if self.outer.state.is_projected:
                enlarge(each.figure for each in self._plots.values())
            show_only(self._figure, column(*self._plots.values()))
        if self.changed("fields", time):
            condition = {"mach": _MACH, "time": time}
            for name, values in field_views.predicted(fits, 0, condition)[0].items():
                self._plots[name].show(values)
            where = "between snapshots" if study.case_at(condition) is None else "a snapshot"
            self.result.text = f"Mach {_MACH} at time {time:.4g}: {where}."


def _study() -> FieldStudy:
    study = load_study("step")
    assert isinstance(study, FieldStudy)
    return study


def _fitted() -> tuple[FieldStudy, dict[str, Any]]:
    study = _study()
    return study, {name: study.fit(name, study.default_settings) for name in _TITLES}
