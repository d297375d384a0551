"""Step 6: a prediction, put together piece by piece."""

from typing import Any

from msd_core import Snapshots
from msd_core.airfoil.body.metrics import relative_l2
from msd_core.airfoil.body.wall import surface_wall
from msd_core.airfoil.decomposition.sectors import SECTORS
from msd_core.plot import theme
from msd_core.plot.airfoil import palette
from msd_core.teaching import answers, comparison, moves

from ...airfoil_session import AirfoilSession
from ...plots.field import CpPlot, FieldPlot, Window
from ...plots.overlays import FrameLines
from ...plots.surface import SurfacePlot, model_style
from ...widgets.controls import column, row
from ...widgets.equation import coloured
from .lesson_step import LessonStep
from .question import Script

_PAPER, _STANDARD = theme.MODEL_NAMES["paper"], theme.MODEL_NAMES["standard"]


class Predicting(LessonStep[AirfoilSession]):
    """The step that adds the sectors' corrections to the predicted p̃ one by one."""

    short = "Predict"
    title = "Build a prediction"
    idea = (
        "For a new (α, M∞), Gaussian processes, a kind of regression, give the POD weights of p̃; "
        "a hat marks a prediction.\n\n"
        "For each sector ℓ they also tell whether it has a shock, where its frame (the box) "
        "lies, and what shape fills it. The slider adds these corrections one by one."
    )
    gist = "Regressions predict p̃, and for each sector a frame and the correction that fills it."
    equation = (
        coloured(theme.MODEL_COLOURS["paper"], r"\hat p")
        + r" = \hat{\tilde p} + "
        + " + ".join(
            coloured(colour, rf"\hat p^{{\star}}_{{\mathrm{{{name}}}}}")
            for name, colour in palette.SECTOR_COLOURS.items()
        )
    )
    pace = 0.3
    is_in_handout = True
    wording = Script(
        "The corrections go from none to all {end}. When does the paper's model beat standard POD?",
        ("From the start", "Only with them", "Never"),
        1,
        "p̃ has no shock. Each correction places one, where standard POD blends several.",
        "Drag to {end}.",
    )

    def plan(self, snapshots: Snapshots) -> moves.Move:
        return moves.Move(moves.opening_condition(snapshots) | {"parts": 0}, "parts", len(SECTORS))

    def answer(self) -> answers.Answer:
        return answers.worth_of_corrections(self.session.study, self.move)

    def stops(self) -> list[float]:
        return list(range(len(SECTORS) + 1))

    def build(self) -> tuple[Any, list[Any]]:
        session = self.session
        window = Window(session.domain)
        self._fields = [
            CpPlot(session, window, f"lesson-{name}", title)
            for name, title in (
                ("built", _PAPER),
                ("standard", _STANDARD),
                ("reference", "CFD"),
            )
        ]
        self._errors = [
            FieldPlot(window, f"lesson-{name}-error", "Its error", palette.ERROR_SCALE)
            for name in ("built", "standard")
        ]
        self._frames = FrameLines(self._errors[0].figure)
        curves: dict[str, dict[str, Any]] = {
            "CFD": {"color": theme.MOLLIFIED, "line_width": 4},
            _STANDARD: model_style("standard"),
            _PAPER: model_style("paper"),
        }
        self._surface = SurfacePlot("lesson-surface", session, curves, columns=1)
        self._surface.figure.title.text = "Wall Cp"
        figure = column(row(*self._fields), row(*self._errors, self._surface))
        return figure, [*map(self.control, ("mach", "alpha"))]

    def update(self) -> None:
        state, models = self.state, self.need(self.session.models())
        snapshot = self.session.unseen_case()
        is_revealed = self.is_revealed
        if models is None or not self.changed("fields", models, snapshot, state.parts, is_revealed):
            return
        case, reference = snapshot.case, snapshot.cp
        paper, standard = (models[name].predict(**case.condition) for name in ("paper", "standard"))
        added = [name for name in SECTORS[: state.parts] if name in paper.corrections]
        built, domain = comparison.cp_with_corrections(paper, added), snapshot.domain
        for plot, field in zip(self._fields, (built, standard.cp, reference), strict=True):
            plot.show(field, domain)
        for errors, field in zip(self._errors, (built, standard.cp), strict=True):
            errors.show(field - reference, domain)
        self._frames.show({name: paper.frames[name] for name in added})
        self._surface.show(
            {"CFD": snapshot.wall, _STANDARD: standard.wall, _PAPER: surface_wall(built, domain)}
        )
        alone, ours, theirs = (
            relative_l2(cp, reference, domain) for cp in (paper.cp_mollified, built, standard.cp)
        )
        text = f"Nearest {'test' if case.is_test else 'training'} case: {case.label}."
        if is_revealed:
            so_far = f", with p* {', '.join(added)} {ours:.1%}" if added else ""
            text += f"\nErrors: p̃ alone {alone:.1%}{so_far}; standard POD {theirs:.1%}."
        self.result.text = text
