"""Pressure lift, drag and moment along two parameters, and what drag and the shock respond to."""

from functools import partial

from msd_core.airfoil.evaluation.polars import Polar, influences, polar
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.plot.theme import INK, MODEL_NAMES
from msd_core.plot.words import Rounded

from ...airfoil_session import AirfoilSession
from ...plots.base import add_rule
from ...plots.chart import Chart
from ...plots.surface import model_style
from ...widgets.controls import bar, column, row
from ...widgets.table import Table
from ...widgets.text import Text
from ..view import View

_LOADS = {"lift": "Lift", "drag": "Pressure drag", "moment": "Moment about c/4"}
_AXES = "up", "across"
_SOLVER = "solver's wall"
_BAR = 8  # length in characters of the bar of the largest effect


class LoadCurves(View[AirfoilSession]):
    """The Predict section that plots each model's loads along the maps' two parameters."""

    def __init__(self, session: AirfoilSession) -> None:
        super().__init__(session)
        space = session.study.training.space
        self._varying = [name for name in space.names if space.varies[space.axis(name)]]
        axes = _AXES[-len(self._varying) :]
        self._charts = {
            axis: [
                Chart(f"{load}-{axis}", title, " ", "coefficient") for load, title in _LOADS.items()
            ]
            for axis in axes
        }
        for chart in (chart for charts in self._charts.values() for chart in charts):
            for name in MODELS:
                style = model_style(name)
                chart.line(MODEL_NAMES[name], style.pop("color"), **style)
            chart.dots(_SOLVER, INK, size=5)
        self._charts[axes[0]][0].legend(columns=2)
        self._rules = {
            axis: [add_rule(chart.figure, "height") for chart in charts]
            for axis, charts in self._charts.items()
        }
        self._lines = {axis: Text(tone="caption") for axis in axes}
        title = "What matters here: the effect of a tenth of each range, by the refined model"
        self._effects = Table(title=title, file="influences", text_columns=5)
        self.layout = column(
            self._effects,
            *(column(bar(self._lines[axis]), row(*self._charts[axis])) for axis in axes),
        )

    def update(self) -> None:
        session, condition = self.session, self.state.condition
        models, point = self.need(session.models()), session.space.condition(condition)
        names = self._names()
        for axis, rules in self._rules.items():
            for rule in rules:
                rule.location = session.space.scaled(point)[session.space.axis(names[axis])]
        if models is None:
            return
        fitted = tuple(models.values())
        work = partial(influences, models["refined"], point)
        if effects := session.jobs.request("influences", (fitted, *point), work).value:
            self._show_effects(effects)
        for axis, name in names.items():
            key = fitted, name, *(value for other, value in condition.items() if other != name)
            along = partial(polar, models, session.study.training, name, point)
            result = session.jobs.request(f"polar-{axis}-{name}", key, along).value
            if result and self.changed(axis, result):
                self._show(axis, name, result)

    def _names(self) -> dict[str, str]:
        """Return the parameter of each row of charts.

        These are the maps' parameters, but one that is constant in the data is replaced by one that
        varies.
        """
        wanted = {axis: self.state.get(axis) for axis in self._charts}
        spare = (name for name in self._varying if name not in wanted.values())
        return {
            axis: name if name in self._varying else next(spare, name)
            for axis, name in wanted.items()
        }

    def _show_effects(self, effects: dict[str, tuple[float, float]]) -> None:
        space = self.session.space
        effects = {name: each for name, each in effects.items() if name in self._varying}
        largest = [max(abs(each[k]) for each in effects.values()) or 1 for k in (0, 1)]
        rows = [["Parameter", "Drag, counts", "Share", "Upper shock, chords", "Share"]]
        for name, (drag, shift) in effects.items():
            bars = [
                "■" * round(_BAR * share) if (share := abs(change) / most) >= 0 else ""
                for change, most in zip((drag, shift), largest, strict=True)
            ]
            moved = Rounded(shift, "+.4f") if shift == shift else "no shock"
            symbol = space.parameter(name).symbol
            rows.append([symbol, Rounded(1e4 * drag, "+.1f"), bars[0], moved, bars[1]])
        self._effects.fill(rows)

    def _show(self, axis: str, name: str, result: Polar) -> None:
        space = self.session.space
        parameter = space.parameter(name)
        for k, chart in enumerate(self._charts[axis]):
            chart.relabel_x(parameter.axis_label)
            for model, loads in result.predicted.items():
                chart[MODEL_NAMES[model]].show(result.places, loads[:, k])
            chart[_SOLVER].show(result.case_places, result.case_loads[:, k])
        off = f"up to {result.case_distance:.0%} of the range off" if result.case_distance else "on"
        self._lines[axis].text = (
            f"Curves: the models along {parameter.symbol}, the rest as on the sliders. "
            f"Dots: the solver's own loads, {off} this line."
        )
