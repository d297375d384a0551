"""Registering two curves: the monotone map that best matches sign(p′) √|p′|.

That measure (Srivastava and others, 2011) counts a front by its jump and not by its steepness. The
map is found by dynamic programming, first on coarse curves and then near the coarse answer, so the
cost is linear in the nodes.
"""

import numpy as np

from ...support.arrays import Array
from ...support.compiler import compiled
from .warping import blurred

_COARSEST = 220  # up to this many nodes, every monotone map is tried
_OPEN = (False,)  # a line that does not wrap round
_BAND = 10  # nodes searched on either side of the coarser map
_STRETCH_PENALTY = 4.0  # the cost of stretching the whole line, in standardized units
_MOVES = np.array([(1, 1), (1, 2), (2, 1), (1, 5), (5, 1)])  # nodes advanced along each curve


def match_lines(first: Array, second: Array, reach: float = 1.0) -> tuple[Array, Array]:
    """Register two sets of 1-D fields (field, x).

    Return the shift (1, x) that moves the second onto the first, and the shift for the reverse.
    Neither is much longer than the share `reach` of the line.
    """
    nodes, path = np.arange(first.shape[-1]), _path(first, second, reach)
    forward, backward = (np.interp(nodes, a, b - a) for a, b in (path.T, path.T[::-1]))
    return forward[None].astype(np.float32), backward[None].astype(np.float32)


def _path(first: Array, second: Array, reach: float) -> Array:
    """Return the matching nodes (match, [first, second]) of fields (field, x), ascending."""
    count = first.shape[1]
    width = min(2 * round(reach * count) + 3, count)
    starts = (np.arange(count) - width // 2).clip(0, count - width)
    if count > _COARSEST:
        halved = [blurred(each, 1, _OPEN)[:, ::2] for each in (first, second)]
        coarse = 2 * _path(halved[0], halved[1], reach)
        nodes = np.arange(count)
        centres = nodes + np.interp(nodes, coarse[:, 0], coarse[:, 1] - coarse[:, 0])
        width = 2 * _BAND + 1
        starts = (centres.round().astype(int) - _BAND).clip(0, count - width)
    a, b = _root_slopes(first), _root_slopes(second)
    return _best_path(a, b, starts, width, _STRETCH_PENALTY / count, _MOVES)


def _root_slopes(fields: Array) -> Array:
    """Return sign(p′) √|p′| of slightly blurred fields (field, x), as (x, field)."""
    slopes = np.gradient(blurred(fields.astype(float), 0.7, _OPEN), axis=1)
    return np.ascontiguousarray((np.sign(slopes) * np.sqrt(np.abs(slopes) / len(fields))).T)


@compiled
def _best_path(
    a: Array, b: Array, starts: Array, width: int, penalty: float, moves: Array
) -> Array:
    """Return the path (match, [i, j]) that maximizes Σ 2 a·b √(stretch) minus the penalty.

    Node i of `a` may match the `width` nodes of `b` that start at `starts[i]`. The ends of the path
    are free, since fronts enter and leave the domain.
    """
    count = len(a)
    gains, best_moves = np.full((count, width), -1e30), np.full((count, width), -1, dtype=np.int8)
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
                    gain, best_moves[i, j - starts[i]] = total, move
            gains[i, j - starts[i]] = gain
            if max(i, j) == count - 1 and gain > best:
                best, last_i, last_j = gain, i, j
    path, length = np.empty((count, 2), dtype=np.int64), 0
    while True:
        path[length, 0], path[length, 1], length = last_i, last_j, length + 1
        chosen = best_moves[last_i, last_j - starts[last_i]]
        if chosen < 0:
            return path[:length][::-1].copy()
        last_i, last_j = last_i - moves[chosen, 0], last_j - moves[chosen, 1]
