"""Local frames that move with the fronts: every case's neighbours, registered to it.

One frame for all cases would fail where fronts appear, reflect and cross. Frames depend on neither
σ nor the thresholds.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...meshes.stretch import Stretch
from ...support.common import Array, map_threads
from ..data.cases import Cases
from ..data.neighbours import Neighbourhood, neighbourhood_of
from ..decomposition.survey import spread_over
from . import optical_flow
from .line_matching import match_lines
from .warping import blurred, inverse, moved_linearly

_ALIKE = 0.6  # the correlation of their gradients from which fields share frames
_SAMPLED = 24  # cases, to find that
_DETAIL = {1: 16.0, 2: 4.0}  # cells of a frame over which a match is judged, by dimension
_DOUBTED = 0.3  # the relative mismatch at which a shift is half believed
_OWN = 8.0  # how much more an anchor's frame counts for itself than for its neighbours


@dataclass(frozen=True, eq=False)
class Frames:
    """For fields whose fronts lie together."""

    fields: Array  # their indices
    counts: Array  # (pair, y, x, [dx, dy]) in 16 bits: shifts that move a neighbour onto its anchor
    step: float  # cells for each count

    def __post_init__(self) -> None:
        # Compiled loops trust these, and frames may come from a file.
        if self.counts.dtype != np.int16 or self.counts.shape[3:] != (2,) or not self.counts.size:
            raise ValueError("the frames are not shifts")

    def shifts(self, pairs: slice) -> Array:
        """(pair, y, x)."""
        return (self.counts[pairs] * np.float32(self.step)).view(np.complex64)[..., 0]


@dataclass(frozen=True, eq=False)
class Registration:
    neighbourhood: Neighbourhood
    frames: tuple[Frames, ...]
    mismatches: Array  # (pair): what a shift leaves unmatched, against the fields' spread

    def frames_of(self, field: int) -> Frames:
        return next(each for each in self.frames if field in each.fields)


class Contribution(NamedTuple):
    """What one case adds to a prediction."""

    weight: float
    shift: Array


def sources(
    neighbourhood: Neighbourhood, frames: Frames, condition: Array, stretch: Stretch | None
) -> dict[int, Contribution]:
    """Each anchor's spline moves its frame to the condition, and so places its neighbours there.

    A case that several anchors place goes to their mean, so that it is resampled only once.
    """
    weights, totals, shifts = dict[int, float](), dict[int, float](), dict[int, Array]()
    for anchor, share in neighbourhood.anchors(condition).items():
        cases, own = neighbourhood.around(anchor), frames.shifts(neighbourhood.pairs_of(anchor))
        local = neighbourhood.spline(cases).weights(condition[None])[0]
        back = inverse(_weighted(local[1:].astype(np.float32), own, stretch))
        placed = [back, *(back + moved_linearly(own, back))]
        for case, weight, shift in zip(cases.tolist(), local.tolist(), placed, strict=True):
            say = share * (_OWN if case == anchor else 1)
            weights[case], totals[case] = (
                weights.get(case, 0) + share * weight,
                totals.get(case, 0) + say,
            )
            shifts[case] = shifts.get(case, 0) + say * shift
    return {case: Contribution(weights[case], shifts[case] * (1 / totals[case])) for case in shifts}


def sources_without(
    neighbourhood: Neighbourhood, frames: Frames, case: int, weights: Array, stretch: Stretch | None
) -> dict[int, Contribution]:
    """At a case's own condition, from its weighted neighbours. It only lends them its frame."""
    used = np.flatnonzero(weights)
    own = frames.shifts(neighbourhood.pairs_of(case))[used]
    back = inverse(_weighted(weights[used], own, stretch))
    found = map(Contribution, weights[used].tolist(), back + moved_linearly(own, back))
    return dict(zip(neighbourhood.around(case)[1:][used].tolist(), found, strict=True))


def _weighted(weights: Array, shifts: Array, stretch: Stretch | None) -> Array:
    return stretch.weighted_shift(weights, shifts) if stretch else np.tensordot(weights, shifts, 1)


def registration_of(cases: Cases) -> Registration:
    return cases.cached_on_disk(Registration, "registration", lambda: _register(cases))


def _register(cases: Cases) -> Registration:
    neighbourhood, lattice = neighbourhood_of(cases.space), cases.places.tracking.lattice
    shape = lattice.shape if lattice.is_line else optical_flow.picture_shape(lattice.shape)

    def picture(case: int) -> Array:
        fields = cases.on_lattice(case)
        return fields if lattice.is_line else optical_flow.pictures(fields, shape)

    pictures = np.array(map_threads(picture, range(len(cases)), "Reading the fields"))
    frames, mismatches = [], np.zeros(len(neighbourhood.pairs))
    for signs in _groups(pictures[spread_over(cases.space.points, _SAMPLED)]):
        fields = np.flatnonzero(signs)
        found, own = _frames(fields, pictures[:, fields] * signs[fields, None, None], neighbourhood)
        frames.append(found)
        mismatches += own * len(fields) / len(signs)
    return Registration(neighbourhood=neighbourhood, frames=tuple(frames), mismatches=mismatches)


def _groups(sample: Array) -> list[Array]:
    """For each group, the sign with which every field joins it, or zero."""
    sample = np.moveaxis(sample - sample.mean(axis=0), 1, 0)  # what stands still needs no frame
    steps = np.hstack([np.diff(sample, axis=axis).reshape(len(sample), -1) for axis in (2, 3)])
    products = steps.astype(float) @ steps.T
    sizes = np.sqrt(products.diagonal()) + 1e-30
    likeness, groups, is_free = products / np.outer(sizes, sizes), [], np.ones(len(sizes), bool)
    np.fill_diagonal(likeness, 1)
    for leader in np.argsort(-sizes).tolist():
        if is_free[leader]:
            is_member = is_free & (np.abs(likeness[leader]) > _ALIKE)
            groups.append((is_member * np.sign(likeness[leader])).astype(np.float32))
            is_free &= ~is_member
    return groups


def _frames(fields: Array, pictures: Array, neighbourhood: Neighbourhood) -> tuple[Frames, Array]:
    """Also the mismatch of each pair."""
    pairs, shape = neighbourhood.pairs, pictures.shape[2:]
    step, index = (
        max(1 / 64, max(shape) / 30_000),
        {(a, b): k for k, (a, b) in enumerate(pairs.tolist())},
    )
    frames = Frames(fields, np.empty((len(pairs), *shape, 2), dtype=np.int16), step)
    match = match_lines if shape[0] == 1 else optical_flow.match_pictures

    def keep(pair: int | slice, shift: Array) -> None:
        frames.counts[pair] = np.rint(np.stack([shift.real, shift.imag], -1) / step).clip(
            -32767, 32767
        )

    def register(pair: tuple[int, int]) -> None:
        found = match(pictures[pair[0]], pictures[pair[1]])
        for ordered, shift in zip((pair, pair[::-1]), found, strict=True):
            if ordered in index:
                keep(index[ordered], shift)

    def finish(anchor: int) -> Array:
        cases, own = neighbourhood.around(anchor), neighbourhood.pairs_of(anchor)
        points = neighbourhood.spline(cases).points
        shifts = _mended(frames.shifts(own), pictures[cases], points[1:] - points[0])
        keep(own, shifts)
        left = np.array(list(map(moved_linearly, pictures[cases[1:]], shifts))) - pictures[anchor]
        return np.sqrt(np.square(left).mean(axis=(1, 2, 3)))

    # Each pair in the order of its conditions, so that the order of the cases does not matter.
    turn = np.lexsort(neighbourhood.conditions.T).argsort()
    distinct = sorted({(a, b) if turn[a] < turn[b] else (b, a) for a, b in index})
    map_threads(register, distinct, "Following the fronts")
    return frames, np.hstack(map_threads(finish, range(len(pictures)), "Checking the frames"))


def _mended(shifts: Array, pictures: Array, offsets: Array) -> Array:
    """Where a neighbour lacks the anchor's front, that front keeps the course that the others show.

    `pictures` are the anchor's and its neighbours', and `offsets` (neighbour, parameter) theirs.
    """
    width = _DETAIL[1 + (shifts.shape[1] > 1)]
    details = pictures - blurred(pictures, width)
    moved = np.array(list(map(moved_linearly, details[1:], shifts)))
    misfit = blurred(np.square(moved - details[0]).mean(axis=1), width)
    present = blurred((np.square(moved) + np.square(details[0])).mean(axis=1), width) + 1e-4
    belief = 1 / (1 + np.square(misfit / present / _DOUBTED))
    # At each place, the weighted least squares of shift = offset · velocity.
    weights, axes = np.square(belief, dtype=float) + 1e-6, offsets.shape[1]
    normal = np.tensordot(weights, offsets[:, :, None] * offsets[:, None], (0, 0))
    pulls = np.tensordot(weights * shifts, offsets, (0, 0))[..., None].view(float)
    velocity = np.linalg.solve(normal + 1e-9 * np.eye(axes), pulls).view(complex)[..., 0]
    course = np.tensordot(offsets, velocity, (1, 2))
    return (belief * shifts + (1 - belief) * course).astype(np.complex64)
