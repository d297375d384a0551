"""The compiled loops that read fields between their nodes, for `warping`.

They see every lattice as (z, y, x), with one node along any axis that it lacks. They work on one
row of places at a time: first they find each place's cell, and then they read the nodes around it.
A cell is known by its corner, the index of its first node in the flattened field. Indices are
unsigned, or Numba would test each one for counting from the end. The loops compute in the precision
of the shift, whatever that of the fields.
"""

from typing import Any

import numpy as np

from ...support.arrays import Array
from ...support.compiler import compiled
from ..geometry.tracking import Wraps

_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)
_NEXT = np.uint64(1)


@compiled
def add_lines(total: Array, weight: float, fields: Array, shift: Array, wraps: bool) -> None:
    """Add moved 1-D fields to `total`, by monotone cubic interpolation.

    The cubic is made steeper across a jump that lies within a single cell.
    """
    count = total.shape[1]
    for j in range(min(count, len(shift))):
        place: Any = j + np.float64(shift[j])
        place = place % count if wraps else min(max(place, 0.0), count - 1)
        i = min(max(int(place), 0), count - 1 if wraps else count - 2)
        for k in range(len(fields)):
            line, t = fields[k], place - i
            here, there = line[i + 1], line[i + 2]  # the margin moves each node on by one
            before, rise, after = here - line[i], there - here, line[i + 3] - there
            if 2 * (abs(before) + abs(after)) < abs(rise):
                power = 2 - 2 * (abs(before) + abs(after)) / abs(rise)
                t = t**power / (t**power + (1 - t) ** power)
            left = 2 * before * rise / (before + rise) if before * rise > 0 else 0.0
            right = 2 * after * rise / (after + rise) if after * rise > 0 else 0.0
            bend = (1 - t) * (left - rise) - t * (right - rise)
            total[k, j] += weight * (here + t * (rise + (1 - t) * bend))


@compiled
def add_cubic(
    total: Array, weight: Any, fields: Array, shift: Array, wraps: Wraps, ranges: Array
) -> None:
    """Add moved fields to `total` within `ranges` (axis, [start, stop]), by Catmull-Rom cubics."""
    shape, coarse_shape, first_axis = total.shape[1:], shift.shape[1:], 3 - len(shift)
    start, count = ranges[2, 0], ranges[2, 1] - ranges[2, 0]
    flat, strides = fields.reshape(len(fields), -1), _strides(fields)
    corners, weights = np.empty(count, np.uint32), np.ones((3, 4, count), shift.dtype)
    row, moves = np.empty(coarse_shape[2], shift.dtype), np.empty(count, shift.dtype)
    left, right = np.empty(count, np.uint32), np.empty(count, np.uint32)
    between, shares = np.empty(count, np.float32), np.empty(count, shift.dtype)
    for j in range(count):
        left[j], right[j], between[j] = _coarse(start + j, shape[2], coarse_shape[2], wraps[2])
    for h in range(ranges[0, 0], ranges[0, 1]):
        near, far, deep = _coarse(h, shape[0], coarse_shape[0], wraps[0])
        for i in range(ranges[1, 0], ranges[1, 1]):
            below, above, up = _coarse(i, shape[1], coarse_shape[1], wraps[1])
            corners[:] = 0
            for axis in range(first_axis, 3):
                own, scale = shift[axis - first_axis], np.float32(shape[axis] / coarse_shape[axis])
                for j in range(len(row)):
                    front = _between(own[near, below, j], own[near, above, j], up)
                    back = _between(own[far, below, j], own[far, above, j], up)
                    row[j] = scale * _between(front, back, deep)
                for j in range(count):
                    moves[j] = _between(row[left[j]], row[right[j]], between[j])
                _find_cells(corners, shares, moves, (h, i, start), axis, shape, wraps, strides)
                _cubic_weights(weights[axis], shares)
            for k in range(len(fields)):
                line = total[k, h, i, start : start + count]
                for plane in range(4 if first_axis == 0 else 1):
                    values = flat[k, plane * strides[0] :]
                    _add_bicubic(line, weight, values, corners, strides[1], weights, plane)


@compiled
def _cubic_weights(weights: Array, shares: Array) -> None:
    """Fill `weights` (4, place) with Catmull-Rom's, for places at these shares of their cells."""
    for j in range(len(shares)):
        t, u = shares[j], _ONE - shares[j]
        before, after = -_HALF * t * u * u, -_HALF * t * t * u
        weights[0, j], weights[3, j] = before, after
        weights[1, j], weights[2, j] = u - before - before + after, t - after - after + before


@compiled
def _add_bicubic(
    line: Array, weight: Any, values: Array, corners: Array, stride: int, weights: Array, plane: int
) -> None:
    """Add to each place of `line` the 4 × 4 nodes around it in one plane, by their `weights`."""
    for j in range(len(line)):
        value = _ZERO
        for a in range(4):
            first, along = np.uint64(corners[j]) + np.uint64(a * stride), _ZERO
            for b in range(4):
                along += weights[2, b, j] * values[first + np.uint64(b)]
            value += weights[1, a, j] * along
        line[j] += weight * weights[0, plane, j] * value


@compiled
def linear(fields: Array, shift: Array, wraps: Wraps) -> Array:
    """Return fields moved by linear interpolation. Along a periodic axis they repeat one node."""
    shape, first_axis = shift.shape[1:], 3 - len(shift)
    out, count = np.empty((len(fields), *shape), shift.dtype), shape[2]
    flat, strides = fields.reshape(len(fields), -1), _strides(fields)
    corners, shares = np.empty(count, np.uint32), np.zeros((3, count), shift.dtype)
    behind = np.empty(count, shift.dtype)
    for h in range(shape[0]):
        for i in range(shape[1]):
            corners[:] = 0
            for axis in range(first_axis, 3):
                moves = shift[axis - first_axis, h, i]
                _find_cells(corners, shares[axis], moves, (h, i, 0), axis, shape, wraps, strides)
            for k in range(len(fields)):
                line = out[k, h, i]
                _bilinear(line, flat[k], corners, strides[1], shares)
                if strides[0]:
                    _bilinear(behind, flat[k, strides[0] :], corners, strides[1], shares)
                    for j in range(count):
                        line[j] = _between(line[j], behind[j], shares[0, j])
    return out


@compiled
def _bilinear(line: Array, values: Array, corners: Array, stride: int, shares: Array) -> None:
    """Fill each place of `line` from the 2 × 2 nodes around it in one plane."""
    for j in range(len(line)):
        below, above = np.uint64(corners[j]), np.uint64(corners[j]) + np.uint64(stride)
        lower = _between(values[below], values[below + _NEXT], shares[2, j])
        upper = _between(values[above], values[above + _NEXT], shares[2, j])
        line[j] = _between(lower, upper, shares[1, j])


@compiled
def _find_cells(
    corners: Array,
    shares: Array,
    moves: Array,
    first_node: tuple[int, int, int],
    axis: int,
    shape: tuple[int, ...],
    wraps: Wraps,
    strides: tuple[int, int, int],
) -> None:
    """Move a row of nodes along one axis, and find the cells in which they land.

    Each cell's offset along that axis is added to `corners`, and `shares` says how far into it.
    """
    origin, step = np.float32(first_node[axis]), _ONE if axis == 2 else _ZERO
    count, is_periodic, stride = shape[axis], wraps[axis], np.int32(strides[axis])
    for j in range(len(moves)):
        place = origin + step * np.float32(np.int32(j)) + moves[j]
        cell, shares[j] = _cell_of(place, count, is_periodic)
        corners[j] += np.uint32(cell * stride)


@compiled
def _cell_of(place: Any, count: int, wraps: bool) -> tuple[Any, Any]:
    """Return the node below a position along one axis, and its share of the way to the next."""
    last_cell, size = np.int32(count - 1 if wraps else count - 2), np.float32(count)
    place = place - size * np.floor(place / size) if wraps else min(place, size - _ONE)
    place = max(place, _ZERO)
    # Clamped again as a whole number, which keeps even a NaN inside the arrays.
    cell = max(min(np.int32(place), last_cell), np.int32(0))
    return cell, place - np.float32(cell)


@compiled
def _coarse(node: int, count: int, coarse_count: int, wraps: bool) -> tuple[Any, Any, Any]:
    """Return the two nodes of a coarser lattice around a node, and its share of the way between."""
    place = (np.float32(node) + _HALF) / np.float32(count / coarse_count) - _HALF
    cell, share = _cell_of(place, coarse_count, wraps)
    return cell, (cell + 1) % coarse_count, share


@compiled
def _strides(fields: Array) -> tuple[int, int, int]:
    """Return how far the next node along each axis lies in a flat field, or 0 if there is none."""
    _, planes, rows, columns = fields.shape
    return rows * columns if planes > 1 else 0, columns if rows > 1 else 0, 1


@compiled
def _between(first: Any, second: Any, share: Any) -> Any:
    return first + share * (second - first)
