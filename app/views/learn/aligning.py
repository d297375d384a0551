"""Step 5: corrections that look alike once each is seen from its own frame."""

from msd_core import decompose
from msd_core.settings import Stage
from msd_core.teaching.alignment import alignment_effect

from ...plots import theme
from ...plots.field import AlignedPlot, FieldPlot, Window
from ...plots.overlays import FrameLines
from ...plots.spectra import SpectrumPlot
from ...session import REFIT_DELAY, Session
from ...widgets.controls import column, condition_slider, row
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

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        window, scale = Window(session.domain), theme.SHARP_SCALE
        self._before = [FieldPlot(window, f"before-{k}", " ", scale) for k in range(_SHOWN)]
        self._after = [AlignedPlot(f"after-{k}", "In its frame", scale) for k in range(_SHOWN)]
        self._frames = [FrameLines(plot.figure) for plot in self._before]
        colours = {"as they lie": theme.MUTED, "aligned": theme.SECTOR_COLOURS["I"]}
        self._spectra = SpectrumPlot(
            "alignment", colours, len(session.snapshots.train), cumulative=True
        )
        self.assemble(
            [condition_slider(session, "mach"), condition_slider(session, "alpha")],
            row(column(row(*self._before), row(*self._after), share=2.7), self._spectra),
        )

    def update(self) -> None:
        state, training = self.state, self.session.snapshots.train
        settings = state.settings
        if self.changed("cases", training.nearest(state.alpha, state.mach), settings):
            self._show_cases()
        job = self.session.jobs.request(
            "alignment",
            settings.key(Stage.REGRESS),
            lambda: alignment_effect(training, settings),
            REFIT_DELAY,
        )
        if job.error:
            self.result.text = job.error
            self._spectra.show({})
            self.changed("spectra", None)
        elif (effect := job.value) and self.changed("spectra", effect):
            self._spectra.show({"as they lie": effect.before, "aligned": effect.after}, energy=0.9)
            before, after = (pod.rank_for(0.9) for pod in (effect.before, effect.after))
            self.result.text = (
                f"Dots: 90% of the energy of all {effect.after.snapshots} corrections in sector "
                "I takes "
                f"{before} modes as they lie, and {after} once aligned."
            )

    def _show_cases(self) -> None:
        state, training = self.state, self.session.snapshots.train
        low, high = training.parameters[:, 1].min(), training.parameters[:, 1].max()
        machs = low + 0.45 * (high - low), low + 0.65 * (high - low), state.mach
        for k, (before, after) in enumerate(zip(self._before, self._after, strict=True)):
            snapshot = training[training.nearest(state.alpha, machs[k])]
            parts = decompose(snapshot, training, state.settings)
            aligned = parts.aligned().get("I")
            before.show(parts.stacked(parts.corrections)[0] / snapshot.scale)
            self._frames[k].show({name: f for name, f in parts.frames.items() if name == "I"})
            subject = "No shock" if aligned is None else "p*"
            before.figure.title.text = f"{subject} at M∞ {snapshot.case.mach:.3g}"
            if aligned is None:
                after.clear()
            else:
                after.show(aligned / snapshot.scale)
