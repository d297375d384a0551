"""Registering two curves: the monotone map that best matches sign(p′) √|p′|.

That measure (Srivastava and others, 2011) counts a front by its jump and not by its steepness. The
map is found by dynamic programming, first on coarse curves and then near the coarse answer, so the
cost is linear in the nodes.
"""

import numpy as np

from ...support.arrays import Array
from ...support.compiler import compiled
from .warping import blurred

_COARSEST = 220  # nodes, on which every map is tried
_BAND = 10  # nodes to either side of the coarser map
_STRETCHING = 4.0  # its cost over the whole line, against the fields' variation in spreads
_MOVES = np.array([(1, 1), (1, 2), (2, 1), (1, 5), (5, 1)])


def match_lines(first: Array, second: Array) -> tuple[Array, Array]:
    """Of fields (field, 1, x): the shift that moves the second onto the first, and the reverse."""
    nodes, path = np.arange(first.shape[-1]), _path(first[:, 0], second[:, 0])
    there, back = (np.interp(nodes, a, b - a) for a, b in (path.T, path.T[::-1]))
    return there[None].astype(np.complex64), back[None].astype(np.complex64)


def _path(first: Array, second: Array) -> Array:
    """Pairs of nodes that match, ascending."""
    count = first.shape[1]
    starts, width = np.zeros(count, dtype=int), count
    if count > _COARSEST:
        coarse = 2 * _path(*(blurred(each[:, None], 1)[:, 0, ::2] for each in (first, second)))
        nodes = np.arange(count)
        centres = nodes + np.interp(nodes, coarse[:, 0], coarse[:, 1] - coarse[:, 0])
        width = 2 * _BAND + 1
        starts = (centres.round().astype(int) - _BAND).clip(0, count - width)
    a, b = _root_slopes(first), _root_slopes(second)
    return _cheapest(a, b, starts, width, _STRETCHING / count, _MOVES)


def _root_slopes(fields: Array) -> Array:
    slopes = np.gradient(blurred(fields[:, None].astype(float), 0.7)[:, 0], axis=1)
    return np.ascontiguousarray((np.sign(slopes) * np.sqrt(np.abs(slopes) / len(fields))).T)


@compiled
def _cheapest(a: Array, b: Array, starts: Array, width: int, penalty: float, moves: Array) -> Array:
    """Maximize Σ 2 a·b √(stretch) less the penalty. The ends are free, since fronts come and go.

    Node i of `a` may match the `width` nodes of `b` from `starts[i]`.
    """
    count = len(a)
    gains, taken = np.full((count, width), -1e30), np.full((count, width), -1, dtype=np.int8)
    best, last_i, last_j = -1e30, count - 1, starts[-1]
    for i in range(count):
        for j in range(starts[i], starts[i] + width):
            gain = -1e-3 * penalty * abs(i - j) if i == 0 or j == 0 else -1e30
            for move in range(len(moves)):
                p, q = moves[move, 0], moves[move, 1]
                if p > i or not 0 <= j - q - starts[i - p] < width:
                    continue
                longer, overlap = max(p, q), 0.0
                for step in range(longer):
                    for k in range(a.shape[1]):
                        overlap += a[i - p + step * (p > 1), k] * b[j - q + step * (q > 1), k]
                total = gains[i - p, j - q - starts[i - p]] + 2 * overlap / np.sqrt(longer)
                total -= penalty * (p - q) ** 2 / (p + q)
                if total > gain:
                    gain, taken[i, j - starts[i]] = total, move
            gains[i, j - starts[i]] = gain
            if max(i, j) == count - 1 and gain > best:
                best, last_i, last_j = gain, i, j
    path, length = np.empty((count, 2), dtype=np.int64), 0
    while True:
        path[length, 0], path[length, 1], length = last_i, last_j, length + 1
        chosen = taken[last_i, last_j - starts[last_i]]
        if chosen < 0:
            return path[:length][::-1].copy()
        last_i, last_j = last_i - moves[chosen, 0], last_j - moves[chosen, 1]
