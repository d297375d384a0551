"""How often the truth lies inside a model's bands."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.stats import spearmanr

from ..data.snapshots import Snapshot, Snapshots
from ..decomposition.decompose import decompose
from ..evaluation.metrics import relative_l2
from ..evaluation.wall import wall_shocks
from ..rom.refined import RefinedModel
from ..settings import Settings
from ..support.arrays import Array
from ..support.threads import map_threads

NEAR = 0.04  # chords from a node that the paper's detector marks


@dataclass(frozen=True, eq=False)
class Coverage:
    shares: dict[str, float]  # by kind of value; NaN where there is none
    expected: Array  # relative L2, by case
    actual: Array

    @property
    def rank_correlation(self) -> float:
        return float(spearmanr(self.expected, self.actual).statistic)


def coverage(
    model: RefinedModel, training: Snapshots, cases: Snapshots, level: float = 0.9
) -> Coverage:
    """Pooled over all values of all `cases`."""
    domain = cases.domain
    window = 2 * round(NEAR / domain.grid.dx) + 1

    def check(snapshot: Snapshot) -> tuple[dict[str, Array], float, float]:
        case, reference = snapshot.case, snapshot.cp
        prediction = model.predict(case.alpha, case.mach)
        band, error = model.band(prediction, level), prediction.cp - reference
        near = maximum_filter(decompose(snapshot, training, Settings()).indicator > 0, window)
        near_wall = domain.surface.sample(near) > 0
        inside = np.abs(error) <= band.cp
        on_wall = np.abs(domain.surface.sample(error)) <= band.surface_cp
        true = wall_shocks(reference, case.mach, domain)
        within = [
            low <= true[side][0] <= high
            for side, (low, high) in band.shocks.items()
            if side in true
        ]
        hits = {
            "field, near shocks": inside[near & ~domain.solid],
            "field, away from shocks": inside[~near & ~domain.solid],
            "surface Cp, near shocks": on_wall[near_wall],
            "surface Cp, away from shocks": on_wall[~near_wall],
            "shock position": np.array(within, dtype=bool),
        }
        return hits, band.expected_error, relative_l2(prediction.cp, reference, domain)

    hits, expected, actual = zip(*map_threads(check, cases, "Checking the error bars"), strict=True)
    pooled = {kind: np.concatenate([each[kind] for each in hits]) for kind in hits[0]}
    shares = {kind: float(found.mean()) if len(found) else np.nan for kind, found in pooled.items()}
    return Coverage(shares, np.array(expected), np.array(actual))
