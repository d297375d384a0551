"""What the detector finds in every training case, fast enough to follow a slider."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.settings import Stage
from ..data.snapshots import Snapshots
from ..settings import Settings
from .detection import is_present
from .indicator import largest_score, measure, possible_sectors, raw_score


@dataclass(frozen=True, eq=False)
class DetectionSurvey:
    """The detector's results for all training cases. Each array is (case, sector)."""

    peaks: Array
    integrals: Array
    presence: Array

    @property
    def shocked_sectors(self) -> Array:
        """The number of sectors with a shock in each case."""
        return self.presence.sum(axis=1)

    def changes_from(self, other: "DetectionSurvey") -> tuple[Array, Array]:
        """Return two masks: the cases that gained a shock in some sector, and that lost one."""
        changes = self.presence.astype(int) - other.presence
        return changes.max(axis=1) > 0, changes.min(axis=1) < 0


def survey(training: Snapshots, settings: Settings) -> DetectionSurvey:
    """Run the presence test on every training case. Changing τs or τI reuses the cache."""
    key = "survey", settings.replace(tau_s=0, tau_i=0).key(Stage.DETECT)
    peaks, integrals, possible = training.remember(key, lambda: _measures(training, settings))
    presence = is_present(peaks, integrals, settings) & possible
    return DetectionSurvey(peaks, integrals, presence)


def _measures(training: Snapshots, settings: Settings) -> tuple[Array, ...]:
    """Return the peaks, the integrals, and where a shock is possible, each as (case, sector)."""
    largest, grid = largest_score(training, settings), training.domain.grid
    rows = [measure(raw_score(item.base, settings), largest, grid, settings) for item in training]
    possible = np.array([possible_sectors(item.base, settings) for item in training])
    return *np.array(rows).transpose(1, 0, 2), possible
