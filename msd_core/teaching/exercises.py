"""The exercises that follow the lesson. Every number in a task or an answer is computed here."""

from dataclasses import dataclass

import numpy as np

from ..airfoil.data.snapshots import Snapshots
from ..airfoil.decomposition.decompose import decompose
from ..airfoil.decomposition.idealized import mollify_step
from ..airfoil.settings import Settings
from ..numerics.pod import analyse
from . import moves, moving_step
from .playground import SIGMAS, SPACINGS, X, errors_by_spacing, predict_midway

_GOOD, _FAILED = 0.02, 0.4  # errors in the playground, as shares of the jump


@dataclass(frozen=True)
class Exercise:
    """A task, and its answer with the reason for it."""

    task: str
    answer: str


def exercises(snapshots: Snapshots) -> list[Exercise]:
    """Return the exercises. The last two are on these cases, and need a shock in them."""
    on_a_line = _stair, _slope, _remainder, _modes, _widest_spacing, _failure, _widest_kernel
    on_the_airfoil = _size_of_correction(snapshots), _spacing_of_cases(snapshots)
    return [*(each() for each in on_a_line), *filter(None, on_the_airfoil)]


def _stair() -> Exercise:
    wide, narrow = 0.2, 0.05
    first, second = (
        np.sqrt(np.mean((found.standard - found.truth) ** 2))
        for found in (predict_midway(spacing, Settings().sigma) for spacing in (wide, narrow))
    )
    return Exercise(
        f"On a line of length 1, two cases have unit jumps {wide:g} apart. Midway, standard POD "
        f"predicts their mean. Find its RMS error. What is it if they lie {narrow:g} apart?",
        f"{first:.1%} and {second:.1%}. The mean is wrong by half the jump all the way between the "
        "cases, so the error is half the root of their spacing.",
    )


def _slope() -> Exercise:
    jump, sigma = 0.6, 0.05
    first, second = (
        jump * mollify_step(X, 0.5, settings=Settings(sigma=each)).density.max()
        for each in (sigma, 2 * sigma)
    )
    return Exercise(
        f"A shock has Δp = {jump:g}. Estimate the steepest slope of p̃ at σ = {sigma:g} and at "
        f"σ = {2 * sigma:g}. Take the PDF to be a bell of width σ.",
        f"{first:.1f} and {second:.1f}. The slope is Δp times the PDF. A bell of area 1 peaks near "
        f"{first * sigma / jump:.1f}/σ.",
    )


def _remainder() -> Exercise:
    sharp = mollify_step(X, 0.5).sharp
    return Exercise(
        "Sketch p* = p − p̃ for a unit jump. What are its least and its largest value? What is its "
        "integral?",
        f"{sharp.min():.1f} just ahead of the jump and {sharp.max():.1f} just behind it, at any σ. "
        f"The two lobes cancel, and the integral is {abs(sharp.mean()):.3f}.",
    )


def _modes() -> Exercise:
    steps = [mollify_step(X, position) for position in moving_step.TRAINING_POSITIONS]
    jumps, ramps = (
        analyse([getattr(each, part) for each in steps]).rank_for(0.99)
        for part in ("values", "mollified")
    )
    return Exercise(
        f"Step 1 has {len(steps)} jumps. Guess how many POD modes hold 99% of their energy, and "
        f"how many do so for their ramps at σ = {Settings().sigma:g}.",
        f"{jumps} for the jumps and {ramps} for the ramps. Neighbouring ramps overlap, so a few "
        "shapes make them all.",
    )


def _widest_spacing() -> Exercise:
    sigma = 0.05
    first, second = (
        SPACINGS[errors_by_spacing(each)[0] < _GOOD].max() for each in (sigma, 2 * sigma)
    )
    return Exercise(
        f"In the playground, find the widest spacing with an error under {_GOOD:.0%}, at "
        f"σ = {sigma:g} and at σ = {2 * sigma:g}. State a rule.",
        f"{first:g} and {second:g}. The error depends on the spacing divided by σ, so the cases "
        f"may lie {first / sigma:.1f} σ apart.",
    )


def _failure() -> Exercise:
    sigma = 0.02
    spacing = SPACINGS[errors_by_spacing(sigma)[0] > _FAILED].min()
    return Exercise(
        f"Make the method fail. At σ = {sigma:g}, from which spacing on is its error above "
        f"{_FAILED:.0%}? Which part is at fault, p̃ or p*?",
        f"From {spacing:g}, which is {spacing / sigma:.0f} σ. The fault is in p̃: the two ramps no "
        "longer overlap, so their mean is a stair. The moved p* fits a single ramp.",
    )


def _widest_kernel() -> Exercise:
    spacing = SPACINGS[0]
    errors = np.array([predict_midway(spacing, sigma).error for sigma in SIGMAS])
    return Exercise(
        f"Is a wider σ always better? Try it at a spacing of {spacing:g}.",
        f"The error is least at σ = {SIGMAS[errors.argmin()]:g}, with {errors.min():.2%}, and is "
        f"{errors[-1]:.2%} at σ = {SIGMAS[-1]:g}. A wide p* reaches the end of the line, and "
        "moving it leaves a gap there.",
    )


def _size_of_correction(snapshots: Snapshots) -> Exercise | None:
    snapshot = snapshots[snapshots.nearest(**moves.opening_condition(snapshots))]
    sigma = Settings().sigma
    first, second = (
        np.linalg.norm(parts.cp_sharp) / np.linalg.norm(parts.cp)
        for parts in (
            decompose(snapshot, snapshots.train, Settings(sigma=each))
            for each in (sigma, 2 * sigma)
        )
    )
    if not first:
        return None
    return Exercise(
        f"For the airfoil at {snapshot.case.label}, the L2 norm of p* is {first:.1%} of that of Cp "
        f"at σ = {sigma:g}. Estimate it at σ = {2 * sigma:g}.",
        f"It is {second:.1%}. Lobes of the same height and twice the width would give √2 times as "
        f"much, or {np.sqrt(2) * first:.1%}. A real shock is also spread along its length.",
    )


def _spacing_of_cases(snapshots: Snapshots) -> Exercise | None:
    training, (move, _) = snapshots.train, moves.travelling_shock(snapshots)
    ends = [training.nearest(**each) for each in (move.opening, move.after)]
    frames = [decompose(training[case], training, Settings()).frames.get("I") for case in ends]
    places = [frame.centre[0] for frame in frames if frame]
    if ends[0] == ends[1] or len(places) < 2:
        return None
    along = (move.opening | {move.name: value} for value in move.stops(50))
    gaps = len({training.nearest(**each) for each in along}) - 1
    spacing, sigma = abs(places[1] - places[0]) / gaps, Settings().sigma
    return Exercise(
        f"In step 5 the shock moves from x/c = {places[0]:.2f} to {places[1]:.2f}. The slider "
        f"meets {gaps + 1} cases on the way, with the first and the last. Is σ = {sigma:g} wide "
        "enough for them?",
        f"The shocks lie {spacing:.3f} apart on average, or {spacing / sigma:.1f} σ. There the "
        f"playground's error is {predict_midway(spacing, sigma).error:.1%} of the jump.",
    )
