"""The whole decomposition of one snapshot."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.grid import Grid
from ..data.snapshots import Snapshot, Snapshots
from ..settings import Settings
from ..support.arrays import Array
from .detection import Detection, detect
from .frames import Frame, align, fit_frame
from .indicator import largest_score, raw_score
from .sectors import SECTORS
from .split import Split, split
from .weights import shock_weights


@dataclass(frozen=True, eq=False)
class Decomposition:
    """values = mollified + sharp. Dictionaries have an entry for each sector with a shock."""

    grid: Grid
    settings: Settings
    detection: Detection
    split: Split

    @property
    def values(self) -> Array:
        return self.split.values

    @property
    def mollified(self) -> Array:
        return self.split.mollified

    @property
    def sharp(self) -> Array:
        return self.values - self.mollified

    @property
    def indicator(self) -> Array:
        return self.detection.indicator

    @property
    def weight(self) -> Array:
        return np.minimum(self.split.weights.sum(axis=0), 1)

    @property
    def corrections(self) -> dict[str, Array]:
        return self._by_sector(self.split.sharp)

    @property
    def weights(self) -> dict[str, Array]:
        return self._by_sector(self.split.weights)

    @property
    def densities(self) -> dict[str, Array]:
        return self._by_sector(self.split.densities())

    @cached_property
    def frames(self) -> dict[str, Frame]:
        """Lacks a sector whose weight is too thin to have axes."""
        frames = {
            name: fit_frame(weight, self.detection.traces[name].sector, self.grid, self.settings)
            for name, weight in self.weights.items()
        }
        return {name: frame for name, frame in frames.items() if frame}

    def aligned(self) -> dict[str, Array]:
        """Each correction in its frame, unless the local grid misses its weight altogether."""
        nodes, weights, corrections = self.settings.aligned_nodes, self.weights, self.corrections
        aligned = {}
        for name, frame in self.frames.items():
            field = align(corrections[name], frame, self.grid, nodes)
            # A correction lives inside its weight, so a non-zero one settles the question.
            if field.any() or align(weights[name], frame, self.grid, nodes).any():
                aligned[name] = field
        return aligned

    def stacked(self, fields: dict[str, Array]) -> Array:
        """Fields by sector as one array (sector, y, x), zero where there is no shock."""
        return np.stack([fields.get(name, np.zeros(self.grid.shape)) for name in SECTORS])

    def _by_sector(self, fields: Array) -> dict[str, Array]:
        return dict(zip(self.detection.traces, fields, strict=True))


def decompose(
    snapshot: Snapshot, training: Snapshots, settings: Settings | None = None
) -> Decomposition:
    """Split a snapshot, with the detector calibrated on the `training` snapshots."""
    settings = settings or Settings()
    grid, largest = snapshot.domain.grid, largest_score(training, settings)
    detection = detect(raw_score(snapshot, settings), largest, grid, settings)
    return decompose_field(snapshot.values, detection, grid, settings)


def decompose_field(
    values: Array, detection: Detection, grid: Grid, settings: Settings
) -> Decomposition:
    """Split any field at shocks that have been detected already."""
    weights = shock_weights(detection, grid, settings)
    parts = split(values, weights, grid.dx, settings.support_tolerance)
    return Decomposition(grid, settings, detection, parts)
