"""How often the truth lies inside a model's bands."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ..body.metrics import relative_l2
from ..body.wall_shocks import wall_shocks
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..decomposition.decompose import decompose
from ..models.prediction import Prediction
from ..models.refined import RefinedModel
from ..settings import Settings

NEAR = 0.04  # a node is near a shock within this many chords of one that the detector marks


@dataclass(frozen=True, eq=False)
class Coverage:
    """The share of true values inside the bands, and each case's expected and actual error."""

    shares: dict[str, float]  # by kind of value; NaN where there is none
    expected: Array  # relative L2, by case
    actual: Array

    @property
    def rank_correlation(self) -> float:
        from scipy.stats import spearmanr  # slow to import

        return float(spearmanr(self.expected, self.actual).statistic)


def coverage(
    model: RefinedModel, training: Snapshots, cases: Snapshots, level: float = 0.9
) -> Coverage:
    """Measure how often the truth lies inside the bands, pooled over all values of all `cases`."""
    from scipy.ndimage import maximum_filter

    window = 2 * round(NEAR / cases.domain.grid.dx) + 1

    def check(prediction: Prediction, snapshot: Snapshot) -> tuple[dict[str, Array], float, float]:
        domain, reference, wall, loads = snapshot.domain, snapshot.cp, snapshot.wall, snapshot.loads
        band, error = model.band(prediction, level), prediction.cp - reference
        near = maximum_filter(decompose(snapshot, training, Settings()).indicator > 0, window)
        inside = np.abs(error) <= band.cp
        on_surface = np.abs(domain.surface.sample(error)) <= band.surface_cp
        on_wall = np.abs(prediction.wall.cp - wall.resampled(wall.cp, prediction.wall))
        true = wall_shocks(wall, prediction.mach)
        within = [
            low <= true[side][0] <= high
            for side, (low, high) in band.shocks.items()
            if side in true
        ]
        hits = {
            "field, near shocks": inside[near & ~domain.solid],
            "field, away from shocks": inside[~near & ~domain.solid],
            "surface Cp on the grid": on_surface,
            "wall Cp": on_wall <= band.wall_cp,
            "lift": np.array([abs(prediction.loads.lift - loads.lift) <= band.lift]),
            "drag": np.array([abs(prediction.loads.drag - loads.drag) <= band.drag]),
            "shock position": np.array(within, dtype=bool),
        }
        return hits, band.expected_error, relative_l2(prediction.cp, reference, domain)

    hits, expected, actual = zip(
        *model.compare(cases, check, "Checking the error bars"), strict=True
    )
    pooled = {kind: np.concatenate([each[kind] for each in hits]) for kind in hits[0]}
    shares = {kind: float(found.mean()) if len(found) else np.nan for kind, found in pooled.items()}
    return Coverage(shares, np.array(expected), np.array(actual))
