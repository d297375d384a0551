"""Noticing a domain that wraps round, although no coordinate declares a period."""

import math

import numpy as np

from ...support.arrays import Array
from ...support.notes import assumed
from ...support.remedies import Option, Remedy
from .places import Places

_SAMPLED = 24  # cases
_LARGE = 500_000  # values in a case
_LEAST_CHANGE = 0.05  # in standard deviations: ends that vary less between cases tell nothing


def seam_remarks(places: Places, values: Array) -> tuple[str, ...]:
    """Return a warning for each axis whose ends join. `values` are (case, field, place)."""
    tracking = places.tracking
    if tracking.kind not in ("even", "lines") or len(values) < 3:
        return ()
    chosen = np.unique(np.linspace(0, len(values) - 1, _SAMPLED).astype(int))
    if is_large := values[0].size > _LARGE:
        chosen = chosen[::3]
    stride = math.ceil(math.sqrt(values[0].size / _LARGE)) if is_large else 1

    def along_axis(axis: int) -> Array:
        """Return the chosen cases with this axis last, on fewer of its lines if they are large."""
        thinned = [
            slice(None, None, 1 if k == axis else stride) for k in range(len(tracking.shape))
        ]
        sample = [tracking.to_lattice(values[case])[:, *thinned].copy() for case in chosen]
        return np.moveaxis(np.array(sample), axis + 2, -1)

    remarks = []
    for axis, (lines, own) in enumerate(zip(tracking.lines, places.axes[::-1], strict=True)):
        if not tracking.wraps[axis] and _ends_join(along := along_axis(axis)):
            seam, beside = along[..., 0] - along[..., -1], np.diff(along)[..., [0, -1]]
            is_repeated = _rms(seam) < 0.05 * _rms(beside)  # the last node is the first again
            period = np.ptp(lines) + (0 if is_repeated else np.diff(lines)[[0, -1]].mean())
            remarks.append(
                assumed(
                    f"The fields seem to wrap round along {own.name}: what leaves at one end "
                    "enters at the other.",
                    Remedy("If so", Option.PERIOD, (own.name,), f"{period:.6g}"),
                    "Otherwise, fronts are smeared at the seam.",
                )
            )
    return tuple(remarks)


def _ends_join(sample: Array) -> bool:
    """Return whether fields (case, ..., node) run on from their last node into their first."""
    if (count := sample.shape[-1]) < 16:
        return False
    changes = sample - sample.mean(axis=0)
    at_ends, seam = _rms(changes[..., [0, -1]]), sample[..., 0] - sample[..., -1]
    steps = np.diff(sample, axis=-1)
    # The step across the seam is no larger than those beside it, and far less than the ends vary.
    beside = _rms(steps[..., [0, 1, -2, -1]])
    is_continuous = _rms(seam) < 2.5 * max(beside, _rms(steps)) and _rms(seam) < 0.8 * at_ends
    # Ends also agree in a mirror-symmetric flow, and in a uniform far field that no front reaches.
    is_symmetric = _rms(changes - changes[..., ::-1]) < 0.3 * _rms(changes)
    outer = np.diff(changes, axis=-1)
    is_crossed = min(
        _rms(outer[..., : count // 8]), _rms(outer[..., -(count // 8) :])
    ) > 0.3 * _rms(outer)
    # A slope runs on across a seam. Waves that spread towards two walls slope opposite ways.
    before, after = changes[..., -1] - changes[..., -3], changes[..., 2] - changes[..., 0]
    is_mirrored = is_symmetric or np.mean(before * after) < -0.2 * _rms(before) * _rms(after)
    return at_ends > _LEAST_CHANGE and is_continuous and is_crossed and not is_mirrored


def _rms(values: Array) -> float:
    return float(np.sqrt(np.square(values).mean(dtype=float)))
