"""A local bound on a prediction: the range of its cases, once their fronts have been moved.

p̃ holds a ramp where p has a jump, and p* cancels that ramp. After each is interpolated in its own
way they no longer cancel exactly. Ahead of a strong shock, the rest would swamp the gas at rest.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ...support.arrays import Array
from ...support.rows import Layout, key_of
from ...support.workspace import Batch
from ..data.cases import Cases
from ..geometry.tracking import Tracking
from ..registration.frames import Contribution, Frames
from ..registration.warping import moved_linearly

_BLOCK = {1: 1, 2: 2, 3: 3}  # nodes along each side of a block, by the lattice's dimension
_ROOM = 0.1  # the least share of the range by which it is widened
_FADING_SHARE = 0.02  # a case with a smaller share is on its way out, and counts less and less


@dataclass(frozen=True, eq=False)
class Blocks:
    """A coarse lattice whose nodes are small blocks of the tracking lattice's."""

    tracking: Tracking

    @cached_property
    def owners(self) -> list[Array]:
        """For each axis, the block that each node belongs to."""
        side = _BLOCK[len(self.tracking.shape)]
        return [np.arange(n) * max(n // side, 2) // n for n in self.tracking.shape]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(int(each[-1]) + 1 for each in self.owners)

    def highest(self, fields: Array) -> Array:
        """Return the maximum of fields (field, *lattice) in each block and those beside it."""
        for axis, (owners, wraps) in enumerate(
            zip(self.owners, self.tracking.wraps, strict=True), 1
        ):
            fields = np.maximum.reduceat(fields, np.flatnonzero(np.diff(owners, prepend=-1)), axis)
            blocks = np.arange(fields.shape[axis])
            mode: Literal["wrap", "clip"] = "wrap" if wraps else "clip"
            fields = np.maximum.reduce(
                [fields.take(blocks + k, axis, mode=mode) for k in (-1, 0, 1)]
            )
        return fields

    def at_places(self, fields: Array) -> Array:
        """Return fields on the blocks as (field, place)."""
        for axis, owners in reversed(list(enumerate(self.owners, 1))):
            fields = fields.take(owners, axis)
        return self.tracking.to_points(fields)

    def shift(self, shift: Array) -> Array:
        """Return a shift on any lattice as one on the blocks."""
        if shift.shape[1:] == self.shape:
            return shift
        scales = np.divide(self.shape, shift.shape[1:], dtype=shift.dtype)
        for axis, (count, scale) in enumerate(zip(self.shape, scales, strict=True), 1):
            shift = shift.take(((np.arange(count) + 0.5) / scale).astype(int), axis)
        return shift * scales.reshape(-1, *[1] * len(scales))


@dataclass(frozen=True, eq=False)
class Envelope:
    """The extremes of every case on the blocks. A lowest value is kept as the highest of −p."""

    blocks: Blocks
    extremes: Any  # rows (case, [p, −p], field, *blocks)
    slack: Array  # ([p, −p], field, place or 1): what the data has beyond its copy on the lattice

    def limits(self, found: Mapping[Frames, Mapping[int, Contribution]]) -> Array:
        """Return ([lowest, highest], field, place), which these contributions allow."""
        groups = [self._of_group(frames.fields, each) for frames, each in found.items()]
        order = np.concatenate([frames.fields for frames in found]).argsort()
        both = np.concatenate(groups, axis=1)[:, order]
        limits = self.blocks.at_places(both.reshape(-1, *both.shape[2:])).reshape(2, len(order), -1)
        limits += self.slack
        limits[1] *= -1
        return limits[::-1]

    def _of_group(self, fields: Array, contributions: Mapping[int, Contribution]) -> Array:
        blocks, found = self.blocks, None
        for case, each in contributions.items():
            own = self.extremes[case][:, fields]
            moved = moved_linearly(own, blocks.shift(each.shift), blocks.tracking.wraps)
            if each.share < _FADING_SHARE:  # this keeps predictions continuous
                moved -= _FADING_SHARE / each.share - 1
            found = moved if found is None else np.maximum(found, moved, out=found)
        assert found is not None
        # A spline overshoots its values by at most its negative weights, most of all beyond them.
        overshoot = -sum(min(each.weight, 0) for each in contributions.values())
        return found + max(_ROOM, overshoot) * found.sum(axis=0)


def envelope_of(cases: Cases) -> Envelope:
    """Return the envelope of these cases. It depends on no setting."""
    return cases.remember("envelope", lambda: _find_envelope(cases))


def _find_envelope(cases: Cases) -> Envelope:
    blocks, values = Blocks(cases.places.tracking), cases.values

    def measure(case: int) -> list[Array]:
        fields = blocks.tracking.to_lattice(values[case])
        return [np.array([blocks.highest(fields), blocks.highest(-fields)])]

    (extremes,) = cases.workspace.fill(
        Batch(
            *("extremes", "Finding the cases' ranges", len(cases), measure),
            [Layout((2, len(cases.fields), *blocks.shape))],
            lambda case: (key_of(values, case),),
            cases.case_size,
        )
    )
    slack = np.zeros((2, len(cases.fields), 1), np.float32)
    if blocks.tracking.back is not None:
        for known, own in zip(values, extremes, strict=True):
            slack = np.maximum(
                slack, [known - blocks.at_places(own[0]), -known - blocks.at_places(own[1])]
            )
    return Envelope(blocks, extremes, slack)
