"""Shock position and strength, read from a pressure field alone (section 5.2)."""

from dataclasses import dataclass

import numpy as np

from ...support import Array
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
    """A feature for each sector whose gradient reaches a share of the field's steepest."""
    settings, grid = settings or Settings(), domain.grid
    along_y, along_x = np.gradient(cp, grid.dy, grid.dx)
    steepness = np.sqrt(along_x**2 + along_y**2)
    steepness[domain.solid] = 0
    floor = settings.feature_threshold * steepness.max()
    features = {}
    for name, sector in sectors_of(grid, settings).items():
        block = steepness[sector.rows, sector.columns]
        weight = np.where(block >= floor, block, 0).astype(float)
        rows = np.flatnonzero(weight.any(axis=1))
        if not len(rows):
            continue
        mass = weight[rows].sum(axis=1)
        x, y = weight[rows] @ grid.x[sector.columns] / mass, grid.y[sector.rows][rows]
        offset = settings.jump_offset
        jumps = grid.sample(cp, x + offset, y) - grid.sample(cp, x - offset, y)
        features[name] = ShockFeature(*np.average([x, y, jumps], axis=1, weights=mass).tolist())
    return features
