"""What a spread of the parameters does to the flow, by the best model and by standard POD."""

from functools import partial
from typing import Any

from msd_core.for_app import CAVEAT, DRAWS, Array, uncertainty
from msd_core.plot import theme
from msd_core.plot.words import MODELS

from ..plots.chart import Chart
from ..session import REFIT_DELAY
from ..widgets.controls import bar, choice, column, row
from ..widgets.slider import Slider
from ..widgets.text import Text
from .view import AnySession, View

Outcomes = dict[str, uncertainty.Outcome]  # by the name of the model

_KINDS = {"mean": "mean", "std": "std. dev.", "front_density": "fronts"}


class BaseUncertainty(View[AnySession]):
    """The Predict section on uncertain conditions. A subclass draws its kind of field."""

    def __init__(self, session: AnySession, size: int, has_loads: bool, is_wide: bool) -> None:
        """Build the view. `size` is the number of values in one prediction."""
        super().__init__(session)
        self.names = session.study.best_model, "standard"
        self._few = uncertainty.draws_in_a_drag(size)
        self._shown: Outcomes = {}
        space = session.study.training.space
        self._ranges = {
            name: uncertainty.spread_slider(space, name)
            for name, varies in zip(space.names, space.varies, strict=True)
            if varies
        }
        self._headline, self._caveat = Text(tone="lead", align="center"), Text(tone="caption")
        self.plots = {
            (name, kind): self.new_plot(f"uncertain-{name}-{kind}", name)
            for name in self.names
            for kind in _KINDS
        }
        for key, plot in self.plots.items():
            plot.restyle(_title(*key), self.field()[1])
        by_model = [[self.plots[name, kind] for kind in _KINDS] for name in self.names]
        rows = zip(*by_model, strict=True) if is_wide else by_model
        self._loads = self._new_loads() if has_loads else None
        loads = [self._loads, bar(choice(session, "msd_load"))] if self._loads else []
        self.layout = column(
            bar(self._headline, height=28),
            bar(*map(self._spread_slider, self._ranges)),
            row(
                column(*(row(*each) for each in rows), share=2.4),
                column(*self.new_charts(), *loads),
            ),
            bar(self._caveat),
        )

    def new_plot(self, name: str, model: str) -> Any:
        """Build and return a picture, which has `restyle`."""
        raise NotImplementedError

    def new_charts(self) -> list[Any]:
        """Build and return the charts along the wall or the cut."""
        raise NotImplementedError

    def field(self) -> tuple[str, theme.Scale]:
        """Return the name of the field on show, and its colour scale."""
        raise NotImplementedError

    def before_showing(self, fits: dict[str, Any]) -> None:
        """Find the shape on which the fields are drawn: that at the sliders' own condition."""
        raise NotImplementedError

    def show_field(self, plot: Any, values: Array) -> None:
        """Show a field, which has the shape that it has in a prediction."""
        raise NotImplementedError

    def show_charts(self, outcomes: Outcomes) -> None:
        raise NotImplementedError

    def viewpoint(self) -> Any:
        """Return whatever else the figures depend on, to tell when they must be drawn again."""
        return None

    def update(self) -> None:
        session, condition, spreads = self.session, self.state.condition, self._spreads()
        job = session.models()
        if not (fits := self.need(job)):
            return
        work = partial(uncertainty.outcomes, session.compared(fits), dict(condition), spreads)
        key = self.state.settings, job.running, *condition.values(), *spreads.values()
        # A few draws follow the hand at once. The rest start when it has come to rest.
        if self.changed("draws", fits, key):
            self._shown = work(self._few)
        refined = session.jobs.request("draws", key, partial(work, DRAWS), REFIT_DELAY)
        self._shown = refined.fresh or self._shown
        inputs = self._shown[self.names[0]], self.field(), self.viewpoint(), self.state.msd_load
        if self.changed("figures", *inputs):
            self.before_showing(fits)
            self._show(self._shown)

    def _show(self, outcomes: Outcomes) -> None:
        (field, whole), ours = self.field(), outcomes[self.names[0]]
        is_line = self.session.is_line()  # a curve must fit, while a picture may saturate
        spread = uncertainty.round_limit(ours(f"{field}_std"), 1 if is_line else 0.995)
        density = uncertainty.round_limit(ours(f"{field}_front_density"), 1 if is_line else 0.8)
        scales = {
            "mean": whole,
            "std": theme.Scale(whole.label, theme.MAGNITUDE, 0, spread),
            "front_density": theme.Scale(
                "probability density", theme.DENSITY_SCALE.palette, 0, density
            ),
        }
        for (name, kind), plot in self.plots.items():
            plot.restyle(_title(name, kind), scales[kind])
            self.show_field(plot, outcomes[name](f"{field}_{kind}"))
        self.show_charts(outcomes)
        if self._loads:
            self._show_loads(self._loads, outcomes)
        self._describe(ours)

    def _describe(self, ours: uncertainty.Outcome) -> None:
        space, about = self.session.space, ours.table.attributes
        text = f"Around {space.describe(space.condition(self.state.condition))}: "
        if ours.draws == 1:
            text += "nothing is uncertain. Widen a spread."
        else:
            text += f"{ours.draws} draws{'' if ours.draws == DRAWS else ' so far'}."
        if share := about["outside_share"]:
            text += f" ⚠ {max(share, 0.01):.0%} lie outside the training cases."
        self._headline.text = text
        self._caveat.text = (
            f"Each parameter is normal. The sampling error of the mean is about "
            f"{about['sampling_error']:.0%} of the standard deviation. {CAVEAT}"
        )

    def _spreads(self) -> dict[str, float]:
        """Return the standard deviation of each parameter, within the range of its slider."""
        given = [float(each) for each in self.state.msd_spreads.split(",") if each]
        return {
            name: min(given[k], end) if k < len(given) else usual
            for k, (name, (end, _, usual)) in enumerate(self._ranges.items())
        }

    def _spread_slider(self, name: str) -> Slider:
        def move(value: float) -> None:
            spreads = self._spreads() | {name: value}
            self.state.msd_spreads = ",".join(
                f"{each:.4g}".replace("+", "") for each in spreads.values()
            )

        parameter, (end, step, _) = self.session.space.parameter(name), self._ranges[name]
        about = "Standard deviation" + (", in decades" if parameter.logarithmic else "")
        label = f"Spread of {parameter.label}"
        widget = Slider(
            move, on_hold=self.session.hold, label=label, help=about, end=end, step=step
        )
        self.session.follow(lambda: setattr(widget, "value", self._spreads()[name]))
        return widget

    def _new_loads(self) -> Chart:
        chart = Chart("uncertain-loads", "The load in each draw", " ", "draws")
        for name in self.names:
            chart.bars(MODELS[name], theme.MODEL_COLOURS[name])
        return chart

    def _show_loads(self, chart: Chart, outcomes: Outcomes) -> None:
        load = self.state.msd_load
        key = f"msd_{load}" if f"msd_{load}" in outcomes[self.names[0]] else load
        samples = [outcomes[name](key) for name in self.names]
        chart.relabel_x(load)
        chart.figure.title.text = (
            f"{load.capitalize()}: {samples[0].mean():.4f} ± {samples[0].std():.2g}"
        )
        for name, each in zip(self.names, uncertainty.histograms(samples), strict=True):
            chart.show_histogram(MODELS[name], each)


def _title(model: str, kind: str) -> str:
    return f"{MODELS[model]}: {_KINDS[kind]}"
