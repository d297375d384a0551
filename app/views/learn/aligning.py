"""Step 5: corrections that look alike once each is seen from its own frame."""

import numpy as np

from msd_core import decompose
from msd_core.front import Stage, alignment_effect, neighbours
from msd_core.plot import theme

from ...plots.chart import Chart
from ...plots.field import AlignedPlot, FieldPlot, Window
from ...plots.overlays import FrameLines
from ...session import REFIT_DELAY, Session
from ...widgets.controls import column, condition_slider, row
from .question import Outcome
from .step import Step

_SHOWN = 3


class Aligning(Step):
    short = "Align it"
    title = "Give the correction its own frame"
    idea = (
        "The correction p* still moves with the shock. So each sector's weight η lends it a "
        "frame (the box): η's centroid is the origin, its principal axes e the directions, "
        "and its variances λ the scales.\n\n"
        "In that frame the shock always sits near the middle, so POD needs far fewer modes "
        "for the main shapes. The frame's position, angle and size carry the motion."
    )
    equation = (
        r"\xi_\perp = "
        r"\frac{(\mathbf x-\bar{\mathbf x})\cdot\mathbf e_\perp}{3\sqrt{\lambda_\perp}},"
        r"\quad \xi_\parallel = \frac{(\mathbf x-\bar{\mathbf x})\cdot\mathbf e_\parallel}"
        r"{3\sqrt{\lambda_\parallel}}"
    )
    gesture = "Drag M∞: in the third column, the shock travels above and stays centred below."
    question = "Which needs fewer modes for the main shapes of p*?"
    options = ("As they lie", "Aligned")
    tested_by = "mach"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        window, scale = Window(session.domain), theme.SHARP_SCALE
        self._before = [FieldPlot(window, f"before-{k}", " ", scale) for k in range(_SHOWN)]
        self._after = [AlignedPlot(f"after-{k}", "In its frame", scale) for k in range(_SHOWN)]
        self._frames = [FrameLines(plot.figure) for plot in self._before]
        axes = {"x_range": (1, len(session.snapshots.train) + 1), "y_range": (0.2, 1.02)}
        self._spectra = Chart(
            "alignment",
            "Cumulative energy",
            "modes kept",
            "share of the energy",
            x_axis_type="log",
            **axes,
        )
        self._spectra.line("as they lie", theme.MUTED, line_dash="dashed")
        self._spectra.line("aligned", theme.SECTOR_COLOURS["I"])
        self._spectra.legend()
        self._ranks: tuple[int, int] | None = None
        self.assemble(
            [condition_slider(session, "mach"), condition_slider(session, "alpha")],
            row(column(row(*self._before), row(*self._after), share=2.7), self._spectra),
        )

    def update(self) -> None:
        state, training = self.state, self.session.snapshots.train
        settings = state.settings
        if self.changed("cases", training.nearest(**state.condition), state.alpha, settings):
            self._show_cases()
        job = self.session.jobs.request(
            "alignment",
            settings.key(Stage.REGRESS),
            lambda: alignment_effect(training, settings),
            REFIT_DELAY,
        )
        if job.error:
            self.result.text = job.error
            self._spectra.clear()
            self.changed("spectra", None)
        elif (effect := job.value) and self.changed("spectra", effect):
            for label, pod in (("as they lie", effect.before), ("aligned", effect.after)):
                self._spectra[label].show(
                    np.arange(len(pod.eigenvalues)) + 1, pod.cumulative_energy
                )
            self._ranks = before, after = effect.before.rank_for(0.9), effect.after.rank_for(0.9)
            self.result.text = (
                f"90% of the energy of all {effect.after.snapshots} corrections in sector "
                "I takes "
                f"{before} modes as they lie, and {after} once aligned."
            )

    def _show_cases(self) -> None:
        state, training = self.state, self.session.snapshots.train
        cases = [neighbours.along_mach(training, state.condition, share) for share in (0.45, 0.65)]
        cases.append(training[training.nearest(**state.condition)])
        for k, (before, after) in enumerate(zip(self._before, self._after, strict=True)):
            snapshot = cases[k]
            parts = decompose(snapshot, training, state.settings)
            aligned = parts.cp_aligned().get("I")
            before.show(parts.stacked(parts.corrections)[0] / parts.scale, parts.domain)
            self._frames[k].show({name: f for name, f in parts.frames.items() if name == "I"})
            subject = "No shock" if aligned is None else "p*"
            before.figure.title.text = f"{subject} at M∞ {snapshot.case.mach:.3g}"
            if aligned is None:
                after.clear()
            else:
                after.show(aligned)

    def finding(self) -> Outcome | None:
        if self._ranks is None:
            return None
        before, after = self._ranks
        return int(after < before), f"90% of the energy takes {before} modes, and {after} aligned."
