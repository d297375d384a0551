"""Interpolation from scattered points as a sparse matrix, built once per mesh."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array
from ..support.compiler import compiled


@dataclass(frozen=True, eq=False)
class Transfer:
    """Interpolation weights in compressed rows: one row per target, one column per source."""

    weights: Array
    sources: Array
    row_starts: Array

    def apply(self, values: Array) -> Array:
        """Interpolate one variable (source,) to the targets, in single precision."""
        return _apply(self.weights, self.sources, self.row_starts, values)

    def apply_four(self, columns: Array) -> Array:
        """Interpolate four variables (source, 4) in one pass over the weights, as (4, target)."""
        return _apply_four(self.weights, self.sources, self.row_starts, columns.astype(float))


@compiled
def _apply(weights: Array, sources: Array, row_starts: Array, values: Array) -> Array:
    out = np.empty(len(row_starts) - 1, dtype=np.float32)
    for target in range(len(out)):
        total = 0.0
        for n in range(np.uint64(row_starts[target]), np.uint64(row_starts[target + 1])):
            total += weights[n] * values[np.uint64(sources[n])]
        out[target] = total
    return out


@compiled
def _apply_four(weights: Array, sources: Array, row_starts: Array, columns: Array) -> Array:
    out = np.empty((4, len(row_starts) - 1))
    for target in range(out.shape[1]):
        a = b = c = d = 0.0
        for n in range(np.uint64(row_starts[target]), np.uint64(row_starts[target + 1])):
            weight, source = weights[n], np.uint64(sources[n])
            a, b = a + weight * columns[source, 0], b + weight * columns[source, 1]
            c, d = c + weight * columns[source, 2], d + weight * columns[source, 3]
        out[0, target], out[1, target], out[2, target], out[3, target] = a, b, c, d
    return out


@compiled
def cubic(line: Array, k: int) -> tuple[float, float, float, float]:
    """Return the Catmull-Rom coefficients between samples k and k + 1, the constant first.

    Linear interpolation would blur a shock.
    """
    last = len(line) - 1
    a, b, c, d = line[max(k - 1, 0)], line[k], line[min(k + 1, last)], line[min(k + 2, last)]
    return 1.0 * b, 0.5 * (c - a), a - 2.5 * b + 2.0 * c - 0.5 * d, 1.5 * (b - c) + 0.5 * (d - a)
