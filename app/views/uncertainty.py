"""What a spread of the parameters does to the flow, by the best model and by standard POD."""

from typing import Any

from msd_core.plot import theme
from msd_core.plot.words import MODELS
from msd_core.support.arrays import Array
from msd_core.teaching import uncertainty

from ..plots.chart import Chart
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
        self._limits: tuple[float, float] | None = None  # they hold still during a drag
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
        self._load_words = Text(tone="caption double", height=32)
        self._loads = self._new_loads() if has_loads else None
        loads = (
            [self._loads, bar(self._load_words), bar(choice(session, "msd_load"))]
            if self._loads
            else []
        )
        self.layout = column(
            bar(self._headline, height=28),
            bar(*map(self._spread_slider, session.spreads())),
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
        session, condition = self.session, self.state.condition
        if not (fits := self.need(session.models())):
            return
        # A few draws follow the hand at once. The rest start when it has come to rest.
        if self.changed("draws", fits, dict(condition), spreads := session.spreads()):
            self._shown = uncertainty.outcomes(
                session.compared(fits), condition, spreads, self._few
            )
        if (refined := session.draws()).error:
            self.need(refined)
        self._shown = refined.fresh or self._shown
        ours, field = self._shown[self.names[0]], self.field()[0]
        if not (session.is_held and self._limits):
            self._limits = self._limits_for(ours, field)
        inputs = ours, self.field(), self.viewpoint(), self.state.msd_load, self._limits
        if self.changed("figures", *inputs):
            self.before_showing(fits)
            self._show(self._shown)

    def _limits_for(self, ours: uncertainty.Outcome, field: str) -> tuple[float, float] | None:
        """Return the ends of the scales of spread and of density, or None if nothing varies."""
        if ours.draws == 1:
            return None
        is_line = self.session.is_line()  # a curve must fit, while a picture may saturate
        spread = uncertainty.round_limit(ours(f"{field}_std"), 1 if is_line else 0.995)
        density = uncertainty.round_limit(ours(f"{field}_front_density"), 1 if is_line else 0.8)
        return spread, density

    def _show(self, outcomes: Outcomes) -> None:
        (field, whole), ours = self.field(), outcomes[self.names[0]]
        spread, density = self._limits or (1.0, 1.0)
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
            text += f"{ours.draws} draws{'' if ours.is_complete else ' so far'}."
        if share := about["outside_share"]:
            text += f" ⚠ {max(share, 0.01):.0%} lie outside the training cases."
        self._headline.text = text
        error = f"{100 * about['sampling_error']:.2g}%"
        sampling = f"The sampling error of the mean is {error} of the standard deviation. "
        caveat = sampling * (ours.draws > 1) + about["note"]
        self._caveat.text = f"Each parameter is normal. {caveat}"

    def _spread_slider(self, name: str) -> Slider:
        session, space = self.session, self.session.study.training.space

        def move(value: float) -> None:
            spreads = session.spreads() | {name: value}
            self.state.msd_spreads = ",".join(
                f"{each:.6g}".replace("+", "") for each in spreads.values()
            )

        parameter, (end, step, _) = space.parameter(name), uncertainty.spread_slider(space, name)
        widget = Slider(
            move,
            (0, uncertainty.widest_spread(space, name)),
            session.hold,
            label=f"Spread of {parameter.label}",
            help="Standard deviation" + (", in decades" if parameter.logarithmic else ""),
            end=end,
            step=step,
        )
        session.follow(lambda: widget.show_value(session.spreads()[name]))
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
        chart.figure.title.text = f"{load.capitalize()} in each draw"
        self._load_words.text = "\n".join(
            f"{MODELS[name]}: mean {each.mean():.4f}, std. dev. {each.std():.2g}"
            for name, each in zip(self.names, samples, strict=True)
        )
        for name, each in zip(self.names, uncertainty.histograms(samples), strict=True):
            chart.show_histogram(MODELS[name], each)


def _title(model: str, kind: str) -> str:
    return f"{MODELS[model]}: {_KINDS[kind]}"
