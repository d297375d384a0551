"""Step 6: a prediction, put together piece by piece."""

from typing import Any

from msd_core.front import SECTORS, comparison, relative_l2, surface_wall
from msd_core.plot import theme

from ...plots.field import CpPlot, FieldPlot, Window
from ...plots.overlays import FrameLines
from ...plots.surface import SurfacePlot, model_style
from ...session import Session
from ...widgets.controls import column, condition_slider, row, slider
from .question import Outcome
from .step import Step


class Predicting(Step):
    short = "Predict"
    title = "Put the shock back"
    idea = (
        "For a new (α, M∞), Gaussian processes, a kind of regression, give the POD "
        "weights of p̃; a hat marks a "
        "prediction. For each sector ℓ they also tell whether it has a shock, where its frame "
        "(the box) lies, and what shape fills it.\n\n"
        "Each shock is placed once, where it belongs. The standard model has to blend the "
        "shocks of neighbouring cases."
    )
    equation = r"\hat p = \hat{\tilde p} + \sum_{\ell} \hat p^{\star}_{\ell}"
    gesture = "Drag the corrections up from 0, and watch the error at each shock shrink."
    question = "Is p̃ alone, with no correction, closer to the CFD than the standard model?"
    options = ("Yes", "No")
    tested_by = "parts"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        window = Window(session.domain)
        self._outcome: Outcome | None = None
        self._fields = [
            CpPlot(session, window, f"lesson-{name}", title)
            for name, title in (
                ("built", "Paper's model, so far"),
                ("standard", "Standard model"),
                ("reference", "CFD reference"),
            )
        ]
        self._errors = [
            FieldPlot(window, f"lesson-{name}-error", f"{title} − CFD", theme.ERROR_SCALE)
            for name, title in (("built", "So far"), ("standard", "Standard"))
        ]
        self._frames = FrameLines(self._errors[0].figure)
        curves: dict[str, dict[str, Any]] = {
            "CFD": {"color": theme.MOLLIFIED, "line_width": 4},
            "standard": model_style("standard"),
            "so far": model_style("paper"),
        }
        self._surface = SurfacePlot("lesson-surface", session, curves)
        parts = slider(
            session,
            "parts",
            label="Corrections added",
            help="p̃ alone, then sectors I to IV",
            step=1,
        )
        self.assemble(
            [parts, condition_slider(session, "mach"), condition_slider(session, "alpha")],
            column(row(*self._fields), row(*self._errors, self._surface)),
        )

    def update(self) -> None:
        state, models = self.state, self.need(self.session.models())
        snapshot = self.session.unseen_case()
        if models is None or not self.changed("fields", models, snapshot, state.parts):
            return
        case, reference = snapshot.case, snapshot.cp
        paper, standard = (models[name].predict(**case.condition) for name in ("paper", "standard"))
        added = [name for name in SECTORS[: state.parts] if name in paper.corrections]
        built, domain = comparison.built_up(paper, added), snapshot.domain
        for plot, field in zip(self._fields, (built, standard.cp, reference), strict=True):
            plot.show(field, domain)
        for errors, field in zip(self._errors, (built, standard.cp), strict=True):
            errors.show(field - reference, domain)
        self._frames.show({name: paper.frames[name] for name in added})
        self._surface.show(
            {"CFD": snapshot.wall, "standard": standard.wall, "so far": surface_wall(built, domain)}
        )
        ours, theirs, alone, whole = (
            relative_l2(cp, reference, domain)
            for cp in (built, standard.cp, paper.cp_mollified, paper.cp)
        )
        self._outcome = (
            int(alone > theirs),
            (
                f"p̃ alone is off by {alone:.1%} and the standard model by {theirs:.1%}. "
                f"With all corrections it is {whole:.1%}."
            ),
        )
        terms = " + ".join(["p̃", *(f"p* {name}" for name in added)])
        self.result.text = (
            f"Nearest {'test' if case.is_test else 'training'} case, {case.label}: "
            f"{terms} is off by {ours:.1%}, the standard model by {theirs:.1%}."
        )

    def finding(self) -> Outcome | None:
        return self._outcome
