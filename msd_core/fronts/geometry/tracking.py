"""The lattice on which fronts are followed. It has one, two or three axes, and any may wrap round.

It is apart from where the values lie in space: a wing's lattice is flat, and a curved mesh's is
straight. Its `lines` tie it to lengths, so that σ means the same on every lattice.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...meshes.lattice import even_lines
from ...support.arrays import Array
from .stretch import Stretch, is_nearly_even

Wraps = tuple[bool, ...]  # for each axis: whether its last node is next to its first

_MAX_REFINEMENT = {1: 8, 2: 2, 3: 1}  # of the even lattice over uneven lines, by dimension
_DESCRIPTIONS = {
    "even": "an even lattice",
    "lines": "the data's own grid lines",
    "index": "the indices of the mesh",
    "wing": "the wing, unrolled by its sections",
}


@dataclass(frozen=True, eq=False)
class Tracking:
    """A lattice, and the resampling of the data's values to it and back."""

    kind: str  # one of LATTICES
    lines: tuple[Array, ...]  # for each axis, in the arrays' order: its nodes' positions as lengths
    wraps: Wraps
    onto: Any = None  # sparse (node, place); None if the places are the nodes, in order
    back: Any = None  # sparse (place, node)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.lines))

    @property
    def is_own(self) -> bool:
        """Whether the data's places are the nodes, in order."""
        return self.onto is None and self.back is None

    @cached_property
    def spacings(self) -> tuple[float, ...]:
        """The mean length of a cell along each axis."""
        return spacings_of(self.lines)

    @property
    def length(self) -> float:
        """The length of the longest axis."""
        return max(float(np.ptp(each)) for each in self.lines)

    @cached_property
    def stretch(self) -> Stretch | None:
        """The map to an even lattice, or None if this one is even."""
        if all(map(is_nearly_even, self.lines)):
            return None
        refinement = _MAX_REFINEMENT[len(self.lines)]
        return Stretch(self.lines, tuple(even_lines(each, refinement) for each in self.lines))

    def to_lattice(self, values: Array) -> Array:
        """Resample values (field, place) to (field, *lattice). The result may be a view."""
        if self.onto is not None:
            values = np.array([self.onto @ each for each in values])
        return values.reshape(-1, *self.shape)

    def to_points(self, fields: Array) -> Array:
        """Resample fields (field, *lattice) to (field, place). The result may be a view."""
        rows = fields.reshape(-1, math.prod(self.shape))
        return rows if self.back is None else np.array([self.back @ each for each in rows])

    def describe(self) -> str:
        """Return a phrase such as "an even lattice (80 × 40 nodes, periodic along one axis)"."""
        size = f"{' × '.join(map(str, self.shape[::-1]))} nodes"
        if periodic := sum(self.wraps):
            size += f", periodic along {('one axis', 'two axes', 'three axes')[periodic - 1]}"
        return f"{_DESCRIPTIONS[self.kind]} ({size})"


def spacings_of(lines: Sequence[Array]) -> tuple[float, ...]:
    """Return the mean distance between the nodes along each axis."""
    return tuple(float(np.ptp(each)) / (len(each) - 1) for each in lines)
