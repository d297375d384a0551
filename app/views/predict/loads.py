"""Pressure lift, drag and moment against α and M∞."""

from functools import partial

from msd_core.evaluation.polars import Polar, lift_errors, polar
from msd_core.rom.catalogue import MODELS

from ...plots.base import add_rule
from ...plots.chart import Chart
from ...plots.theme import INK, MODEL_COLOURS, MODEL_NAMES
from ...session import Models, Session
from ...widgets.controls import bar, column, row
from ...widgets.text import Text
from ..view import View

_LOADS = {"lift": "Lift", "drag": "Pressure drag", "moment": "Moment about c/4"}
_AXES = ("alpha", "α (°)"), ("mach", "M∞")


class LoadCurves(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._charts = [
            [Chart(f"{load}-{name}", title, label, "coefficient") for load, title in _LOADS.items()]
            for name, label in _AXES
        ]
        for charts in self._charts:
            for chart in charts:
                for name in MODELS:
                    chart.line(MODEL_NAMES[name], MODEL_COLOURS[name], line_width=1.5)
                chart.dots("CFD pressure", INK, size=4)
            charts[0].dots("solver's cl", INK, size=9, fill_color=None)
        self._charts[0][0].legend(columns=2)
        self._rules = [
            [add_rule(chart.figure, "height") for chart in charts] for charts in self._charts
        ]
        self._check, self._lines = Text(tone="lead"), [Text(tone="caption") for _ in _AXES]
        self.layout = column(
            bar(self._check, height=24),
            *(
                column(bar(text), row(*charts))
                for text, charts in zip(self._lines, self._charts, strict=True)
            ),
        )

    def update(self) -> None:
        session, condition = self.session, (self.state.alpha, self.state.mach)
        models = self.need(session.models())
        for rules, value in zip(self._rules, condition, strict=True):
            for rule in rules:
                rule.location = value
        if models is None:
            return
        fitted = tuple(models.values())
        self._check.text = (
            session.jobs.request("lift", fitted, partial(self._check_lift, models)).value or ""
        )
        for axis in (0, 1):
            fixed = condition[1 - axis]
            work = partial(polar, models, session.snapshots.train, axis, fixed)
            result = session.jobs.request(f"polar-{axis}", (fitted, fixed), work).value
            if result and self.changed(f"polar-{axis}", result):
                self._show(axis, result)

    def _show(self, axis: int, result: Polar) -> None:
        for k, chart in enumerate(self._charts[axis]):
            for name, loads in result.predicted.items():
                chart[MODEL_NAMES[name]].show(result.values, loads[:, k])
            chart["CFD pressure"].show(result.case_values, result.case_loads[:, k])
        self._charts[axis][0]["solver's cl"].show(result.case_values, result.solver_lift)
        other = ("M∞", "α")[axis]
        self._lines[axis].text = (
            f"Curves: the models at {other} = {result.fixed:.4g}. "
            f"Dots: the nearest CFD cases, at {other} = {result.case_line:.4g}."
        )

    def _check_lift(self, models: Models) -> str:
        test = self.session.snapshots.test
        errors = {name: lift_errors(model, test) for name, model in models.items()}
        if not len(errors["standard"]):
            return "No test case comes with the solver's lift to check against."
        means = ", ".join(
            f"{MODEL_NAMES[name]} {abs(each).mean():.4f}" for name, each in errors.items()
        )
        return f"Mean lift error against the solver on the test cases: {means}."
