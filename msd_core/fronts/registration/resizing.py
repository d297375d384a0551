"""Changing the resolution of fields and shifts, on lattices that cover the same domain."""

import numpy as np

from ...support.arrays import Array
from .warping import opencv


def resized(fields: Array, shape: tuple[int, ...]) -> Array:
    """Return fields (field, *lattice) at another resolution: averaged if coarser, else linear."""
    if fields.shape[1:] == shape:
        return fields
    if len(shape) == 2:
        return np.array([_resized_picture(each, shape) for each in fields])
    count, depth = fields.shape[:2]
    planes = resized(fields.reshape(count * depth, *fields.shape[2:]), shape[1:])
    columns = planes.reshape(count, depth, -1)  # each a picture with a column for every (y, x)
    found = [_resized_picture(each.T.copy(), (each.shape[1], shape[0])).T for each in columns]
    return np.reshape(found, (count, *shape))


def resized_shift(shift: Array, shape: tuple[int, ...]) -> Array:
    """Return a shift at another resolution, in the cells of that one."""
    scales = np.divide(shape, shift.shape[1:]).astype(np.float32)
    return resized(shift * scales.reshape(-1, *[1] * len(shape)), shape)


def _resized_picture(picture: Array, shape: tuple[int, ...]) -> Array:
    cv2 = opencv()
    method = cv2.INTER_AREA if shape[1] <= picture.shape[1] else cv2.INTER_LINEAR
    return cv2.resize(picture, shape[::-1], interpolation=method)
