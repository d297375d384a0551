"""Moving fields by shifts, on a lattice of one, two or three axes.

A shift is a vector field (axis, *lattice), in cells of its own lattice. A field f moved by d is
f(x + d(x)). Beyond the lattice, f takes the nearest edge's value, unless that axis wraps round.
A result has the precision of its shift.
"""

import math
from typing import Any

import numpy as np

from ...support.arrays import Array
from ...support.compiler import compiled
from ...support.errors import MsdError
from ...support.rows import Box
from ..geometry.tracking import Tracking, Wraps
from .interpolation import add_cubic, add_lines, linear

_ITERATIONS, _DAMPING = 7, np.float32(0.6)  # of the fixed-point iteration that inverts a shift
_BEFORE, _AFTER = 1, 2  # how far a cubic reaches from the node below its place


def inverse(shift: Array, wraps: Wraps) -> Array:
    """Return the shift e that undoes the shift d: e(x) + d(x + e(x)) = 0."""
    if len(wraps) == 1:
        nodes = np.arange(count := shift.shape[1])
        arrivals = np.sort(nodes + shift[0])  # sorting keeps the map monotone if fronts cross
        back = np.interp(nodes, arrivals, nodes - arrivals, period=count if wraps[0] else None)
        return back[None].astype(shift.dtype)
    back = _inverse(_as_3d(shift, wraps), _closed(shift, wraps), _for_3d(wraps))
    return back.reshape(shift.shape)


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
    assert fields.shape[-len(wraps) :] == shift.shape[1:]  # compiled loops check no bounds
    moved = linear(_closed(fields, wraps), _as_3d(shift, wraps), _for_3d(wraps))
    return moved.reshape(fields.shape)


def with_margins(fields: Array, wraps: Wraps) -> Array:
    """Return fields (field, *lattice) as `add_moved` takes them, with further nodes at every edge.

    Every cubic's nodes then lie side by side in memory, which halves the time to read them.
    """
    for axis, is_periodic in enumerate(wraps, start=1):
        nodes = np.arange(-_BEFORE, fields.shape[axis] + _AFTER)
        fields = fields.take(nodes, axis, mode="wrap" if is_periodic else "clip")
    return fields.astype(np.float32, copy=False)


def shape_with_margins(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the shape that `with_margins` gives to a lattice."""
    return tuple(_BEFORE + count + _AFTER for count in shape)


def reach_of(box: Box, shift: Array, tracking: Tracking) -> Box:
    """Return the part of fields `with_margins` that `add_moved` may read to fill a box."""
    reach: list[slice] = []
    for part, count, wraps, along in zip(box, tracking.shape, tracking.wraps, shift, strict=True):
        start, stop, _ = part.indices(count)
        cells = math.ceil(np.abs(along).max() * count / along.shape[len(reach)]) + 1
        is_whole = wraps and (start < cells or stop + cells > count)
        ends = (None,) if is_whole else (max(start - cells, 0), stop + cells + _BEFORE + _AFTER)
        reach.append(slice(*ends))
    return tuple(reach)


def add_moved(
    total: Array, weight: float, fields: Array, shift: Array, wraps: Wraps, box: Box = ()
) -> None:
    """Add weight × the moved fields to `total` (field, *lattice), within `box` or everywhere.

    The fields come `with_margins`. The interpolation is cubic, because a linear one would blur the
    fronts. In 2-D and 3-D the shift may be on a coarser lattice over the same domain.
    """
    assert fields.shape == (len(total), *shape_with_margins(total.shape[1:]))
    if len(wraps) == 1:
        add_lines(total, weight, fields, shift[0], wraps[0])
        return
    total, fields, shift = (_as_3d(each, wraps) for each in (total, fields, shift))
    parts = [slice(None)] * (3 - len(box)) + list(box)
    ranges = np.array([each.indices(n)[:2] for each, n in zip(parts, total.shape[1:], strict=True)])
    add_cubic(total, shift.dtype.type(weight), fields, shift, _for_3d(wraps), ranges)


def _as_3d(fields: Array, wraps: Wraps) -> Array:
    """Return fields (..., *lattice) as (field, z, y, x), without a copy where none is needed."""
    shape = (1, 1, *fields.shape[-len(wraps) :])[-3:]
    if not fields.flags.carray:
        fields = np.array(fields, order="C")
    return fields.reshape(-1, *shape)


def _for_3d(wraps: Wraps) -> Wraps:
    """Return whether each of z, y and x wraps round."""
    return (False, False, *wraps)[-3:]


def _closed(fields: Array, wraps: Wraps) -> Array:
    """Return fields as `_as_3d` does, with the first node repeated after each periodic axis."""
    if any(wraps):
        leading = [(0, 0)] * (fields.ndim - len(wraps))
        fields = np.pad(fields, [*leading, *((0, int(each)) for each in wraps)], "wrap")
    return _as_3d(fields, wraps)


@compiled
def _inverse(shift: Array, closed: Array, wraps: Wraps) -> Array:
    """Invert a shift by a damped iteration. Its count is fixed, so the result is continuous."""
    back = -shift
    for _ in range(_ITERATIONS):
        values, moved = back.ravel(), linear(closed, back, wraps).ravel()
        for j in range(len(values)):
            values[j] -= _DAMPING * (values[j] + moved[j])
    return back


def opencv() -> Any:
    """Import and return OpenCV, or raise an `MsdError` that says how to install it."""
    try:
        import cv2
    except ImportError as error:
        raise MsdError(
            "Fitting 2-D or 3-D fields needs OpenCV. Install it: pip install opencv-python-headless"
        ) from error
    return cv2
