"""Registering two pictures, by OpenCV's dense inverse search (Kroeger and others, 2016).

One search often loses a weak front beside a strong one, or a front that moves far. So there are
four for each pair: both ways, on the fields and on their compressed detail. At each place, those
that match best count most.
"""

import math
from functools import cache

import numpy as np

from ...support.common import Array
from .warping import blurred, inverse, moved_linearly, opencv

_USUAL_NODES = 6000, 60_000  # of the pictures, which otherwise have half the lattice's resolution
_LEAST_SIDE, _LONGEST = 32, 480
_DETAIL, _FAINT = 4.0, 0.1  # its width in pixels, and the size from which it is compressed
_JUDGED_OVER = 2.0  # pixels
_SMOOTHNESS = 10.0
_TILT = 24  # grey levels
_THUMBNAIL, _MARGIN = 28, 18  # pixels on a side, and around them


def picture_shape(shape: tuple[int, int]) -> tuple[int, int]:
    nodes = math.prod(shape)
    scale = math.sqrt(min(max(nodes / 4, _USUAL_NODES[0]), _USUAL_NODES[1]) / nodes)
    # The search reaches less far in a narrow picture, so a strip is made wider.
    longest = min(round(scale * max(shape)), _LONGEST)
    rows, columns = (
        min(max(round(scale * side), _LEAST_SIDE, longest // 4), max(longest, _LEAST_SIDE))
        for side in shape
    )
    return rows, columns


def pictures(fields: Array, shape: tuple[int, int]) -> Array:
    cv2 = opencv()
    method = cv2.INTER_AREA if shape[1] <= fields.shape[2] else cv2.INTER_LINEAR
    return np.array([cv2.resize(each, shape[::-1], interpolation=method) for each in fields])


def match_pictures(first: Array, second: Array) -> tuple[Array, Array]:
    """Of fields (field, y, x): the shift that moves the second onto the first, and the reverse."""
    means = np.array([first.mean(axis=0), second.mean(axis=0)])
    details = means - blurred(means, _DETAIL)
    compressed = np.arcsinh(details / _FAINT)
    there = [_far_flow(*means), _flow(*compressed)]
    back = [_far_flow(*means[::-1]), _flow(*compressed[::-1])]
    judged = np.arcsinh(details / (3 * _FAINT))
    return (
        _best_of([*there, *map(inverse, back)], *judged),
        _best_of([*back, *map(inverse, there)], *judged[::-1]),
    )


def _best_of(shifts: list[Array], first: Array, second: Array) -> Array:
    misfits = np.array([moved_linearly(second[None], each)[0] - first for each in shifts])
    errors = blurred(np.square(misfits), _JUDGED_OVER)
    shares = (errors + (0.1 * errors.mean() + 1e-9)) ** -2
    return (shares * shifts).sum(axis=0) / shares.sum(axis=0)


def _far_flow(first: Array, second: Array) -> Array:
    """The search reaches a tenth of a picture, so a framed thumbnail goes first."""
    cv2, (rows, columns) = opencv(), first.shape
    small = pictures(np.array([first, second]), (_THUMBNAIL, _THUMBNAIL))
    rough = _flow(*(np.pad(each, _MARGIN, "edge") for each in small))
    rough = rough[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
    parts = rough.real * (columns / _THUMBNAIL), rough.imag * (rows / _THUMBNAIL)
    rough = cv2.resize(np.dstack(parts), (columns, rows)).view(np.complex64)[..., 0]
    rest = _flow(first, moved_linearly(second[None], rough)[0])
    return rest + moved_linearly(rough[None], rest)[0]


@cache
def _tilt(shape: tuple[int, int]) -> Array:
    """The search cannot move a perfectly straight front, unless the ground beside it slopes."""
    up, across = np.ix_(*(np.linspace(0, 1, count, dtype=np.float32) for count in shape))
    return _TILT * (0.62 * up + 0.38 * across)


def _flow(first: Array, second: Array) -> Array:
    if first.shape[0] > first.shape[1]:  # the search runs along rows, and must not mind the order
        return np.ascontiguousarray(1j * _flow(first.T.copy(), second.T.copy()).T.conj())
    cv2, pair = opencv(), np.array([first, second])
    levels = (pair - pair.min()) * ((255 - _TILT) / max(np.ptp(pair), 1e-4))
    first, second = np.rint(levels + _tilt(first.shape)).astype(np.uint8)
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    search.setFinestScale(0)
    search.setVariationalRefinementAlpha(_SMOOTHNESS)
    return cv2.patchNaNs(search.calc(first, second, None), 0).view(np.complex64)[..., 0]
