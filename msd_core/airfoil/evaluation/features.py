"""Shock position and strength, read from a pressure field alone (section 5.2)."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ..body.domain import Domain
from ..decomposition.sectors import sectors_of
from ..settings import Settings


@dataclass(frozen=True)
class ShockFeature:
    """The gradient-weighted centroid of a sector's steep nodes, and the mean jump across them."""

    x: float
    y: float
    jump: float


def shock_features(
    cp: Array, domain: Domain, settings: Settings | None = None
) -> dict[str, ShockFeature]:
    """Find the shocks' positions and strengths from the pressure alone (the paper's section 5.2).

    Parameters
    ----------
    cp : ndarray, shape (y, x)
        The pressure coefficient.
    domain : Domain
        The grid and the airfoil of that field.
    settings : Settings, optional
        Only `feature_threshold`, `jump_offset` and the sectors' bounds are used.

    Returns
    -------
    dict
        For each steep sector: the centroid `x` and `y` in chords, and the `jump` in Cp.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> parts = msd.decompose(snapshots[snapshots.nearest(2, 0.86)], snapshots.train)
    >>> round(msd.shock_features(parts.cp, parts.domain)["I"].x, 1)
    0.7
    """
    settings, grid = settings or Settings(), domain.grid
    along_y, along_x = np.gradient(cp, grid.dy, grid.dx)
    steepness = np.sqrt(along_x**2 + along_y**2)
    steepness[domain.solid] = 0
    threshold = settings.feature_threshold * steepness.max()
    features = {}
    for name, sector in sectors_of(grid, settings).items():
        block = steepness[sector.rows, sector.columns]
        weight = np.where(block >= threshold, block, 0).astype(float)
        rows = np.flatnonzero(weight.any(axis=1))
        if not len(rows):
            continue
        mass = weight[rows].sum(axis=1)
        x, y = weight[rows] @ grid.x[sector.columns] / mass, grid.y[sector.rows][rows]
        offset = settings.jump_offset
        jumps = grid.sample(cp, x + offset, y) - grid.sample(cp, x - offset, y)
        features[name] = ShockFeature(*np.average([x, y, jumps], axis=1, weights=mass).tolist())
    return features
