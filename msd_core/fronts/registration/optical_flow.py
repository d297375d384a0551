"""Registering two pictures, by OpenCV's dense inverse search (Kroeger and others, 2016).

One search often loses a weak front beside a strong one, or a front that moves far. So there are
four for each pair: in both directions, on the fields and on their fine detail, whose amplitude is
compressed. At each place, the searches with the smallest residuals get the most weight.
"""

import math
from functools import cache

import numpy as np

from ...support.arrays import Array
from ..geometry.tracking import Wraps
from .resizing import resized, resized_shift
from .warping import blurred, composed, inverse, moved_linearly, opencv

# A picture has half the lattice's resolution, within these limits on its pixels and its sides.
_PIXEL_RANGE = 6000, 60_000
_MIN_SIDE, _MAX_SIDE = 32, 480
_DETAIL_WIDTH = 4.0  # pixels; a picture's detail is what a blur of this width removes
_FAINT = 0.1  # detail above this amplitude is compressed
_RESIDUAL_WIDTH = 2.0  # pixels over which a search's residual is averaged
_OPEN = False, False  # a picture that does not wrap round
_SMOOTHNESS = 10.0
_TILT = 24  # grey levels
_THUMBNAIL, _MARGIN = 28, 18  # pixels on a side, and around them


def picture_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the (rows, columns) at which fields on a lattice of this shape are registered."""
    nodes = math.prod(shape)
    scale = math.sqrt(min(max(nodes / 4, _PIXEL_RANGE[0]), _PIXEL_RANGE[1]) / nodes)
    # The search reaches less far in a narrow picture, so a strip is made wider.
    longest = min(round(scale * max(shape)), _MAX_SIDE)
    rows, columns = (
        min(max(round(scale * side), _MIN_SIDE, longest // 4), max(longest, _MIN_SIDE))
        for side in shape
    )
    return rows, columns


def match_pictures(first: Array, second: Array) -> tuple[Array, Array]:
    """Register two sets of 2-D fields (field, y, x).

    Return the shift (2, y, x) that moves the second onto the first, and the shift for the reverse.
    """
    means = np.array([first.mean(axis=0), second.mean(axis=0)])
    details = means - blurred(means, _DETAIL_WIDTH, _OPEN)
    compressed = np.arcsinh(details / _FAINT)
    forward = [_far_flow(*means), _flow(*compressed)]
    backward = [_far_flow(*means[::-1]), _flow(*compressed[::-1])]
    for_residuals = np.arcsinh(details / (3 * _FAINT))
    undone_forward, undone_backward = ([inverse(e, _OPEN) for e in s] for s in (forward, backward))
    return (
        blend_by_residual([*forward, *undone_backward], for_residuals, _OPEN),
        blend_by_residual([*backward, *undone_forward], for_residuals[::-1], _OPEN),
    )


def blend_by_residual(shifts: list[Array], pair: Array, wraps: Wraps) -> Array:
    """Blend shifts of a pair's second field onto its first, favouring small local residuals."""
    first, second = pair
    misfits = np.array([moved_linearly(second, each, wraps) - first for each in shifts])
    errors = blurred(np.square(misfits), _RESIDUAL_WIDTH, wraps)
    weights = (errors + (0.1 * errors.mean() + 1e-9))[:, None] ** -2
    return (weights * shifts).sum(axis=0) / weights.sum(axis=0)


def _far_flow(first: Array, second: Array) -> Array:
    """Return the shift that moves `second` onto `first`, even if the fronts are far apart.

    One search reaches only a tenth of a picture. So a padded thumbnail gives a rough shift first,
    which a second search refines.
    """
    small = resized(np.array([first, second]), (_THUMBNAIL, _THUMBNAIL))
    rough = _flow(*(np.pad(each, _MARGIN, "edge") for each in small))
    rough = resized_shift(rough[:, _MARGIN:-_MARGIN, _MARGIN:-_MARGIN], first.shape)
    return composed(rough, _flow(first, moved_linearly(second, rough, _OPEN)), _OPEN)


@cache
def _tilt(shape: tuple[int, int]) -> Array:
    """Return a faint ramp of grey levels to add to both pictures.

    The search cannot move a perfectly straight front unless the background has a slope.
    """
    up, across = np.ix_(*(np.linspace(0, 1, count, dtype=np.float32) for count in shape))
    return _TILT * (0.62 * up + 0.38 * across)


def _flow(first: Array, second: Array) -> Array:
    """Return the shift (2, y, x) that moves `second` onto `first`, from a single search."""
    # The search runs along rows. Transposing tall pictures makes the order of x and y irrelevant.
    if first.shape[0] > first.shape[1]:
        return np.ascontiguousarray(_flow(first.T.copy(), second.T.copy())[::-1].transpose(0, 2, 1))
    cv2, pair = opencv(), np.array([first, second])
    levels = (pair - pair.min()) * ((255 - _TILT) / max(np.ptp(pair), 1e-4))
    first, second = np.rint(levels + _tilt(first.shape)).astype(np.uint8)
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    search.setFinestScale(0)
    search.setVariationalRefinementAlpha(_SMOOTHNESS)
    across_and_up = cv2.patchNaNs(search.calc(first, second, None), 0)
    return np.ascontiguousarray(across_and_up.transpose(2, 0, 1)[::-1])
