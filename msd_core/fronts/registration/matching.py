"""Registering two cases on any lattice, by the methods for lines and for pictures.

A volume is registered in slices. A front's shift within any slice that it crosses is a valid shift
in 3-D, and so is any mean of valid shifts. An axis that wraps round is cut open and padded.
"""

import math

import numpy as np

from ...support.arrays import Array
from ..geometry.tracking import Wraps
from .line_matching import match_lines
from .optical_flow import blend_by_residual, match_pictures, picture_shape
from .resizing import resized, resized_shift
from .warping import blurred, moved_linearly

_MAX_VOXELS = 150_000  # a larger volume is registered at a lower resolution
_SHIFT_VOXELS = 20_000  # its shifts are smooth, and are kept at about this resolution
_SLICES = 9  # across each axis of a volume
_LONG_SHIFT = 0.2  # the cost of a shift by a whole period, as a share of matching nothing at all
_WIDE, _NARROW = 1 / 6, 1 / 40  # how far a ring's waves may stray from its turn, in padded lines
_DETAIL_WIDTH, _FAINT = 2.0, 0.3  # as in optical_flow, for the residuals of a volume


def matching_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the resolution at which cases on a lattice of this shape are registered."""
    if len(shape) == 3:
        return _within(shape, _MAX_VOXELS)
    return picture_shape(shape) if len(shape) == 2 else shape


def shift_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the resolution of the shifts that `match` finds between cases of this shape."""
    return _within(shape, _SHIFT_VOXELS) if len(shape) == 3 else shape


def _within(shape: tuple[int, ...], voxels: int) -> tuple[int, ...]:
    """Return the shape scaled down to about this many nodes. Short axes keep theirs."""
    scale = min((voxels / math.prod(shape)) ** (1 / 3), 1)
    return tuple(max(round(scale * side), min(side, 8)) for side in shape)


def match(first: Array, second: Array, wraps: Wraps) -> tuple[Array, Array]:
    """Register two sets of fields (field, *lattice).

    Return the shift (axis, *lattice) that moves the second onto the first, and the reverse one.
    """
    if len(wraps) == 3:
        return _match_volumes(first.mean(axis=0), second.mean(axis=0), wraps)
    if any(wraps):
        return _match_periodic(first, second, wraps)
    return (match_lines if len(wraps) == 1 else match_pictures)(first, second)


def _match_periodic(first: Array, second: Array, wraps: Wraps) -> tuple[Array, Array]:
    """Register fields that wrap round, as they lie and after the best rigid turn of the second.

    The turn brings a single fast wave within the search's reach, but would hinder two that run
    against each other. So the attempt with the smaller residual wins. Like waves match their twins
    as well as themselves, so a longer shift must be clearly better.
    """
    axes = tuple(range(1, first.ndim))
    energy = np.square(first - first.mean(axis=axes, keepdims=True)).sum(axis=0)
    laps = np.reshape(first.shape[1:], (-1, *[1] * len(wraps)))

    def cost(shifts: tuple[Array, Array]) -> float:
        residual = np.square(moved_linearly(second, shifts[0], wraps) - first).sum()
        return float(residual + 2 * _LONG_SHIFT * (energy * np.abs(shifts[0] / laps)).sum())

    still, turn = (0,) * len(wraps), _best_turn(first, second, wraps)
    attempts = [(still, _WIDE), (turn, _WIDE)] + [(turn, _NARROW)] * (len(wraps) == 1)
    return min((_match_padded(first, second, wraps, *e) for e in dict.fromkeys(attempts)), key=cost)


def _best_turn(first: Array, second: Array, wraps: Wraps) -> tuple[int, ...]:
    """Return the rigid shift along the periodic axes at which the fields correlate most."""
    axes = [axis + 1 for axis, each in enumerate(wraps) if each]
    spectra = np.fft.fftn(first, axes=axes).conj() * np.fft.fftn(second, axes=axes)
    others = tuple(axis for axis in range(first.ndim) if axis not in axes)
    correlation = np.fft.ifftn(spectra, axes=axes).real.sum(axis=others, keepdims=True)[0]
    # The same wave may repeat round the axis. Among equal peaks, the nearest is the true one.
    turns = np.meshgrid(*(np.fft.fftfreq(count) for count in correlation.shape), indexing="ij")
    penalty = _LONG_SHIFT * np.ptp(correlation) * np.linalg.norm(turns, axis=0)
    best = (correlation - penalty).argmax()
    return tuple(
        round(each.flat[best] * n) for each, n in zip(turns, correlation.shape, strict=True)
    )


def _match_padded(
    first: Array, second: Array, wraps: Wraps, turn: tuple[int, ...], reach: float
) -> tuple[Array, Array]:
    """Register the first fields with the second turned back by `turn` cells, both padded."""
    shape, axes = first.shape[1:], tuple(range(1, first.ndim))
    margins = [count // 4 if each else 0 for count, each in zip(shape, wraps, strict=True)]
    padding = [(0, 0), *((margin, margin) for margin in margins)]
    turned = np.roll(second, np.negative(turn), axes)
    first, turned = (np.pad(each, padding, "wrap") for each in (first, turned))
    inner = slice(None), *(slice(m, m + count) for m, count in zip(margins, shape, strict=True))
    is_line = len(wraps) == 1
    found = match_lines(first, turned, reach) if is_line else match_pictures(first, turned)
    forward, backward = (each[inner] for each in found)
    rigid = np.reshape(turn, (-1, *[1] * len(shape))).astype(np.float32)
    return forward + rigid, np.roll(backward, turn, axes) - rigid


def _match_volumes(first: Array, second: Array, wraps: Wraps) -> tuple[Array, Array]:
    """Register two volumes (z, y, x) by three families of slices, blended by their residuals."""
    shape = shift_shape(first.shape)
    forward, backward = zip(
        *(_match_slices(first, second, wraps, k) for k in range(3)), strict=True
    )
    coarse = resized(np.array([first, second]), shape)
    details = np.arcsinh((coarse - blurred(coarse, _DETAIL_WIDTH, wraps)) / _FAINT)
    return (
        blend_by_residual(list(forward), details, wraps),
        blend_by_residual(list(backward), details[::-1], wraps),
    )


def _match_slices(first: Array, second: Array, wraps: Wraps, normal: int) -> Array:
    """Register some slices across one axis. Return both shifts (2, axis, z, y, x) in between."""
    shape, count = shift_shape(first.shape), first.shape[normal]
    plane, in_plane = ([each for k, each in enumerate(s) if k != normal] for s in (shape, wraps))
    picked = np.unique(np.linspace(0, count - 1, _SLICES).round().astype(int))
    found = []
    for index in picked:
        pair = np.array([first.take(index, normal), second.take(index, normal)])
        pair = resized(pair, picture_shape(pair.shape[1:]))
        shifts = match(pair[:1], pair[1:], tuple(map(bool, in_plane)))
        found.append([resized_shift(each, tuple(plane)) for each in shifts])
    wanted = (np.arange(shape[normal]) + 0.5) * count / shape[normal] - 0.5
    weights = np.array([np.interp(wanted, picked, each) for each in np.eye(len(picked))], "f4")
    between = np.moveaxis(np.tensordot(weights, np.array(found), (0, 0)), 0, 2 + normal)
    return np.insert(between, normal, 0, axis=1)
