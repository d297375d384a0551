"""Steps 1 and 2, on a shock reduced to a step in one dimension."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import BoxAnnotation, FixedTicker

from msd_core import Settings, Snapshots, mollify_step
from msd_core.plot import theme
from msd_core.teaching import answers, moves, moving_step

from ...airfoil_session import AirfoilSession
from ...plots.base import Series
from ...plots.chart import Chart
from ...widgets.controls import column, row
from ...widgets.equation import coloured
from .lesson_step import LessonStep
from .question import Script

X = moving_step.X
_DRAWN_STEPS = 60
_MODES = len(moving_step.TRAINING_POSITIONS) - 1
_FAINT, _POD, _TERM = "#cfd5dd", theme.MODEL_COLOURS["standard"], "#b05f00"
_MAGNIFIED = 3


def _steps_at(positions: list[float]) -> tuple[list[list[float]], list[list[float]]]:
    """Return the xs and ys of a unit step at each position, for `multi_line`."""
    return [[0, x, x, 1] for x in positions], [[0, 0, 1, 1] for _ in positions]


class Staircase(LessonStep[AirfoilSession]):
    """Step 1, in which POD approximates an unseen jump by a staircase."""

    short = "Plain POD"
    title = "POD meets a moving shock"
    idea = (
        "POD writes each snapshot as the mean plus a weighted sum of r fixed shapes, its modes. "
        "The number r is the rank.\n\n"
        "Here the snapshots are 13 pressure jumps, 0.05 apart. The first figure has the terms for "
        "a new jump at x*, one to a row; the second adds them up."
    )
    gist = "POD adds r fixed shapes to the mean. Here it has learned from 13 jumps, 0.05 apart."
    equation = (
        coloured(_POD, "p(x)")
        + r" \approx "
        + coloured(theme.BACKGROUND, r"\bar p(x)")
        + r" + \sum_{j=1}^{r} "
        + coloured(_TERM, r"a_j\,\phi_j(x)")
    )
    symbols = "p̄ is the mean, φⱼ a mode, and aⱼ its weight. x/c is the position along the chord c."
    is_in_handout = True
    wording = Script(
        "A jump at 0.475 lies between two snapshots. With all {end} modes, how does POD draw it?",
        ("Exactly", "As a stair", "As a smooth ramp"),
        1,
        "Weights can scale a shape but not move it, so the sum jumps only where a snapshot does.",
        "Drag the rank to {end}.",
    )
    recorded: ClassVar = {"position": 17}

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.Move({"position": 0.475, "rank": 2}, "rank", _MODES)

    def answer(self) -> answers.Answer:
        return answers.shape_of_projection(self.move)

    def stops(self) -> list[float]:
        return list(range(int(self.move.start), _MODES + 1))

    def build(self) -> tuple[Any, list[Any]]:
        self._terms = terms = Chart(
            *("terms", f"The terms (modes drawn ×{_MAGNIFIED})", "x/c", "mode j"),
            x_range=(0, 1),
            y_range=(-_MODES - 0.6, 1.2),
        )
        terms.add("multi_line", "left out", "xs", "ys", color=_FAINT)
        terms.add("multi_line", "weighted modes", "xs", "ys", color=_TERM, line_width=2)
        terms.line("mean", theme.BACKGROUND, line_width=2.5)
        terms.legend("mean", "weighted modes", "left out")
        rows = {-j: str(j) for j in range(1, _MODES + 1)}
        terms.figure.yaxis.update(
            ticker=FixedTicker(ticks=sorted(rows)), major_label_overrides=rows
        )
        self._chart = chart = Chart(
            *("staircase", "Their sum", "x/c", "pressure"),
            x_range=terms.figure.x_range,
            y_range=(-0.25, 1.25),
        )
        snapshots = chart.add("multi_line", "snapshots", "xs", "ys", color=_FAINT)
        snapshots.show(*_steps_at(moving_step.TRAINING_POSITIONS.tolist()))
        chart.line("true step", theme.REFERENCE, line_width=1.5)
        chart.line("POD", _POD, line_width=3.5)
        chart.legend()
        return row(terms, chart), [self.control("position")]

    def update(self) -> None:
        position, rank = self.state.position, self.state.rank
        projection = moving_step.project_step(position, rank)
        self._chart["true step"].show(X, projection.exact)
        self._chart["POD"].show(X, projection.approximation)
        self._terms["mean"].show(X, projection.mean)
        corners = moving_step.CORNERS
        rows = _MAGNIFIED * projection.terms[:, corners] - np.arange(1, _MODES + 1)[:, None]
        for label, some in (("weighted modes", rows[:rank]), ("left out", rows[rank:])):
            self._terms[label].show([X[corners]] * len(some), list(some))
        self.result.text = f"The mean and {rank} of {_MODES} modes, for a jump at {position:g}."
        if self.is_revealed:
            self.result.text += f" The RMS error is {projection.error:.1%} of the jump."


class RandomPosition(LessonStep[AirfoilSession]):
    """Step 2, in which jumps at random positions average to a smooth ramp."""

    short = "Blur the position"
    title = "Pretend the position is random"
    idea = (
        "Draw the position Ξ from a probability density (PDF) f of width σ, and average the "
        "steps. At each x, the average is the chance that the shock lies upstream: the cumulative "
        "distribution (CDF) F.\n\n"
        "This ramp is the mollified, or smoothed, field p̃. Neighbouring ramps overlap, so POD "
        "can blend them. What it leaves out, p* = p − p̃, is kept aside."
    )
    gist = (
        "Average steps whose positions scatter by σ. The result is a ramp p̃, which POD can blend."
    )
    equation = (
        coloured(theme.MOLLIFIED, r"\tilde p(x)")
        + " = "
        + coloured(theme.RAMP, r"\mathbb{E}\{p(x;\Xi)\}")
        + r" = p(x_-) + \Delta p \int_{x_-}^{x} "
        + coloured(theme.WEIGHT, "f")
        + r"\,dx'"
    )
    symbols = (
        "𝔼 is the average, Δp the height of the jump, and x₋ a place upstream of all the steps. "
        "The pressure p stands for Cp, and x for x/c, the position along the chord."
    )
    is_in_handout = True
    wording = Script(
        "σ doubles, from {start} to {end}. What happens to the ramp's whole rise?",
        ("It shrinks", "It stays", "It grows"),
        1,
        "Every step in the average has the same height, wherever it lies.",
    )
    recorded: ClassVar = {"samples": 5}

    def plan(self, snapshots: Snapshots) -> moves.Move:
        sigma = Settings().sigma
        return moves.Move({"position": 0.5, "samples": 8, "sigma": sigma}, "sigma", 2 * sigma)

    def answer(self) -> answers.Answer:
        return answers.rise_of_ramp(self.move)

    def build(self) -> tuple[Any, list[Any]]:
        self._ramp = ramp = Chart(
            *("ramp", "Sampled steps, their average, and its limit", "x/c", "pressure"),
            x_range=(0, 1),
            y_range=(-0.08, 1.08),
        )
        self._samples = ramp.add("multi_line", "samples", "xs", "ys", color=_FAINT)
        ramp.line("true step p", theme.REFERENCE)
        ramp.line("CDF ramp p̃", theme.MOLLIFIED, line_width=5, alpha=0.8)
        ramp.line("ramp at first", theme.MUTED, line_dash="dotted")
        ramp.line("their average", theme.RAMP, line_width=2)
        ramp.legend(columns=3)
        self._pdf = pdf = Chart(
            *("pdf", "PDF of the position (shaded: ± σ)", "x/c", "f"),
            x_range=ramp.figure.x_range,
            y_range=(0, 7),
        )
        pdf.line("PDF", theme.WEIGHT, line_width=2.5)
        pdf.line("at first", theme.MUTED, line_dash="dotted")
        self._ticks = Series(pdf.figure.scatter, "x", y=0.2, size=4, color=theme.MUTED, alpha=0.5)
        self._band = BoxAnnotation(fill_color=theme.WEIGHT, fill_alpha=0.08, line_color=None)
        pdf.figure.add_layout(self._band)
        for chart in (ramp, pdf):
            chart.figure.min_border_left = 50
        return column(column(ramp, share=2), pdf), [*map(self.control, ("samples", "position"))]

    def update(self) -> None:
        state = self.state
        step = mollify_step(X, state.position, settings=state.settings)
        positions, average = moving_step.sample_steps(state.position, state.samples, state.settings)
        self._samples.show(*_steps_at(positions[:_DRAWN_STEPS].tolist()))
        self._ramp["true step p"].show(X, step.values)
        self._ramp["CDF ramp p̃"].show(X, step.mollified)
        self._ramp["their average"].show(X, average)
        self._pdf["PDF"].show(X, step.density)
        first = mollify_step(X, state.position, settings=Settings(sigma=self.move.start))
        self._ramp["ramp at first"].show(X, first.mollified)
        self._pdf["at first"].show(X, first.density)
        self._ticks.show(positions)
        sigma = state.settings.sigma
        self._band.update(left=state.position - sigma, right=state.position + sigma)
        gap = abs(average - step.mollified).max()
        self.result.text = (
            f"The average of {state.samples} is within {gap:.0%} of the ramp. More samples close "
            "the gap."
        )
