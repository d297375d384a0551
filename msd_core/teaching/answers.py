"""What the data say to each question of the lesson. Only the stated move goes in, no slider.

Every figure in an answer is one that the step's plots show once the move is made.
"""

from dataclasses import dataclass

import numpy as np

from ..airfoil.body.metrics import relative_l2
from ..airfoil.body.wall_shocks import wall_shocks
from ..airfoil.decomposition.decompose import Decomposition, decompose
from ..airfoil.decomposition.idealized import mollify_step
from ..airfoil.settings import Settings
from ..study.airfoil import AirfoilStudy
from ..study.fields import FieldStudy
from ..support.common import Array, MsdError
from . import field_views, moving_step
from .comparison import Profile, cp_profile
from .jumps import sharp_jumps
from .line_cut import line_cut
from .moves import Move

_ALIKE = 1.1  # figures within this factor count as equal
_JUMP = 1.0  # percent of the field's norm
STEP_LINE = 0.0, 0.75, 1.5, 0.75  # x and y of its ends; it crosses the step's bow shock


@dataclass(frozen=True)
class Answer:
    """Which of the question's options holds, counted from 0, and the figures that show it."""

    option: int
    numbers: str


def sharper_model(study: AirfoilStudy, move: Move) -> Answer:
    """Standard POD, neither, or the refined model."""
    _check_moves(move)
    standard, refined = (
        study.model(name, Settings()).predict(**move.after) for name in ("standard", "refined")
    )
    if "upper" not in wall_shocks(refined.wall, refined.mach):
        raise MsdError("There is no shock on the upper side to compare.")
    return _steeper(cp_profile(standard), cp_profile(refined))


def _steeper(standard: Profile, ours: Profile) -> Answer:
    blended, moved = standard.steepest[1], ours.steepest[1]
    return Answer(
        _order(moved, blended),
        f"Along the orange line, the slope peaks at {moved:.0f}, and at {blended:.0f} with "
        "standard POD.",
    )


def shape_of_projection(move: Move) -> Answer:
    """Exact, a stair, or a ramp."""
    found = moving_step.project_step(move.opening["position"], int(move.end))
    rises = np.count_nonzero(np.abs(np.diff(found.approximation)) > 1e-3)
    option = 0 if found.error < 1e-3 else 1 if rises <= len(moving_step.TRAINING_POSITIONS) else 2
    return Answer(option, f"It rises in {rises} steps, with an RMS error of {found.error:.1%}.")


def rise_of_ramp(move: Move) -> Answer:
    """It shrinks, stays or grows."""
    x = np.linspace(-1, 1, 801)
    before, after = (
        mollify_step(x, 0, settings=Settings(sigma=each)) for each in (move.start, move.end)
    )
    return Answer(
        _order(np.ptp(after.mollified), np.ptp(before.mollified)),
        f"It rises to {after.mollified[-1]:.1f}. Its steepest slope, the peak of f, falls from "
        f"{before.density.max():.1f} to {after.density.max():.1f}.",
    )


def drift_of_sum(study: AirfoilStudy, move: Move) -> Answer:
    """p̃ + p* drifts from p, or stays."""
    before, after = (line_cut(each, move.opening["cut"]) for each in _decompositions(study, move))
    if not before.supports:
        raise MsdError("No shock crosses the line.")
    gap = tiny(after.gap)
    return Answer(int(after.gap < 1e-4), f"The dots of p̃ + p* stay within {gap} of the curve p.")


def tiny(value: float) -> str:
    """Spell a number of the size of rounding errors, with no break at its hyphen."""
    return f"{value:.0e}".replace("-", "\N{NON-BREAKING HYPHEN}") if value else "0"


def trace_length(parts: Decomposition) -> float:
    """The height, in chords, over which shocks are detected in all sectors together."""
    rows = sum((~trace.is_bridge).sum() for trace in parts.detection.traces.values())
    return float(parts.grid.dy * rows)


def length_of_traces(study: AirfoilStudy, move: Move) -> Answer:
    """Shorter, the same, or longer."""
    before, after = map(trace_length, _decompositions(study, move))
    if not before:
        raise MsdError("No shock is detected.")
    return Answer(
        _order(after, before), f"The traces go from {before:.2f} to {after:.2f} chords in all."
    )


def correlations(first: Decomposition, second: Decomposition) -> tuple[float, float] | None:
    """Correlate two cases' p* in sector I: as they lie, and aligned. None if one has no frame."""
    if not ("I" in first.frames and "I" in second.frames):
        return None
    lying = _likeness(first.corrections["I"], second.corrections["I"])
    return lying, _likeness(first.aligned()["I"], second.aligned()["I"])


def steadier_view(study: AirfoilStudy, move: Move) -> Answer:
    """p* changes less as it lies, alike, or less in its frame."""
    training = study.training
    cases = [training.nearest(**each) for each in (move.opening, move.after)]
    both = [decompose(training[case], training, Settings()) for case in cases]
    if cases[0] == cases[1] or not (found := correlations(*both)):
        raise MsdError("It has no two cases with a shock in sector I.")
    lying, aligned = found
    return Answer(
        _order(1 - lying, 1 - aligned),
        f"Before and now correlate by {lying:.2f} as they lie, and by {aligned:.2f} aligned.",
    )


def worth_of_corrections(study: AirfoilStudy, move: Move) -> Answer:
    """The paper's model beats standard POD from the start, only with them, or never."""
    case = study.snapshots[study.snapshots.nearest(**_condition(study, move))]
    paper, standard = (
        study.model(name, Settings()).predict(**case.case.condition)
        for name in ("paper", "standard")
    )
    alone, whole, theirs = (
        relative_l2(cp, case.cp, case.domain) for cp in (paper.cp_mollified, paper.cp, standard.cp)
    )
    return Answer(
        2 if whole >= theirs else int(alone >= theirs),
        f"The error goes from {alone:.1%} to {whole:.1%}; standard POD's is {theirs:.1%}.",
    )


def jumping_model(study: AirfoilStudy, move: Move) -> Answer:
    """The paper's model, the refined one, neither, or both."""
    _check_moves(move)
    paper, refined = (sharp_jumps(study, name, move)[0].size for name in ("paper", "refined"))
    options = {(True, False): 0, (False, True): 1, (False, False): 2, (True, True): 3}
    return Answer(
        options[paper > _JUMP, refined > _JUMP],
        f"The largest jump is {paper:.1f}% of the field, and {refined:.1f}% in the refined model.",
    )


def _decompositions(study: AirfoilStudy, move: Move) -> list[Decomposition]:
    case = study.snapshots.nearest(**_condition(study, move))
    return [study.decompose(case, Settings().pushed(move.name, v)) for v in (move.start, move.end)]


def _condition(study: AirfoilStudy, move: Move) -> dict[str, float]:
    return {name: move.opening[name] for name in study.snapshots.space.names}


def _check_moves(move: Move) -> None:
    if move.start == move.end:
        raise MsdError("Its cases leave no room for a move.")


def _order(value: float, reference: float) -> int:
    """0, 1 or 2, for less, alike or more."""
    return int(_ALIKE * value >= reference) + int(value > _ALIKE * reference)


def _likeness(first: Array, second: Array) -> float:
    return float(np.vdot(first, second) / (np.linalg.norm(first) * np.linalg.norm(second) or 1))


def step_profiles(study: FieldStudy, fields: dict[str, Array]) -> dict[str, Profile]:
    """Return each model's predicted field as a profile along `STEP_LINE`."""
    x, *found = field_views.along_cut(study.cases.places, STEP_LINE, *fields.values())
    return {name: Profile(x, values) for name, values in zip(fields, found, strict=True)}


def sharper_fronts(study: FieldStudy, condition: dict[str, float]) -> Answer:
    """Standard POD, neither, or the front model, on the flow over the step."""
    point, settings = study.cases.space.condition(condition), study.default_settings
    fields = {name: study.predicted(name, settings, point)[0] for name in ("standard", "front")}
    return _steeper(*step_profiles(study, fields).values())
