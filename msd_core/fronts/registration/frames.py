"""Local frames that move with the fronts.

A case's frame is the set of shifts that move each of its neighbours onto it; the case is then
called the anchor. One frame for all cases would fail where fronts appear, reflect and cross. Frames
depend on neither σ nor the thresholds.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ...numerics.weighted_sum import weighted_sum
from ...support.arrays import Array
from ...support.rows import Layout, key_of
from ...support.workspace import Batch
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
    counts: (
        Any  # rows (pair, axis, *lattice) in 16 bits: shifts that move a neighbour onto its anchor
    )
    step: float  # a shift in cells is counts × step

    def __post_init__(self) -> None:
        # Compiled loops check no bounds, and frames may come from a damaged file.
        counts = self.counts
        has_cells = counts.size and counts.shape[-1] > 1
        if counts.dtype != np.int16 or not has_cells or counts.shape[1] != counts.ndim - 2:
            raise ValueError("the frames are not shifts")

    def shifts(self, pairs: slice) -> Array:
        """Return the shifts (pair, axis, *lattice) of some pairs, in cells."""
        return np.asarray(self.counts[pairs]) * np.float32(self.step)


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
    tracking, values = cases.places.tracking, cases.in_workspace.values
    shape = matching_shape(tracking.shape)
    (pictures,) = cases.workspace.fill(
        Batch(
            *("pictures", "Reading the fields", len(cases)),
            lambda case: [resized(tracking.to_lattice(values[case]), shape)],
            [Layout((len(cases.fields), *shape))],
            lambda case: (key_of(values, case),),
            cases.case_size,
        )
    )
    clock = clock_of(cases, pictures) or spread_start(cases.space)
    neighbourhood = neighbourhood_of(cases.space, clock)
    frames, mismatches = [], np.zeros(len(neighbourhood.pairs))
    for signs in _field_groups(np.asarray(pictures[spread_over(cases.space.points, _SAMPLED)])):
        found, residuals = _register_pairs(cases, pictures, signs, neighbourhood)
        frames.append(found)
        mismatches += residuals * len(found.fields) / len(signs)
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
    cases: Cases, pictures: Any, signs: Array, neighbourhood: Neighbourhood
) -> tuple[Frames, Array]:
    """Register each pair of neighbours, by the fields whose `signs` are not 0.

    Return the frames, and the RMS residual of each pair.
    """
    fields, wraps = np.flatnonzero(signs), cases.places.tracking.wraps
    shape = shift_shape(pictures.shape[2:])
    step, shifts = max(1 / 64, max(shape) / 30_000), (len(shape), *shape)
    # Order each pair by its conditions, so that the result does not depend on the cases' order.
    rank = np.lexsort(neighbourhood.conditions.T).argsort()
    is_reversed = np.diff(rank[neighbourhood.pairs])[:, 0] < 0
    ordered = np.where(is_reversed[:, None], neighbourhood.pairs[:, ::-1], neighbourhood.pairs)
    distinct, match_of = np.unique(ordered, axis=0, return_inverse=True)
    picture_key = cache(partial(key_of, pictures))

    def alike(case: int) -> Array:
        return pictures[case][fields] * signs[fields].reshape(-1, *[1] * len(shape))

    def as_counts(shift: Any) -> Array:
        return np.rint(np.divide(shift, step)).clip(-32767, 32767).astype(np.int16)

    (matches,) = cases.workspace.fill(
        Batch(
            *("matches", "Following the fronts", len(distinct)),
            lambda pair: [
                as_counts(match(alike(distinct[pair, 0]), alike(distinct[pair, 1]), wraps))
            ],
            [Layout((2, *shifts), "int16")],
            lambda pair: (signs, wraps, *map(picture_key, distinct[pair].tolist())),
            is_worth_keeping=True,
        )
    )

    def offsets_around(anchor: int) -> Array:
        """Return the neighbours' conditions in a scale that no case further away can change."""
        own = neighbourhood.conditions[neighbourhood.around(anchor)]
        offsets = neighbourhood.near(own[1:], own[0]) - own[0]
        sizes = np.abs(offsets).max(axis=0)
        return offsets[:, sizes > 0] / sizes[sizes > 0]

    def repair_and_measure(anchor: int) -> list[Array]:
        rows = neighbourhood.pairs_of(anchor)
        around = np.array([resized(alike(case), shape) for case in neighbourhood.around(anchor)])
        own = zip(match_of[rows], is_reversed[rows].astype(int), strict=True)
        matched = np.array([matches[pair][way] for pair, way in own]) * np.float32(step)
        repaired = _fill_unmatched_shifts(matched, around, offsets_around(anchor), wraps)
        residuals = (_each_moved(around[1:], repaired, wraps) - around[0]).reshape(len(matched), -1)
        return [as_counts(repaired), np.sqrt(np.square(residuals).mean(axis=1))]

    def inputs(anchor: int) -> tuple[Any, ...]:
        rows = neighbourhood.pairs_of(anchor)
        keys = [key_of(matches, pair) for pair in match_of[rows]]
        around = map(picture_key, neighbourhood.around(anchor).tolist())
        return keys, *around, is_reversed[rows], offsets_around(anchor)

    counts, residuals = cases.workspace.fill(
        Batch(
            *("frames", "Checking the frames", len(pictures), repair_and_measure),
            *([Layout(shifts, "int16"), Layout(())], inputs),
            sizes=np.bincount(neighbourhood.pairs[:, 0], minlength=len(pictures)).tolist(),
            is_worth_keeping=True,
        )
    )
    return Frames(fields, counts, step), np.asarray(residuals)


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
