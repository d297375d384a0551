"""Steps 1 and 2, on a shock reduced to a step in one dimension."""

from bokeh.models import BoxAnnotation

from msd_core import mollify_step
from msd_core.front import moving_step
from msd_core.plot import theme

from ...plots.base import Series
from ...plots.chart import Chart
from ...session import Session
from ...widgets.controls import column, slider
from ...widgets.slider import Slider
from .question import Outcome
from .step import Step

X = moving_step.X
_DRAWN_STEPS = 60


def _position_slider(session: Session) -> Slider:
    return slider(
        session,
        "position",
        label="Shock position x*",
        help="Where the pressure jumps, in chords",
        step=0.0025,
        playable=True,
    )


def _steps_at(positions: list[float]) -> tuple[list[list[float]], list[list[float]]]:
    return [[0, x, x, 1] for x in positions], [[0, 0, 1, 1] for _ in positions]


class Staircase(Step):
    short = "Why POD fails"
    title = "A moving shock defeats POD"
    idea = (
        "POD writes each snapshot as the mean plus a weighted sum of r fixed shapes, its modes. "
        "The number r is the rank.\n\n"
        "Weights can make a feature stronger or weaker, but cannot move it. Here the snapshots "
        "are 13 pressure jumps. For a jump between them, POD can only blend the ones it has."
    )
    equation = r"p(x) \approx \bar p(x) + \sum_{j=1}^{r} a_j\,\phi_j(x)"
    gesture = "Drag the rank up to 12."
    question = "With all 12 modes, how does POD draw a jump that lies between two snapshots?"
    options = ("Exactly", "As a stair")
    tested_by = "rank"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._chart = chart = Chart(
            *("staircase", "A step and its best POD approximation", "x/c", "pressure"),
            x_range=(0, 1),
            y_range=(-0.25, 1.25),
        )
        snapshots = chart.add("multi_line", "snapshots", "xs", "ys", color="#cfd5dd")
        snapshots.show(*_steps_at(moving_step.TRAINING_POSITIONS.tolist()))
        chart.line("true step", theme.REFERENCE, line_width=2.5)
        chart.line("POD", theme.MODEL_COLOURS["standard"], line_width=3, line_dash="dashed")
        chart.legend()
        rank = slider(session, "rank", label="Rank r", help="How many modes are summed", step=1)
        self.assemble([rank, _position_slider(session)], chart)

    def update(self) -> None:
        projection = moving_step.project_step(self.state.position, self.state.rank)
        self._chart["true step"].show(X, projection.exact)
        self._chart["POD"].show(X, projection.approximation)
        self.result.text = (
            f"With {self.state.rank} of 12 modes, the RMS error is {projection.error:.1%} of "
            "the jump."
        )

    def finding(self) -> Outcome:
        error = moving_step.project_step(self.state.position, 12).error
        return int(error > 1e-3), f"With all 12 modes, the error here is {error:.1%} of the jump."


class RandomPosition(Step):
    short = "Blur the position"
    title = "Pretend the position is random"
    idea = (
        "Draw the position Ξ from a probability density (PDF) f of width σ, and average the "
        "steps. At each x, the average is the chance that the shock lies upstream: the cumulative "
        "distribution (CDF) F.\n\n"
        "This ramp is the mollified, or smoothed, field p̃. Neighbouring ramps overlap, so POD "
        "can blend them. What it leaves out, p* = p − p̃, is kept aside."
    )
    equation = r"\tilde p(x) = \mathbb{E}\{p(x;\Xi)\} = p(x_-) + \Delta p\,F(x)"
    gesture = "Drag σ, and the number of samples until their average meets the ramp."
    question = "As σ grows, what happens to the whole rise Δp of the ramp?"
    options = ("It shrinks", "It stays")
    tested_by = "sigma"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._ramp = ramp = Chart(
            *("ramp", "Sampled steps, their average, and its limit", "x/c", "pressure"),
            x_range=(0, 1),
            y_range=(-0.08, 1.08),
        )
        self._samples = ramp.add("multi_line", "samples", "xs", "ys", color="#cfd5dd")
        ramp.line("true step p", theme.REFERENCE)
        ramp.line("CDF ramp p̃", theme.MOLLIFIED, line_width=5, alpha=0.8)
        ramp.line("average of the samples", theme.WEIGHT, line_width=2)
        ramp.legend()
        self._pdf = pdf = Chart(
            *("pdf", "PDF of the position (shaded: ± σ)", "x/c", "f"),
            x_range=ramp.figure.x_range,
            y_range=(0, 14),
        )
        pdf.line("PDF", theme.WEIGHT, line_width=2.5)
        self._ticks = Series(pdf.figure.scatter, "x", y=0.4, size=4, color=theme.MUTED, alpha=0.5)
        self._band = BoxAnnotation(fill_color=theme.WEIGHT, fill_alpha=0.08, line_color=None)
        pdf.figure.add_layout(self._band)
        for chart in (ramp, pdf):
            chart.figure.min_border_left = 50
        samples = slider(
            session,
            "samples",
            label="Samples",
            help="How many positions are drawn",
            step=0.05,
            scale="log",
        )
        controls = [samples, slider(session, "sigma"), _position_slider(session)]
        self.assemble(controls, column(column(ramp, share=2), pdf))

    def update(self) -> None:
        state = self.state
        step = mollify_step(X, state.position, settings=state.settings)
        positions, average = moving_step.sample_steps(state.position, state.samples, state.settings)
        self._samples.show(*_steps_at(positions[:_DRAWN_STEPS].tolist()))
        self._ramp["true step p"].show(X, step.values)
        self._ramp["CDF ramp p̃"].show(X, step.mollified)
        self._ramp["average of the samples"].show(X, average)
        self._pdf["PDF"].show(X, step.density)
        self._pdf.figure.y_range.end = max(14, 1.1 * float(step.density.max()))
        self._ticks.show(positions)
        sigma = state.settings.sigma
        self._band.update(left=state.position - sigma, right=state.position + sigma)
        gap = abs(average - step.mollified).max()
        self.result.text = f"The average of {state.samples} is within {gap:.0%} of the ramp."

    def finding(self) -> Outcome:
        ends = mollify_step(20 * X[[0, -1]] - 10, self.state.position, settings=self.state.settings)
        rise, sigma = ends.mollified[1] - ends.mollified[0], self.state.settings.sigma
        return int(rise > 0.999), f"At σ = {sigma:g} the ramp rises by {rise:.0%} of the jump."
