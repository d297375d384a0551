"""Neighbouring cases, and how far a shock moves between them."""

from collections.abc import Mapping

import numpy as np

from ..airfoil.body.wall_shocks import wall_shocks
from ..airfoil.data.snapshots import Snapshots
from ..support.arrays import Array


def mach_neighbours(
    training: Snapshots, condition: Mapping[str, float], count: int = 5
) -> Snapshots:
    """Return the cases near a condition that differ mostly in M∞, in ascending Mach number."""
    space = training.space
    centre = space.named(space.points[training.nearest(**condition)])
    # Any other change counts heavily, so gridded cases stay on one line.
    weights = np.where(np.array(space.names) == "mach", 1, 30 if len(space.names) == 2 else 3)
    chosen = np.argsort(space.distances(centre, weights), kind="stable")[:count]
    return training.select(chosen[np.argsort(space.column("mach")[chosen], kind="stable")])


def shock_spacing(cases: Snapshots) -> Array:
    """Return the distances between the upper shocks of consecutive cases that both have one."""
    found = [wall_shocks(item.wall, item.case.mach).get("upper") for item in cases]
    spacing = np.abs(np.diff([shock[0] if shock else np.nan for shock in found]))
    return spacing[np.isfinite(spacing)]
