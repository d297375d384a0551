"""What the data say to each question of the lesson. Only the stated move goes in, no slider."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..airfoil.body.metrics import relative_l2
from ..airfoil.body.wall_shocks import wall_shocks
from ..airfoil.decomposition.decompose import Decomposition, decompose
from ..airfoil.decomposition.idealized import mollify_step
from ..airfoil.models.prediction import Prediction
from ..airfoil.settings import Settings
from ..field_study import FieldStudy
from ..study import Study
from ..support.common import Array, MsdError
from . import moving_step
from .comparison import steepest_rise
from .field_views import relative_slopes
from .line_cut import line_cut
from .moves import Move

_ALIKE = 1.1  # figures within this factor count as equal
_STOPS, _HALVINGS = 9, 9
_JUMP = 0.01  # of the field's norm

Interval = tuple[tuple[float, Prediction], tuple[float, Prediction]]


@dataclass(frozen=True)
class Answer:
    """Which of the question's options holds, counted from 0, and the figures that show it."""

    option: int
    numbers: str


def sharper_model(study: Study, move: Move) -> Answer:
    """Standard POD, neither, or the refined model."""
    _check_moves(move)
    standard, refined = (
        study.model(name, Settings()).predict(**move.after) for name in ("standard", "refined")
    )
    if "upper" not in wall_shocks(refined.wall, refined.mach):
        raise MsdError("There is no shock on the upper side to compare.")
    (_, blended), (_, moved) = steepest_rise(standard), steepest_rise(refined)
    return Answer(
        _order(moved, blended),
        f"Cp rises by {moved:.0f} per chord there, against {blended:.0f} with standard POD.",
    )


def shape_of_projection(move: Move) -> Answer:
    """Exact, a stair, or a ramp."""
    found = moving_step.project_step(move.opening["position"], int(move.end))
    rises = np.count_nonzero(np.abs(np.diff(found.approximation)) > 1e-3)
    option = 0 if found.error < 1e-3 else 1 if rises <= len(moving_step.TRAINING_POSITIONS) else 2
    return Answer(option, f"It rises in {rises} steps, with an RMS error of {found.error:.0%}.")


def rise_of_ramp(move: Move) -> Answer:
    """It shrinks, stays or grows."""
    x = np.linspace(-1, 1, 801)
    before, after = (
        mollify_step(x, 0, settings=Settings(sigma=each)).mollified
        for each in (move.start, move.end)
    )
    slopes = np.diff(after).max() / np.diff(before).max()
    return Answer(
        _order(np.ptp(after), np.ptp(before)),
        f"It rises by {np.ptp(after):.0%} of the jump, at {slopes:.0%} of its earlier slope.",
    )


def drift_of_sum(study: Study, move: Move) -> Answer:
    """p̃ + p* drifts from p, or stays."""
    before, after = _decompositions(study, move)
    if not line_cut(before, move.opening["cut"]).supports:
        raise MsdError("No shock crosses the line.")
    change = np.abs(after.cp_mollified - before.cp_mollified).max()
    gap = (
        np.abs(sum(after.corrections.values(), after.mollified) - after.values).max() / after.scale
    )
    off = f"{gap:.0e}".replace("-", "\N{NON-BREAKING HYPHEN}")
    return Answer(
        int(gap < 1e-4), f"p̃ changes by up to {change:.2f} in Cp; the sum is off by {off}."
    )


def length_of_traces(study: Study, move: Move) -> Answer:
    """Shorter, the same, or longer."""
    before, after = (
        each.grid.dy * sum((~trace.is_bridge).sum() for trace in each.detection.traces.values())
        for each in _decompositions(study, move)
    )
    if not before:
        raise MsdError("No shock is detected.")
    return Answer(
        _order(after, before), f"The traces go from {before:.2f} to {after:.2f} chords in all."
    )


def steadier_view(study: Study, move: Move) -> Answer:
    """p* changes less as it lies, alike, or less in its frame."""
    training = study.training
    cases = [training.nearest(**each) for each in (move.opening, move.after)]
    both = [decompose(training[case], training, Settings()) for case in cases]
    if cases[0] == cases[1] or not all("I" in each.frames for each in both):
        raise MsdError("It has no two cases with a shock in sector I.")
    lying = _likeness(*(each.corrections["I"] for each in both))
    aligned = _likeness(*(each.aligned()["I"] for each in both))
    return Answer(
        _order(1 - lying, 1 - aligned),
        f"Before and after correlate by {lying:.2f} as they lie, and by {aligned:.2f} aligned.",
    )


def worth_of_corrections(study: Study, move: Move) -> Answer:
    """The paper's model beats the standard one from the start, only with them, or never."""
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
        f"The error goes from {alone:.1%} to {whole:.1%}; the standard model's is {theirs:.1%}.",
    )


def jumping_model(study: Study, move: Move) -> Answer:
    """The paper's model, ours, neither, or both."""
    _check_moves(move)
    paper, ours = (_largest_jump(study, name, move) for name in ("paper", "refined"))
    option = {(True, False): 0, (False, True): 1, (False, False): 2}.get(
        (paper > _JUMP, ours > _JUMP), 3
    )
    return Answer(
        option, f"The largest sudden change is {paper:.1%} of the field, and {ours:.1%} in ours."
    )


def _largest_jump(study: Study, name: str, move: Move) -> float:
    """The largest change of p* along the move that remains while its interval is halved."""
    model = study.model(name, Settings())

    def at(value: float) -> tuple[float, Prediction]:
        return value, model.predict(**move.opening | {move.name: value})

    def change(ends: Interval) -> tuple[bool, float]:
        (_, first), (_, second) = ends
        size = np.linalg.norm(first.cp_sharp - second.cp_sharp) / np.linalg.norm(first.cp)
        return first.corrections.keys() != second.corrections.keys(), float(size)

    def narrowed(ends: Interval) -> float:
        for _ in range(_HALVINGS):
            middle = at((ends[0][0] + ends[1][0]) / 2)
            ends = max((ends[0], middle), (middle, ends[1]), key=change)
        return change(ends)[1]

    stops = map(at, np.linspace(move.start, move.end, _STOPS).tolist())
    return max(map(narrowed, pairwise(stops)))


def _decompositions(study: Study, move: Move) -> list[Decomposition]:
    case = study.snapshots.nearest(**_condition(study, move))
    return [study.decompose(case, Settings().pushed(move.name, v)) for v in (move.start, move.end)]


def _condition(study: Study, move: Move) -> dict[str, float]:
    return {name: move.opening[name] for name in study.snapshots.space.names}


def _check_moves(move: Move) -> None:
    if move.start == move.end:
        raise MsdError("Its cases leave no room for a move.")


def _order(value: float, reference: float) -> int:
    """0, 1 or 2, for less, alike or more."""
    return int(_ALIKE * value >= reference) + int(value > _ALIKE * reference)


def _likeness(first: Array, second: Array) -> float:
    return float(np.vdot(first, second) / (np.linalg.norm(first) * np.linalg.norm(second) or 1))


def sharper_fronts(study: FieldStudy, condition: dict[str, float]) -> Answer:
    """Standard POD, neither, or the front model: by the first field's slopes where it changes."""
    space, cases, settings = study.cases.space, study.training, study.default_settings
    point = space.condition(condition)
    first, second = cases.values[cases.space.distances(condition).argsort()[:2], 0]
    is_moving = np.abs(first - second) > 0.5
    found = (study.predicted(name, settings, point)[0] for name in ("standard", "front"))
    blended, moved = (
        np.quantile(relative_slopes(study, 0, each)[is_moving], 0.95) for each in found
    )
    return Answer(
        _order(moved, blended),
        f"Where they pass, its fronts are {moved / blended:.1f} times as steep as standard POD's.",
    )
