"""Weighted sums of stored arrays, in any precision and without copying them."""

import operator
from functools import reduce

import numpy as np

from ..support.arrays import Array
from ..support.compiler import compiled
from ..support.rows import Box, Rows


def weighted_sum(weights: Array, chosen: Array, arrays: Array | Rows, box: Box = ()) -> Array:
    """Return the sum of the `chosen` arrays (array, ...), in the precision of their weights.

    Of rows on a lattice, only the `box` is read if one is given. The sum is then (field, *box).
    """
    if isinstance(arrays, Rows):
        parts = (arrays.read_box(k, box) if box else arrays.read(k) for k in chosen)
        return reduce(operator.iadd, map(operator.mul, weights, parts))
    rows = np.ascontiguousarray(arrays).reshape(len(arrays), -1)
    return _sum(weights, chosen, rows).reshape(arrays.shape[1:])


@compiled
def _sum(weights: Array, chosen: Array, rows: Array) -> Array:
    total = np.zeros(rows.shape[1], weights.dtype)
    for k in range(0, len(chosen) - 3, 4):  # four at a time, to pass over the total less often
        a, b, c, d = rows[chosen[k]], rows[chosen[k + 1]], rows[chosen[k + 2]], rows[chosen[k + 3]]
        wa, wb, wc, wd = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
        for j in range(len(total)):
            total[j] += wa * a[j] + wb * b[j] + wc * c[j] + wd * d[j]
    for k in range(len(chosen) // 4 * 4, len(chosen)):
        row, weight = rows[chosen[k]], weights[k]
        for j in range(len(total)):
            total[j] += weight * row[j]
    return total
