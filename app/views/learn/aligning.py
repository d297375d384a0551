"""Step 5: corrections that look alike once each is seen from its own frame."""

from typing import Any

import numpy as np

from msd_core import Decomposition, Snapshots, decompose
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.support.settings import Stage
from msd_core.teaching import answers, moves
from msd_core.teaching.alignment import alignment_effect

from ...airfoil_session import AirfoilSession
from ...plots.chart import Chart
from ...plots.field import AlignedPlot, FieldPlot, Window
from ...plots.overlays import FrameLines
from ...session import REFIT_DELAY
from ...widgets.controls import column, row
from .lesson_step import LessonStep
from .question import Script

_COLUMNS = "", "Before: ", "Now: "


class Aligning(LessonStep[AirfoilSession]):
    """The step that shows p* of several cases on the grid and in their own frames."""

    short = "Align it"
    title = "Two views of the correction"
    idea = (
        "The correction p* still moves with the shock. So each sector's weight η lends it a "
        "frame (the box): η's centroid is the origin, its principal axes e the directions, "
        "and its variances λ the scales.\n\n"
        "The top row shows p* of three cases as it lies, and the bottom row as each frame sees "
        "it. The last column follows the slider."
    )
    gist = "The weight η lends each correction a frame: an origin, two directions and two scales."
    equation = (
        r"\xi_\perp = "
        r"\frac{(\mathbf x-\bar{\mathbf x})\cdot\mathbf e_\perp}{3\sqrt{\lambda_\perp}},"
        r"\quad \xi_\parallel = \frac{(\mathbf x-\bar{\mathbf x})\cdot\mathbf e_\parallel}"
        r"{3\sqrt{\lambda_\parallel}}"
    )
    symbols = (
        "x̄ is the centroid. ξ are the frame's coordinates: ⊥ across the shock, and ∥ along it."
    )
    is_in_handout = True
    wording = Script(
        "{slider} goes from {start} to {end}, and the shock moves. Where does p* change less?",
        ("As it lies", "Alike", "In its frame"),
        2,
        "The frame carries the motion and leaves only the shape, which takes POD far fewer modes.",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        move, self._other_case = moves.travelling_shock(snapshots)
        return move

    def answer(self) -> answers.Answer:
        return answers.effect_of_alignment(self.session.study, self.move)

    def build(self) -> tuple[Any, list[Any]]:
        session = self.session
        window, scale = Window(session.domain), palette.SHARP_SCALE
        columns = (1, 2) if self.outer.state.is_projected else (0, 1, 2)
        self._before = {k: FieldPlot(window, f"before-{k}", " ", scale) for k in columns}
        self._after = {k: AlignedPlot(f"after-{k}", "In its frame", scale) for k in columns}
        self._frames = {k: FrameLines(plot.figure) for k, plot in self._before.items()}
        self._parts: dict[int, Decomposition] = {}
        axes = {"x_range": (1, len(session.snapshots.train) + 1), "y_range": (0.2, 1.02)}
        self._spectra = Chart(
            "alignment",
            "Energy",
            "modes kept",
            "share",
            x_axis_type="log",
            **axes,
        )
        self._spectra.line("as they lie", theme.MUTED, line_dash="dashed")
        self._spectra.line("aligned", palette.SECTOR_COLOURS["I"])
        self._spectra.legend(columns=1)
        fields = column(row(*self._before.values()), row(*self._after.values()), share=3)
        return row(fields, self._spectra), [self.other_flight_control()]

    def update(self) -> None:
        state, training = self.state, self.session.snapshots.train
        settings = state.settings
        cases = (
            self._other_case,
            *(training.nearest(**at) for at in (self.move.opening, state.condition)),
        )
        for k in self._before:
            if self.changed(f"case {k}", cases[k], settings):
                self._show_case(k, cases[k])
        job = self.session.jobs.request(
            "alignment",
            settings.key(Stage.REGRESS),
            lambda: alignment_effect(training, settings),
            REFIT_DELAY,
        )
        # The spectra would give the answer away.
        effect = job.value if self.is_revealed and not job.error else None
        if self.changed("spectra", effect):
            self._show_spectra(effect)
        self.result.text = job.error or f"{self._correlation_text()}\n{_ranks(effect)}".strip()

    def _correlation_text(self) -> str:
        """Return a sentence on how well the two corrections correlate, once that is revealed."""
        found = self.is_revealed and answers.correlations(self._parts[1], self._parts[2])
        if not found:
            return "The correction p* of sector I, in training cases."
        return answers.describe_correlations(*found)

    def _show_spectra(self, effect: Any) -> None:
        self._spectra.figure.title.text = "Energy" if effect else "Guess first"
        if effect is None:
            self._spectra.clear()
            return
        for label, pod in (("as they lie", effect.before), ("aligned", effect.after)):
            self._spectra[label].show(np.arange(len(pod.eigenvalues)) + 1, pod.cumulative_energy)

    def _show_case(self, k: int, case: int) -> None:
        training, before, after = self.session.snapshots.train, self._before[k], self._after[k]
        parts = self._parts[k] = decompose(training[case], training, self.state.settings)
        aligned = parts.cp_aligned().get("I")
        before.show(parts.stacked(parts.corrections)[0] / parts.scale, parts.domain)
        self._frames[k].show({name: f for name, f in parts.frames.items() if name == "I"})
        parameter = training.space.parameter(self.move.name)
        value = parameter.text(training[case].case.condition[parameter.name])
        before.figure.title.text = f"{_COLUMNS[k]}{value}"
        after.figure.title.text = "No shock" if aligned is None else "In its frame"
        if aligned is None:
            after.clear()
        else:
            after.show(aligned)


def _ranks(effect: Any) -> str:
    """Return a sentence on the number of modes needed with and without alignment."""
    if effect is None:
        return ""
    unaligned, aligned = effect.before.rank_for(0.9), effect.after.rank_for(0.9)
    return f"90% of the energy takes {unaligned} modes as they lie, and {aligned} aligned."
