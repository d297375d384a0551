"""Moving fields by shifts. A shift is the complex number dx + i dy, in cells of its own lattice.

A field f moved by d is f(x + d(x)). Outside the lattice, f takes the value at the nearest edge.
"""

from typing import Any

import numpy as np

from ...support.common import Array, MsdError
from ...support.compiler import compiled

_ITERATIONS, _DAMPING = 7, 0.6  # of the fixed-point iteration that inverts a shift
_ONE, _HALF = np.float32(1), np.float32(0.5)


def inverse(shift: Array) -> Array:
    """Return the shift e that undoes the shift d: e(x) + d(x + e(x)) = 0."""
    if len(shift) > 1:
        return _inverse_2d(shift)
    nodes = np.arange(shift.shape[1])
    arrivals = np.sort(nodes + shift[0].real)  # sorting keeps the map monotone if fronts cross
    return np.interp(nodes, arrivals, nodes - arrivals)[None].astype(np.complex64)


def blurred(fields: Array, width: float) -> Array:
    """Return fields blurred along their last two axes by a Gaussian of `width` cells."""
    from scipy.ndimage import gaussian_filter1d  # slow to import

    if fields.shape[-2] == 1:
        return gaussian_filter1d(fields, width, mode="nearest", truncate=2.5)
    cv2, size = opencv(), (2 * round(2.5 * width) + 1,) * 2  # five times as fast as SciPy
    pictures = fields.reshape(-1, *fields.shape[-2:])
    found = [
        cv2.GaussianBlur(each, size, width, borderType=cv2.BORDER_REPLICATE) for each in pictures
    ]
    return np.reshape(found, fields.shape)


@compiled
def moved_linearly(fields: Array, shift: Array) -> Array:
    """Return fields (field, y, x) moved by a shift on the same lattice, interpolating linearly.

    The fields may be complex, so this also composes shifts.
    """
    (count, ny, nx), out = fields.shape, np.empty_like(fields)
    for i in range(ny):
        for j in range(nx):
            place = _cell(
                np.float32(i) + shift[i, j].imag, np.float32(j) + shift[i, j].real, ny, nx
            )
            for k in range(count):
                out[k, i, j] = _linear(fields[k], place)
    return out


def add_moved(total: Array, weight: float, fields: Array, shift: Array, rows: Array) -> None:
    """Add weight × the moved fields (field, y, x) to the given `rows` of `total`.

    The interpolation is cubic, because a linear one would blur the fronts.
    """
    if fields.shape[1] == 1:
        _add_lines(total, weight, fields, shift)
    else:
        _add_pictures(total, weight, fields, shift, rows)


@compiled
def _add_lines(total: Array, weight: float, fields: Array, shift: Array) -> None:
    """Add moved 1-D fields to `total`, by monotone cubic interpolation.

    The cubic is made steeper across a jump that lies within a single cell.
    """
    last = fields.shape[2] - 1
    for j in range(min(last + 1, shift.shape[1])):
        place = min(max(j + shift[0, j].real, 0.0), last)
        i = min(max(int(place), 0), last - 1)
        for k in range(len(fields)):
            line, t = fields[k, 0], place - i
            before, rise = line[i] - line[max(i - 1, 0)], line[i + 1] - line[i]
            after = line[min(i + 2, last)] - line[i + 1]
            if 2 * (abs(before) + abs(after)) < abs(rise):
                power = 2 - 2 * (abs(before) + abs(after)) / abs(rise)
                t = t**power / (t**power + (1 - t) ** power)
            left = 2 * before * rise / (before + rise) if before * rise > 0 else 0.0
            right = 2 * after * rise / (after + rise) if after * rise > 0 else 0.0
            bend = (1 - t) * (left - rise) - t * (right - rise)
            total[k, 0, j] += weight * (line[i] + t * (rise + (1 - t) * bend))


@compiled
def _add_pictures(total: Array, weight: float, fields: Array, shift: Array, wanted: Array) -> None:
    """Add moved 2-D fields to the `wanted` rows of `total`, by Catmull-Rom interpolation.

    The shift may be on a coarser lattice over the same rectangle.
    """
    (count, ny, nx), (my, mx) = fields.shape, shift.shape
    up, across = np.float32(ny / my), np.float32(nx / mx)
    rows, columns = np.empty((4, nx), np.uint32), np.empty((4, nx), np.uint32)
    row_weights, column_weights = np.empty((4, nx), np.float32), np.empty((4, nx), np.float32)
    y, x = np.empty(nx, np.float32), np.empty(nx, np.float32)
    coarse_x = (np.arange(nx).astype(np.float32) + _HALF) / across - _HALF
    coarse_x = np.minimum(np.maximum(coarse_x, np.float32(0)), np.float32(mx - 1))
    left = coarse_x.astype(np.uint32)
    right, between = np.minimum(left + 1, mx - 1).astype(np.uint32), coarse_x - np.floor(coarse_x)
    for i in wanted:
        below, above, _, _, share, _ = _cell((np.float32(i) + _HALF) / up - _HALF, _HALF, my, mx)
        coarse = shift[below] + share * (shift[above] - shift[below])
        for j in range(nx):
            p, q, t = coarse[left[j]], coarse[right[j]], between[j]
            y[j] = np.float32(i) + up * (p.imag + t * (q.imag - p.imag))
            x[j] = np.float32(j) + across * (p.real + t * (q.real - p.real))
        _cubic_stencils(y, ny, rows, row_weights)
        _cubic_stencils(x, nx, columns, column_weights)
        for k in range(count):
            field, line = fields[k], total[k, i]
            for j in range(nx):
                value = np.float32(0)
                for a in range(4):
                    along = np.float32(0)
                    for b in range(4):
                        along += column_weights[b, j] * field[rows[a, j], columns[b, j]]
                    value += row_weights[a, j] * along
                line[j] += np.float32(weight) * value


@compiled
def _cubic_stencils(places: Array, count: int, nodes: Array, weights: Array) -> None:
    """Fill `nodes` and `weights`, both (4, place), with each place's Catmull-Rom stencil."""
    last = np.int32(count - 1)
    for j in range(len(places)):
        place = min(max(places[j], np.float32(0)), np.float32(last))
        below = np.int32(place)
        t = place - np.float32(below)
        u = _ONE - t
        for a in range(4):
            nodes[a, j] = min(max(below + np.int32(a - 1), np.int32(0)), last)
        before, after = -_HALF * t * u * u, -_HALF * t * t * u
        weights[0, j], weights[3, j] = before, after
        weights[1, j], weights[2, j] = u - before - before + after, t - after - after + before


@compiled
def _cell(y: Any, x: Any, ny: int, nx: int) -> tuple[int, int, int, int, float, float]:
    """Return (row, next row, column, next column, y fraction, x fraction) around a position."""
    y = min(max(y, np.float32(0)), np.float32(ny - 1))
    x = min(max(x, np.float32(0)), np.float32(nx - 1))
    # Clamped again as whole numbers, which keeps even a NaN inside the arrays.
    i, j = min(max(int(y), 0), ny - 1), min(max(int(x), 0), nx - 1)
    return i, min(i + 1, ny - 1), j, min(j + 1, nx - 1), y - np.float32(i), x - np.float32(j)


@compiled
def _linear(field: Array, cell: tuple[int, int, int, int, float, float]) -> complex:
    """Interpolate a field (y, x) bilinearly at a position from `_cell`."""
    i, above, j, right, up, across = cell
    low = field[i, j] + across * (field[i, right] - field[i, j])
    high = field[above, j] + across * (field[above, right] - field[above, j])
    return low + up * (high - low)


@compiled
def _inverse_2d(shift: Array) -> Array:
    """Return the inverse of a 2-D shift, by damped fixed-point iteration.

    The number of iterations is fixed, so that the result is continuous in the shift.
    """
    (ny, nx), back = shift.shape, -shift
    for _ in range(_ITERATIONS):
        for i in range(ny):
            for j in range(nx):
                here = back[i, j]
                place = _cell(np.float32(i) + here.imag, np.float32(j) + here.real, ny, nx)
                back[i, j] = here - np.float32(_DAMPING) * (here + _linear(shift, place))
    return back


def opencv() -> Any:
    """Import and return OpenCV, or raise an `MsdError` that says how to install it."""
    try:
        import cv2
    except ImportError as error:
        raise MsdError(
            "Fitting 2-D fields needs OpenCV. Install it: pip install opencv-python-headless"
        ) from error
    return cv2
