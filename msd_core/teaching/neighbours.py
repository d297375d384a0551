"""Neighbouring cases, and how far a shock moves between them."""

import numpy as np

from ..data.snapshots import Snapshots
from ..evaluation.wall import wall_shocks
from ..support.arrays import Array


def mach_neighbours(training: Snapshots, alpha: float, mach: float, count: int = 5) -> Snapshots:
    """Cases close to `mach` at the nearest angle of attack, in ascending Mach number."""
    span = np.ptp(training.parameters, axis=0)
    centre = training.parameters[training.nearest(alpha, mach)]
    offsets = (training.parameters - centre) / np.where(span > 0, span, 1)
    # A change of angle counts heavily, so gridded cases stay on one line.
    chosen = np.argsort(np.hypot(30 * offsets[:, 0], offsets[:, 1]), kind="stable")[:count]
    return training.select(chosen[np.argsort(training.parameters[chosen, 1], kind="stable")])


def shock_spacing(cases: Snapshots) -> Array:
    """The distances between the upper-surface shocks of consecutive cases that have one."""
    found = [wall_shocks(item.cp, item.case.mach, cases.domain).get("upper") for item in cases]
    spacing = np.abs(np.diff([shock[0] if shock else np.nan for shock in found]))
    return spacing[np.isfinite(spacing)]
