"""Moving fields by shifts, on a lattice of one, two or three axes.

A shift is a vector field (axis, *lattice), in cells of its own lattice. A field f moved by d is
f(x + d(x)). Beyond the lattice, f takes the nearest edge's value, unless that axis wraps round.
The compiled loops see every lattice as (z, y, x), with one node along any axis that it lacks.
"""

from typing import Any

import numpy as np

from ...support.common import Array, MsdError
from ...support.compiler import compiled
from ..geometry.tracking import Wraps

Box = tuple[slice, ...]  # a part of a lattice: a range along each axis

_ITERATIONS, _DAMPING = 7, np.float32(0.6)  # of the fixed-point iteration that inverts a shift
_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)


def inverse(shift: Array, wraps: Wraps) -> Array:
    """Return the shift e that undoes the shift d: e(x) + d(x + e(x)) = 0."""
    if len(wraps) == 1:
        nodes = np.arange(count := shift.shape[1])
        arrivals = np.sort(nodes + shift[0])  # sorting keeps the map monotone if fronts cross
        back = np.interp(nodes, arrivals, nodes - arrivals, period=count if wraps[0] else None)
        return back[None].astype(np.float32)
    return _inverse(_as_3d(shift, wraps), _padded(wraps)).reshape(shift.shape)


def composed(shifts: Array, first: Array, wraps: Wraps) -> Array:
    """Return each of `shifts` (..., axis, *lattice) followed by the move `first`, as one shift."""
    moved = moved_linearly(shifts, first, wraps)
    moved += first
    return moved


def blurred(fields: Array, width: float, wraps: Wraps) -> Array:
    """Return fields (..., *lattice) blurred by a Gaussian of `width` cells."""
    if len(wraps) != 2 or any(wraps):
        from scipy.ndimage import gaussian_filter  # slow to import

        modes = ["wrap" if each else "nearest" for each in wraps]
        return gaussian_filter(fields, width, mode=modes, truncate=2.5, axes=range(-len(wraps), 0))
    cv2, size = opencv(), (2 * round(2.5 * width) + 1,) * 2  # five times as fast as SciPy
    pictures = fields.reshape(-1, *fields.shape[-2:])
    found = [
        cv2.GaussianBlur(each, size, width, borderType=cv2.BORDER_REPLICATE) for each in pictures
    ]
    return np.reshape(found, fields.shape)


def moved_linearly(fields: Array, shift: Array, wraps: Wraps) -> Array:
    """Return fields (..., *lattice) moved by a shift on that lattice, interpolating linearly."""
    moved = _moved_linearly(_as_3d(fields, wraps), _as_3d(shift, wraps), _padded(wraps))
    return moved.reshape(fields.shape)


def add_moved(
    total: Array, weight: float, fields: Array, shift: Array, wraps: Wraps, box: Box = ()
) -> None:
    """Add weight × the moved fields (field, *lattice) to `total`, within `box` or everywhere.

    The interpolation is cubic, because a linear one would blur the fronts. In 2-D and 3-D the
    shift may be on a coarser lattice over the same domain.
    """
    if len(wraps) == 1:
        _add_lines(total, weight, fields, shift[0], wraps[0])
        return
    total, fields, shift = (_as_3d(each, wraps) for each in (total, fields, shift))
    parts = [slice(None)] * (3 - len(box)) + list(box)
    ranges = np.array([each.indices(n)[:2] for each, n in zip(parts, total.shape[1:], strict=True)])
    _add_cubic(total, np.float32(weight), fields, shift, _padded(wraps), ranges)


def _as_3d(fields: Array, wraps: Wraps) -> Array:
    """Return fields (..., *lattice) as (field, z, y, x), without a copy where none is needed."""
    shape = (1, 1, *fields.shape[-len(wraps) :])[-3:]
    if not (fields.dtype == np.float32 and fields.flags.carray):
        fields = np.array(fields, np.float32, order="C")
    return fields.reshape(-1, *shape)


def _padded(wraps: Wraps) -> Wraps:
    return (False, False, *wraps)[-3:]


@compiled
def _add_lines(total: Array, weight: float, fields: Array, shift: Array, wraps: bool) -> None:
    """Add moved 1-D fields to `total`, by monotone cubic interpolation.

    The cubic is made steeper across a jump that lies within a single cell.
    """
    count = fields.shape[1]
    for j in range(min(count, len(shift))):
        place: Any = j + np.float64(shift[j])
        place = place % count if wraps else min(max(place, 0.0), count - 1)
        i = min(max(int(place), 0), count - 1 if wraps else count - 2)
        for k in range(len(fields)):
            line, t = fields[k], place - i
            here, there = line[i], line[_node(i + 1, count, wraps)]
            before, rise = here - line[_node(i - 1, count, wraps)], there - here
            after = line[_node(i + 2, count, wraps)] - there
            if 2 * (abs(before) + abs(after)) < abs(rise):
                power = 2 - 2 * (abs(before) + abs(after)) / abs(rise)
                t = t**power / (t**power + (1 - t) ** power)
            left = 2 * before * rise / (before + rise) if before * rise > 0 else 0.0
            right = 2 * after * rise / (after + rise) if after * rise > 0 else 0.0
            bend = (1 - t) * (left - rise) - t * (right - rise)
            total[k, j] += weight * (here + t * (rise + (1 - t) * bend))


@compiled
def _add_cubic(
    total: Array, weight: Any, fields: Array, shift: Array, wraps: Wraps, ranges: Array
) -> None:
    """Add moved fields to `total` within `ranges` (axis, [start, stop]), by Catmull-Rom cubics."""
    shape, coarse_shape, first_axis = fields.shape[1:], shift.shape[1:], 3 - len(shift)
    start, count = ranges[2, 0], ranges[2, 1] - ranges[2, 0]
    nodes, weights = np.zeros((3, 4, count), np.uint32), np.ones((3, 4, count), np.float32)
    row, places = np.empty(coarse_shape[2], np.float32), np.empty(count, np.float32)
    left, right = np.empty(count, np.uint32), np.empty(count, np.uint32)
    between, sums = np.empty(count, np.float32), np.empty(count, np.float32)
    for j in range(count):
        left[j], right[j], between[j] = _coarse(start + j, shape[2], coarse_shape[2], wraps[2])
    for h in range(ranges[0, 0], ranges[0, 1]):
        near, far, deep = _coarse(h, shape[0], coarse_shape[0], wraps[0])
        for i in range(ranges[1, 0], ranges[1, 1]):
            below, above, up = _coarse(i, shape[1], coarse_shape[1], wraps[1])
            for axis in range(first_axis, 3):
                own, scale = shift[axis - first_axis], np.float32(shape[axis] / coarse_shape[axis])
                for j in range(len(row)):
                    front = _between(own[near, below, j], own[near, above, j], up)
                    back = _between(own[far, below, j], own[far, above, j], up)
                    row[j] = scale * _between(front, back, deep)
                origin, step = np.float32((h, i, start)[axis]), _ONE if axis == 2 else _ZERO
                for j in range(count):
                    moved = _between(row[left[j]], row[right[j]], between[j])
                    places[j] = origin + step * np.float32(j) + moved
                _cubic_stencils(places, shape[axis], wraps[axis], nodes[axis], weights[axis])
            for k in range(len(fields)):
                _interpolate_row(fields[k], nodes, weights, sums)
                line = total[k, h, i, start : start + count]
                for j in range(count):
                    line[j] += weight * sums[j]


@compiled
def _interpolate_row(field: Array, nodes: Array, weights: Array, out: Array) -> None:
    """Fill `out` with the field's values by the stencils (axis, 4, place) of one row of places."""
    out[:] = 0
    for c in range(4 if len(field) > 1 else 1):
        for j in range(len(out)):
            plane, value = nodes[0, c, j], _ZERO
            for a in range(4):
                along = _ZERO
                for b in range(4):
                    along += weights[2, b, j] * field[plane, nodes[1, a, j], nodes[2, b, j]]
                value += weights[1, a, j] * along
            out[j] += weights[0, c, j] * value


@compiled
def _cubic_stencils(places: Array, count: int, wraps: bool, nodes: Array, weights: Array) -> None:
    """Fill `nodes` and `weights`, both (4, place), with each place's Catmull-Rom stencil."""
    last, size = np.int32(count - 1), np.float32(count)
    for j in range(len(places)):
        place = places[j] - size * np.floor(places[j] / size) if wraps else places[j]
        place = min(max(place, _ZERO), size if wraps else np.float32(last))
        below = np.int32(place)
        t = place - np.float32(below)
        u = _ONE - t
        for a in range(4):
            node = below + np.int32(a - 1)
            if wraps:
                node += np.int32(count) * (np.int32(node < 0) - np.int32(node > last))
            nodes[a, j] = min(max(node, np.int32(0)), last)
        before, after = -_HALF * t * u * u, -_HALF * t * t * u
        weights[0, j], weights[3, j] = before, after
        weights[1, j], weights[2, j] = u - before - before + after, t - after - after + before


@compiled
def _moved_linearly(fields: Array, shift: Array, wraps: Wraps) -> Array:
    shape, first_axis, out = fields.shape[1:], 3 - len(shift), np.empty_like(fields)
    count = shape[2]
    nodes, shares = np.zeros((3, 2, count), np.uint32), np.zeros((3, count), np.float32)
    for h in range(shape[0]):
        for i in range(shape[1]):
            for axis in range(first_axis, 3):
                origin, step = np.float32((h, i, 0)[axis]), _ONE if axis == 2 else _ZERO
                moved, size, is_periodic = shift[axis - first_axis, h, i], shape[axis], wraps[axis]
                for j in range(count):
                    place = origin + step * np.float32(j) + moved[j]
                    low, high, share = _bracket(place, size, is_periodic)
                    nodes[axis, 0, j], nodes[axis, 1, j], shares[axis, j] = low, high, share
            for k in range(len(fields)):
                field, line = fields[k], out[k, h, i]
                for side in range(2 if shape[0] > 1 else 1):
                    for j in range(count):
                        plane, below, above = nodes[0, side, j], nodes[1, 0, j], nodes[1, 1, j]
                        a, b, t = nodes[2, 0, j], nodes[2, 1, j], shares[2, j]
                        lower = _between(field[plane, below, a], field[plane, below, b], t)
                        upper = _between(field[plane, above, a], field[plane, above, b], t)
                        value = _between(lower, upper, shares[1, j])
                        line[j] = _between(line[j], value, shares[0, j]) if side else value
    return out


@compiled
def _inverse(shift: Array, wraps: Wraps) -> Array:
    """Invert a shift by a damped iteration. Its count is fixed, so the result is continuous."""
    back = -shift
    for _ in range(_ITERATIONS):
        values, moved = back.ravel(), _moved_linearly(shift, back, wraps).ravel()
        for j in range(len(values)):
            values[j] -= _DAMPING * (values[j] + moved[j])
    return back


@compiled
def _between(first: Any, second: Any, share: Any) -> Any:
    return first + share * (second - first)


@compiled
def _node(index: int, count: int, wraps: bool) -> int:
    """Return the node that stands for an index, which may lie beyond either end."""
    return index % count if wraps else min(max(index, 0), count - 1)


@compiled
def _bracket(place: Any, count: int, wraps: bool) -> tuple[Any, Any, Any]:
    """Return the two nodes around a position along one axis, and its share of the way between."""
    last, size = np.int32(count - 1), np.float32(count)
    place = place - size * np.floor(place / size) if wraps else min(place, np.float32(last))
    place = max(place, _ZERO)
    # Clamped again as a whole number, which keeps even a NaN inside the arrays.
    low = min(max(np.int32(place), np.int32(0)), last)
    high = np.int32(0) if wraps and low == last else min(low + np.int32(1), last)
    return low, high, place - np.float32(low)


@compiled
def _coarse(node: int, count: int, coarse_count: int, wraps: bool) -> tuple[Any, Any, Any]:
    """Return the `_bracket` of a node on a coarser lattice that covers the same cells."""
    place = (np.float32(node) + _HALF) / np.float32(count / coarse_count) - _HALF
    return _bracket(place, coarse_count, wraps)


def opencv() -> Any:
    """Import and return OpenCV, or raise an `MsdError` that says how to install it."""
    try:
        import cv2
    except ImportError as error:
        raise MsdError(
            "Fitting 2-D or 3-D fields needs OpenCV. Install it: pip install opencv-python-headless"
        ) from error
    return cv2
