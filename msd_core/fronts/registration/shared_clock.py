"""Finding a clock that the runs share, and checking that it helps.

A stronger blast reaches the wall sooner. At one time two runs then show different fronts, which no
shift in space can match. At the same reading of a shared clock they show the same ones.
"""

from typing import Any

import numpy as np

from ...numerics.parameters import Space
from ...support.arrays import Array
from ...support.rows import Layout, key_of
from ...support.threads import map_threads
from ...support.workspace import Batch
from ..data.cases import Cases
from ..data.clock import Clock
from ..data.neighbours import Neighbourhood, neighbourhood_of
from ..decomposition.survey import spread_over
from .matching import match, shift_shape
from .resizing import resized
from .timing import TimeMap, outline_of, time_map
from .warping import composed, inverse, moved_linearly

_FEWEST_TIMES = 6  # in every run
_KNOTS = 65
_PROMISING = 0.8  # a clock is tried if it leaves less than this share of the runs' misfit
_CLEAR_GAIN = 0.9  # and kept if it leaves less than this share of the error of a left-out run
_MOST_NEIGHBOURS = 4
_TRIALS = {1: 48, 2: 8, 3: 4}  # by dimension, since lines are registered far more quickly


def clock_of(cases: Cases, pictures: Any) -> Clock | None:
    """Return the clock that the runs share, if leaving whole runs out shows that it helps.

    `pictures` (case, field, *lattice) are the cases at the resolution of their registration.
    """
    if cases.clock != "auto":
        return cases.clock
    space = cases.space
    axis = next((k for k, each in enumerate(space.parameters) if each.is_time), None)
    if axis is None or space.periods.any() or not space.varies[axis]:
        return None
    numbers, times = space.runs(axis), space.coordinates[:, axis]
    runs = [np.flatnonzero(numbers == each) for each in range(numbers.max() + 1)]
    runs = [each[times[each].argsort()] for each in runs]
    # A few single cases beside the runs take their readings from the spline.
    runs = [each for each in runs if len(each) >= _FEWEST_TIMES]
    if len(runs) < 3 or sum(map(len, runs)) < 0.8 * len(cases):
        return None
    heads = space.points[[each[0] for each in runs]]
    heads[:, axis] = space.low[axis]
    among = neighbourhood_of(Space(space.parameters, heads))
    clock, misfit = _aligned(cases, pictures, runs, among, axis)
    if misfit < _PROMISING and _helps(cases, pictures, runs, among, clock):
        return clock
    return None


def _aligned(
    cases: Cases, pictures: Any, runs: list[Array], among: Neighbourhood, axis: int
) -> tuple[Clock, float]:
    """Chain the maps between neighbouring runs, outward from the middle one.

    Return the clock, and the share of the misfit between neighbours that it leaves.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    wraps, times = cases.places.tracking.wraps, cases.space.coordinates[:, axis]
    (outlines,) = cases.workspace.fill(
        Batch(
            *("outlines", "Timing the runs", len(cases)),
            lambda case: [outline_of(pictures[case], wraps)],
            [Layout((first := outline_of(pictures[0], wraps)).shape, first.dtype.name)],
            lambda case: (key_of(pictures, case), wraps),
        )
    )
    steps = among.in_steps(among.conditions)
    middle = int(np.square(steps - steps.mean(axis=0)).sum(axis=1).argmin())
    # With squared lengths, the shortest path takes the smallest steps.
    distances, parents = dijkstra(
        np.square(steps[:, None] - steps).sum(axis=2), indices=middle, return_predecessors=True
    )
    knots = np.linspace(times.min(), times.max(), _KNOTS)
    readings, shares = np.tile(knots, (len(runs), 1)), []
    for run in distances.argsort()[1:]:
        own, other = runs[run], runs[parents[run]]
        likeness = np.asarray(outlines[own]) @ np.asarray(outlines[other]).T
        to_parent, share = time_map(times[own], times[other], 1 - likeness)
        readings[run] = TimeMap(knots, readings[parents[run]])(to_parent(knots))
        shares.append(share)
    return Clock(axis, among.conditions, knots, readings), float(np.mean(shares))


def _helps(
    cases: Cases, pictures: Any, runs: list[Array], among: Neighbourhood, clock: Clock
) -> bool:
    """Return whether a sample of cases is clearly better predicted from other runs by the clock."""
    conditions, axis = cases.space.coordinates, clock.axis
    readings = clock.shared(conditions)[:, axis]
    is_end = (clock.runs == clock.runs.min(axis=0)) | (clock.runs == clock.runs.max(axis=0))
    inner = np.flatnonzero(is_end.sum(axis=1) == is_end.sum(axis=1).min())
    candidates = np.concatenate([np.c_[np.full(len(runs[k]), k), runs[k]] for k in inner])

    def errors(trial: Array) -> list[float]:
        run, case = trial.tolist()
        others = among.around(run)[1:]
        gaps = np.linalg.norm(
            among.in_steps(clock.runs[others]) - among.in_steps(clock.runs[[run]]), axis=1
        )
        others = others[gaps.argsort(stable=True)[:_MOST_NEIGHBOURS]]
        weights = among.weights(others, clock.runs[run], run)
        without = clock.of_runs(np.arange(len(runs)) != run)
        found = []
        for times, now in (
            (readings, without.shared(conditions[case])[axis]),
            (conditions[:, axis], conditions[case, axis]),
        ):
            chosen, shares = _around_time([runs[k] for k in others], weights, times, now)
            found.append(
                _error_of_moving(np.asarray(pictures[chosen]), shares, pictures[case], cases)
            )
        return found

    trials = candidates[spread_over(conditions[candidates[:, 1]], _TRIALS[pictures.ndim - 2])]
    with_clock, without_clock = np.mean(map_threads(errors, trials, "Checking the clock"), axis=0)
    return bool(with_clock < _CLEAR_GAIN * without_clock)


def _around_time(
    runs: list[Array], weights: Array, times: Array, now: float
) -> tuple[Array, Array]:
    """Return each run's cases before and after a time, and their weights, the largest first."""
    cases, shares = [], []
    for run, weight in zip(runs, weights, strict=True):
        place = float(np.interp(now, times[run], np.arange(len(run))))
        cases += run[[int(place), min(int(place) + 1, len(run) - 1)]].tolist()
        shares += [weight * (1 - place % 1), weight * (place % 1)]
    order = np.argsort(shares)[::-1]
    order = order[np.abs(shares)[order] > 1e-6]
    return np.take(cases, order), np.take(shares, order)


def _error_of_moving(known: Array, weights: Array, truth: Array, cases: Cases) -> float:
    """Return the error of the weighted sum of some pictures, once their fronts have been moved."""
    wraps, shape = cases.places.tracking.wraps, shift_shape(truth.shape[1:])
    shifts = np.zeros((len(known), len(shape), *shape), "f4")
    for shift, each in zip(shifts[1:], known[1:], strict=True):
        shift[:] = match(known[0], each, wraps)[0]
    to_truth = inverse(np.tensordot(weights.astype("f4"), shifts, 1), wraps)
    moves = composed(shifts, to_truth, wraps)
    moved = [
        moved_linearly(resized(each, shape), move, wraps)
        for each, move in zip(known, moves, strict=True)
    ]
    truth = resized(truth, shape)
    return float(np.linalg.norm(np.tensordot(weights, moved, 1) - truth) / (truth.std() + 1e-9))
