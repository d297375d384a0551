"""Predictions a tiny step apart, as an optimizer asks for them to find a slope.

The model works in single precision. SciPy's finite differences step by 1e-8, and would see only its
rounding. So a condition very near the last one is answered along the model's tangent there, which
has the right slope. It differs from a fresh prediction by less than so small a step changes it.
"""

from dataclasses import dataclass, field

import numpy as np

from ...numerics.parameters import Space
from ...support.arrays import Array
from .transport import Transport

DIFFERENCE_STEP = 1e-3  # of a parameter's range: large enough that rounding does not matter
_NEAR = 1e-5  # of a parameter's range


@dataclass(frozen=True, eq=False)
class Tangent:
    """The prediction at one condition, with the slopes there that have been needed so far."""

    space: Space
    fit: Transport
    condition: Array  # in the space's coordinates
    value: Array  # p̃ and p*, as (part, field, place)
    _slopes: dict[int, Array] = field(default_factory=dict)

    def reaches(self, condition: Array) -> bool:
        return bool((np.abs(condition - self.condition) < _NEAR * self.space.span).all())

    def at(self, condition: Array) -> Array:
        """Return the value at a condition that this tangent `reaches`."""
        value, offsets = self.value, condition - self.condition
        for axis in np.flatnonzero(offsets).tolist():
            value = value + offsets[axis] * self._slope(axis)
        return value

    def _slope(self, axis: int) -> Array:
        if axis not in self._slopes:
            step = DIFFERENCE_STEP * self.space.span * (np.arange(len(self.condition)) == axis)
            ahead, behind = (self.fit.parts(self.condition + way) for way in (step, -step))
            self._slopes[axis] = np.subtract(ahead, behind, dtype=float) / (2 * step[axis])
        return self._slopes[axis]
