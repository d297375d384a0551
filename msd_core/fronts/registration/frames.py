"""Local frames that move with the fronts.

A case's frame is the set of shifts that move each of its neighbours onto it; the case is then
called the anchor. One frame for all cases would fail where fronts appear, reflect and cross. Frames
depend on neither σ nor the thresholds.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...numerics.weighted_sum import weighted_sum
from ...support.arrays import Array
from ...support.threads import map_threads
from ..data.cases import Cases
from ..data.clock import Clock, spread_start
from ..data.neighbours import Neighbourhood, neighbourhood_of
from ..decomposition.survey import spread_over
from ..geometry.tracking import Tracking, Wraps
from .matching import match, matching_shape, shift_shape
from .resizing import resized
from .shared_clock import clock_of
from .warping import blurred, composed, inverse, moved_linearly

_MIN_CORRELATION = 0.6  # fields whose gradients correlate more than this share frames
_SAMPLED = 24  # cases used to measure that correlation
_MATCH_WIDTH = {1: 16.0, 2: 4.0, 3: 2.0}  # cells over which a match is judged, by dimension
_HALF_CONFIDENCE_RESIDUAL = 0.3  # at this relative residual, a shift's confidence is 1/2
_OWN_FRAME_WEIGHT = 8.0  # in an anchor's mean shift, its own frame counts this many times more


@dataclass(frozen=True, eq=False)
class Frames:
    """The shifts between all pairs of neighbours, for one group of fields whose fronts coincide."""

    fields: Array  # the indices of the group's fields
    counts: Array  # (pair, axis, *lattice) in 16 bits: shifts that move a neighbour onto its anchor
    step: float  # a shift in cells is counts × step

    def __post_init__(self) -> None:
        # Compiled loops check no bounds, and frames may come from a damaged file.
        counts = self.counts
        has_cells = counts.size and counts.shape[-1] > 1
        if counts.dtype != np.int16 or not has_cells or counts.shape[1] != counts.ndim - 2:
            raise ValueError("the frames are not shifts")

    def shifts(self, pairs: slice) -> Array:
        """Return the shifts (pair, axis, *lattice) of some pairs, in cells."""
        return self.counts[pairs] * np.float32(self.step)


@dataclass(frozen=True, eq=False)
class Registration:
    """The cases' neighbours, the frames of each group of fields, and each pair's residual."""

    neighbourhood: Neighbourhood
    frames: tuple[Frames, ...]
    mismatches: Array  # (pair): the RMS residual after shifting, in standardized units
    clock: Clock | None = None  # if there is one, the neighbourhood's times are its readings

    @property
    def shared_clock(self) -> Clock | None:
        return self.clock if self.clock and self.clock.is_shared else None

    def placed(self, conditions: Array) -> Array:
        """Return conditions (..., parameter) as the neighbourhood knows them."""
        return self.clock.shared(conditions) if self.clock else conditions

    def frames_of(self, field: int) -> Frames:
        return next(each for each in self.frames if field in each.fields)


class Contribution(NamedTuple):
    """The weight and the shift with which one case's p* enters a prediction."""

    weight: float
    shift: Array
    share: float = 1.0  # that of the anchors which use the case. It falls to 0 as the case leaves


def sources(
    neighbourhood: Neighbourhood,
    frames: Frames,
    condition: Array,
    tracking: Tracking,
    map_anchors: Callable[..., Iterable[Any]] = map,
    precision: type = np.float32,
) -> dict[int, Contribution]:
    """Return the weight and shift of each case that contributes at a condition, by its index.

    Each anchor interpolates its neighbours' shifts to the condition, which gives the shift that
    moves the anchor there. Composing the two moves each neighbour there too. A case that gets
    shifts from several anchors takes their weighted mean, so that it is resampled only once.
    `map_anchors` may share the anchors among threads.
    """
    shares = neighbourhood.anchors(condition)
    splines = {anchor: neighbourhood.frame_weights(anchor, condition) for anchor in shares}

    def shifts_around(anchor: int) -> list[Array]:
        to_anchor = frames.shifts(neighbourhood.pairs_of(anchor))
        to_condition = _to_condition(splines[anchor][1:].astype(precision), to_anchor, tracking)
        return [to_condition, *composed(to_anchor, to_condition, tracking.wraps)]

    weights, presence = defaultdict[int, float](float), defaultdict[int, float](float)
    votes = defaultdict[int, list[tuple[float, Array]]](list)
    for anchor, shifts in zip(shares, map_anchors(shifts_around, shares), strict=True):
        cases, share = neighbourhood.around(anchor).tolist(), shares[anchor]
        for case, weight, shift in zip(cases, splines[anchor].tolist(), shifts, strict=True):
            weights[case] += share * weight
            presence[case] += share
            votes[case].append((share * (_OWN_FRAME_WEIGHT if case == anchor else 1), shift))
    return {
        case: Contribution(weights[case], _weighted_mean(votes[case]), presence[case])
        for case in votes
    }


def _weighted_mean(votes: list[tuple[float, Array]]) -> Array:
    """Return the mean of some shifts, each of which comes with its weight. They are overwritten."""
    (total, mean), *others = votes
    for weight, shift in others:
        total += weight
        shift -= mean
        shift *= weight / total
        mean += shift
    return mean


def sources_without(
    neighbourhood: Neighbourhood, frames: Frames, case: int, weights: Array, tracking: Tracking
) -> dict[int, Contribution]:
    """Return the contributions that predict a training case from its neighbours alone.

    `weights` has one entry per neighbour. The case's frame is used, but its values are not.
    """
    used = np.flatnonzero(weights)
    to_anchor = frames.shifts(neighbourhood.pairs_of(case))[used]
    to_condition = _to_condition(weights[used], to_anchor, tracking)
    found = map(
        Contribution, weights[used].tolist(), composed(to_anchor, to_condition, tracking.wraps)
    )
    return dict(zip(neighbourhood.around(case)[1:][used].tolist(), found, strict=True))


def _to_condition(weights: Array, shifts: Array, tracking: Tracking) -> Array:
    """Return the shift that moves an anchor to the condition where its neighbours have `weights`.

    On uneven lines, the neighbours' `shifts` add up as distances.
    """
    stretch = tracking.stretch
    if stretch:
        return inverse(stretch.weighted_shift(weights, shifts), tracking.wraps)
    return inverse(weighted_sum(weights, np.arange(len(weights)), shifts), tracking.wraps)


def registration_of(cases: Cases) -> Registration:
    """Return the registration of all neighbouring cases, from the cache if it is there."""
    return cases.cached_on_disk(Registration, "registration", lambda: _register(cases))


def _register(cases: Cases) -> Registration:
    tracking = cases.places.tracking
    shape = matching_shape(tracking.shape)

    def picture(case: int) -> Array:
        return resized(cases.on_lattice(case), shape)

    pictures = np.array(map_threads(picture, range(len(cases)), "Reading the fields"))
    clock = clock_of(cases, pictures) or spread_start(cases.space)
    neighbourhood = neighbourhood_of(cases.space, clock)
    frames, mismatches = [], np.zeros(len(neighbourhood.pairs))
    for signs in _field_groups(pictures[spread_over(cases.space.points, _SAMPLED)]):
        fields = np.flatnonzero(signs)
        alike = pictures[:, fields] * signs[fields].reshape(-1, *[1] * len(shape))
        found, residuals = _register_pairs(fields, alike, neighbourhood, tracking.wraps)
        frames.append(found)
        mismatches += residuals * len(fields) / len(signs)
    return Registration(neighbourhood, tuple(frames), mismatches, clock)


def _field_groups(sample: Array) -> list[Array]:
    """Group the fields whose gradients correlate, from a sample (case, field, *lattice).

    Return one array (field) per group: 1 for a member, −1 for a member whose gradient has the
    opposite sign, and 0 for the other fields.
    """
    sample = np.moveaxis(sample - sample.mean(axis=0), 1, 0)  # what stands still needs no frame
    axes = range(2, sample.ndim)
    steps = np.hstack([np.diff(sample, axis=axis).reshape(len(sample), -1) for axis in axes])
    products = steps.astype(float) @ steps.T
    sizes = np.sqrt(products.diagonal()) + 1e-30
    correlation, groups, is_free = products / np.outer(sizes, sizes), [], np.ones(len(sizes), bool)
    np.fill_diagonal(correlation, 1)
    for leader in np.argsort(-sizes).tolist():
        if is_free[leader]:
            is_member = is_free & (np.abs(correlation[leader]) > _MIN_CORRELATION)
            groups.append((is_member * np.sign(correlation[leader])).astype(np.float32))
            is_free &= ~is_member
    return groups


def _register_pairs(
    fields: Array, pictures: Array, neighbourhood: Neighbourhood, wraps: Wraps
) -> tuple[Frames, Array]:
    """Register each pair of neighbours. Return the frames, and the RMS residual of each pair."""
    pairs, shape = neighbourhood.pairs, shift_shape(pictures.shape[2:])
    step = max(1 / 64, max(shape) / 30_000)
    index = {(a, b): k for k, (a, b) in enumerate(pairs.tolist())}
    frames = Frames(fields, np.empty((len(pairs), len(shape), *shape), dtype=np.int16), step)

    def store(pair: int | slice, shift: Array) -> None:
        frames.counts[pair] = np.rint(shift / step).clip(-32767, 32767)

    def register(pair: tuple[int, int]) -> None:
        found = match(pictures[pair[0]], pictures[pair[1]], wraps)
        for ordered, shift in zip((pair, pair[::-1]), found, strict=True):
            if ordered in index:
                store(index[ordered], shift)

    def repair_and_measure(anchor: int) -> Array:
        cases, rows = neighbourhood.around(anchor), neighbourhood.pairs_of(anchor)
        points = neighbourhood.spline(cases, anchor).points
        around = np.array([resized(each, shape) for each in pictures[cases]])
        shifts = _fill_unmatched_shifts(frames.shifts(rows), around, points[1:] - points[0], wraps)
        store(rows, shifts)
        residuals = _each_moved(around[1:], shifts, wraps) - around[0]
        return np.sqrt(np.square(residuals).reshape(len(shifts), -1).mean(axis=1))

    # Order each pair by its conditions, so that the result does not depend on the cases' order.
    rank = np.lexsort(neighbourhood.conditions.T).argsort()
    distinct = sorted({(a, b) if rank[a] < rank[b] else (b, a) for a, b in index})
    map_threads(register, distinct, "Following the fronts")
    return frames, np.hstack(
        map_threads(repair_and_measure, range(len(pictures)), "Checking the frames")
    )


def _each_moved(pictures: Array, shifts: Array, wraps: Wraps) -> Array:
    """Return each case's fields moved by that case's own shift."""
    return np.array([moved_linearly(*each, wraps) for each in zip(pictures, shifts, strict=True)])


def _fill_unmatched_shifts(shifts: Array, pictures: Array, offsets: Array, wraps: Wraps) -> Array:
    """Return an anchor's shifts (neighbour, axis, *lattice), repaired where a match is poor.

    A neighbour may lack one of the anchor's fronts. There, its shift is replaced by a linear fit to
    the other neighbours' shifts. `pictures` holds the anchor and then its neighbours, and `offsets`
    (neighbour, parameter) the neighbours' conditions relative to the anchor's.
    """
    blur = partial(blurred, width=_MATCH_WIDTH[len(wraps)], wraps=wraps)
    details = pictures - blur(pictures)
    moved = _each_moved(details[1:], shifts, wraps)
    misfit = blur(np.square(moved - details[0]).mean(axis=1))
    energy = blur((np.square(moved) + np.square(details[0])).mean(axis=1)) + 1e-4
    confidence = 1 / (1 + np.square(misfit / energy / _HALF_CONFIDENCE_RESIDUAL))
    # At each node, fit shift = offset · velocity by weighted least squares.
    weights, parameters = np.square(confidence, dtype=float) + 1e-6, offsets.shape[1]
    normal = np.tensordot(weights, offsets[:, :, None] * offsets[:, None], (0, 0))
    right_side = np.moveaxis(np.tensordot(weights[:, None] * shifts, offsets, (0, 0)), 0, -1)
    velocity = np.linalg.solve(normal + 1e-9 * np.eye(parameters), right_side)
    linear_shift = np.moveaxis(np.tensordot(offsets, velocity, (1, -2)), -1, 1)
    return (linear_shift + confidence[:, None] * (shifts - linear_shift)).astype(np.float32)
