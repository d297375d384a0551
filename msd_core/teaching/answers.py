"""The answer to each question of the lesson, computed from the data.

An answer depends only on the move that the question states, never on the sliders. Every number in
it is one that the step's plots show once the move is made.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..airfoil.body.metrics import relative_l2
from ..airfoil.body.wall_shocks import wall_shocks
from ..airfoil.decomposition.decompose import Decomposition, decompose
from ..airfoil.decomposition.idealized import mollify_step
from ..airfoil.settings import Settings
from ..fronts.drawing.canvas import canvas_of
from ..study.airfoil import AirfoilStudy
from ..study.fields import FieldStudy
from ..support.arrays import Array
from ..support.errors import MsdError
from . import field_views, moving_step, wing_views
from .comparison import Profile, cp_profile
from .jumps import sharp_jumps
from .line_cut import line_cut
from .moves import Move

_EQUAL_WITHIN = 1.1  # numbers within this factor count as equal
_JUMP_THRESHOLD = 1.0  # a larger change counts as a jump, in percent of the field's norm
_ROUND_OFF = 1e-5  # in Cp; the fields have single precision
WING_SECTION = 0.65  # a share of the span, at which the λ-shock still has two legs
STEP_LINE = 0.0, 0.75, 1.5, 0.75  # x and y of its ends; it crosses the step's bow shock


@dataclass(frozen=True)
class Answer:
    """The index of the question's correct option, and a sentence with the numbers that show it."""

    option: int
    numbers: str


def sharper_model(study: AirfoilStudy, move: Move) -> Answer:
    """Answer which model has the sharper shock. Options: standard POD, neither, the refined one."""
    _check_moves(move)
    standard, refined = (
        study.model(name, Settings()).predict(**move.after) for name in ("standard", "refined")
    )
    if "upper" not in wall_shocks(refined.wall, refined.mach):
        raise MsdError("There is no shock on the upper side to compare.")
    return _steeper(cp_profile(standard), cp_profile(refined))


def _steeper(standard: Profile, ours: Profile) -> Answer:
    standard_slope, our_slope = standard.steepest[1], ours.steepest[1]
    return Answer(
        _compare(our_slope, standard_slope),
        f"Along the orange line, the slope peaks at {our_slope:.0f}, "
        f"and at {standard_slope:.0f} with standard POD.",
    )


def shape_of_projection(move: Move) -> Answer:
    """Answer what POD makes of an unseen step. Options: the exact step, a stair, a ramp."""
    found = moving_step.project_step(move.opening["position"], int(move.end))
    rises = np.count_nonzero(np.abs(np.diff(found.approximation)) > 1e-3)
    option = 0 if found.error < 1e-3 else 1 if rises <= len(moving_step.TRAINING_POSITIONS) else 2
    return Answer(option, f"It rises in {rises} steps, with an RMS error of {found.error:.1%}.")


def rise_of_ramp(move: Move) -> Answer:
    """Answer how the ramp's total rise changes with σ. Options: it shrinks, stays, grows."""
    x = np.linspace(-1, 1, 801)
    before, after = (
        mollify_step(x, 0, settings=Settings(sigma=each)) for each in (move.start, move.end)
    )
    return Answer(
        _compare(np.ptp(after.mollified), np.ptp(before.mollified)),
        f"It rises to {after.mollified[-1]:.1f}. Its steepest slope, the peak of f, falls from "
        f"{before.density.max():.1f} to {after.density.max():.1f}.",
    )


def drift_of_sum(study: AirfoilStudy, move: Move) -> Answer:
    """Answer whether p̃ + p* still equals p after the move. Options: it drifts, it stays."""
    before, after = (line_cut(each, move.opening["cut"]) for each in _decompositions(study, move))
    if not before.supports:
        raise MsdError("No shock crosses the line.")
    gap = format_round_off(after.gap)
    return Answer(
        int(after.gap < _ROUND_OFF), f"The dots of p̃ + p* stay within {gap} of the curve p."
    )


def format_round_off(value: float) -> str:
    """Return "round-off" for a gap as small as a rounding error, and else the number."""
    return "round-off" if value < _ROUND_OFF else f"{value:.2g}"


def trace_length(parts: Decomposition) -> float:
    """Return the total height, in chords, over which shocks are detected in all sectors."""
    rows = sum((~trace.is_bridge).sum() for trace in parts.detection.traces.values())
    return float(parts.grid.dy * rows)


def length_of_traces(study: AirfoilStudy, move: Move) -> Answer:
    """Answer how the move changes the traces. Options: shorter, the same, longer."""
    before, after = map(trace_length, _decompositions(study, move))
    if not before:
        raise MsdError("No shock is detected.")
    return Answer(
        _compare(after, before), f"The traces go from {before:.2f} to {after:.2f} chords in all."
    )


def correlations(first: Decomposition, second: Decomposition) -> tuple[float, float] | None:
    """Return the correlation of two cases' p* in sector I on the grid, and in their frames.

    Return None if either case has no frame there.
    """
    if not ("I" in first.frames and "I" in second.frames):
        return None
    on_grid = _cosine_similarity(first.corrections["I"], second.corrections["I"])
    return on_grid, _cosine_similarity(first.aligned()["I"], second.aligned()["I"])


def describe_correlations(on_grid: float, aligned: float) -> str:
    """Return the sentence that states the two results of `correlations`."""
    return f"Before and now correlate by {on_grid:.2f} as they lie, and by {aligned:.2f} aligned."


def effect_of_alignment(study: AirfoilStudy, move: Move) -> Answer:
    """Answer where p* changes less between two cases. Options: on the grid, alike, in its frame."""
    training = study.training
    cases = [training.nearest(**each) for each in (move.opening, move.after)]
    both = [decompose(training[case], training, Settings()) for case in cases]
    if cases[0] == cases[1] or not (found := correlations(*both)):
        raise MsdError("It has no two cases with a shock in sector I.")
    on_grid, aligned = found
    return Answer(_compare(1 - on_grid, 1 - aligned), describe_correlations(on_grid, aligned))


def worth_of_corrections(study: AirfoilStudy, move: Move) -> Answer:
    """Answer when the paper's model beats standard POD.

    Options: even without its corrections, only with them, never.
    """
    case = study.snapshots[study.snapshots.nearest(**_condition(study, move))]
    paper, standard = (
        study.model(name, Settings()).predict(**case.case.condition)
        for name in ("paper", "standard")
    )
    mollified_error, paper_error, baseline_error = (
        relative_l2(cp, case.cp, case.domain) for cp in (paper.cp_mollified, paper.cp, standard.cp)
    )
    return Answer(
        2 if paper_error >= baseline_error else int(mollified_error >= baseline_error),
        f"The error goes from {mollified_error:.1%} to {paper_error:.1%}; "
        f"standard POD's is {baseline_error:.1%}.",
    )


def jumping_model(study: AirfoilStudy, move: Move) -> Answer:
    """Answer which model's p* jumps during the move.

    Options: the paper's, the refined one, neither, both.
    """
    _check_moves(move)
    paper, refined = (sharp_jumps(study, name, move)[0].size for name in ("paper", "refined"))
    options = {(True, False): 0, (False, True): 1, (False, False): 2, (True, True): 3}
    return Answer(
        options[paper > _JUMP_THRESHOLD, refined > _JUMP_THRESHOLD],
        f"The largest jump is {paper:.1f}% of the field, and {refined:.1f}% in the refined model.",
    )


def _decompositions(study: AirfoilStudy, move: Move) -> list[Decomposition]:
    """Decompose the opening case with the setting at the start of the move, and at its end."""
    case = study.snapshots.nearest(**_condition(study, move))
    return [
        study.decompose(case, Settings().with_value(move.name, v)) for v in (move.start, move.end)
    ]


def _condition(study: AirfoilStudy, move: Move) -> dict[str, float]:
    return {name: move.opening[name] for name in study.snapshots.space.names}


def _check_moves(move: Move) -> None:
    if move.start == move.end:
        raise MsdError("Its cases leave no room for a move.")


def _compare(value: float, reference: float) -> int:
    """Return 0, 1 or 2 if `value` is less than, about equal to, or more than `reference`."""
    return int(_EQUAL_WITHIN * value >= reference) + int(value > _EQUAL_WITHIN * reference)


def _cosine_similarity(first: Array, second: Array) -> float:
    return float(np.vdot(first, second) / (np.linalg.norm(first) * np.linalg.norm(second) or 1))


def step_profiles(study: FieldStudy, fields: dict[str, Array]) -> dict[str, Profile]:
    """Return each model's predicted field as a profile along `STEP_LINE`."""
    x, *found = field_views.along_cut(canvas_of(study.cases), STEP_LINE, *fields.values())
    return {name: Profile(x, values) for name, values in zip(fields, found, strict=True)}


def wing_profiles(study: FieldStudy, fields: dict[str, Array]) -> dict[str, Profile]:
    """Return each model's Cp along the upper side of `WING_SECTION`, behind the nose."""
    x, found = wing_views.upper_side(study.cases, WING_SECTION, *fields.values())
    even = np.linspace(0.08, 0.95, 120)
    return {
        name: Profile(even, np.interp(even, x, cp)) for name, cp in zip(fields, found, strict=True)
    }


def sharper_fronts(
    study: FieldStudy,
    condition: dict[str, float],
    profiles: Callable[[FieldStudy, dict[str, Array]], dict[str, Profile]],
) -> Answer:
    """Answer which model has the sharper front, along the line that `profiles` cuts out.

    Options: standard POD, neither, the front model.
    """
    point, settings = study.cases.space.condition(condition), study.default_settings
    fields = {name: study.predicted(name, settings, point)[0] for name in ("standard", "front")}
    return _steeper(*profiles(study, fields).values())
