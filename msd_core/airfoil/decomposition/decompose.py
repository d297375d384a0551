"""The whole decomposition of one snapshot."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from ...meshes.grid import Grid
from ...support import Array
from ..body.domain import Domain
from ..data.labelled import FlowTable, SplitField, gridded_table
from ..data.snapshot import Snapshot
from ..data.snapshots import Snapshots
from ..settings import Settings
from .detection import Detection, detect_in
from .frames import Frame, align, fit_frame
from .indicator import largest_score
from .sectors import SECTORS
from .split import Split, split
from .weights import shock_weights


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(SplitField):
    """values = mollified + sharp. Dictionaries have an entry for each sector with a shock."""

    snapshot: Snapshot
    settings: Settings
    detection: Detection
    split: Split
    values: Array
    mollified: Array
    scale: float  # values / scale is Cp

    def __repr__(self) -> str:
        shocks = ", ".join(self.detection.traces) or "no sector"
        return f"<Decomposition of {self.snapshot.case.label}: shocks in {shocks}>"

    @property
    def domain(self) -> Domain:
        return self.snapshot.domain

    @property
    def grid(self) -> Grid:
        return self.domain.grid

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

    def cp_aligned(self) -> dict[str, Array]:
        return {name: field / self.scale for name, field in self.aligned().items()}

    def of_field(self, values: Array) -> "Decomposition":
        """Another field, split at the same shocks."""
        parts = split(values, self.split.weights, self.grid.dx, self.settings.support_tolerance)
        return replace(self, split=parts, values=parts.values, mollified=parts.mollified, scale=1.0)

    def table(self) -> FlowTable:
        flow, case = self.snapshot.flow(), self.snapshot.case
        names = "cp", "cp_mollified", "cp_sharp", "weight", "indicator"
        fields = {name: getattr(self, name) for name in names}
        fields |= {name: getattr(flow, name) for name in ("u", "v", "local_mach")}
        fields["cp_sharp_sector"] = self.stacked(self.corrections) / self.scale
        fields["weight_sector"] = self.stacked(self.weights)
        table = gridded_table(fields, self.domain, case.parameters)
        table.add("sector", ["sector"], SECTORS)
        table.attributes = asdict(self.settings) | {"alpha": case.alpha, "mach": case.mach}
        table.attributes["split"] = "test" if case.is_test else "train"
        return table.of_field(self.snapshot.quantity.name)

    def _by_sector(self, fields: Array) -> dict[str, Array]:
        return dict(zip(self.detection.traces, fields, strict=True))


def decompose(
    snapshot: Snapshot, training: Snapshots, settings: Settings | None = None
) -> Decomposition:
    """Split a snapshot, with the detector calibrated on the `training` snapshots."""
    settings = settings or Settings()
    grid, largest = snapshot.domain.grid, largest_score(training, settings)
    detection = detect_in(snapshot, largest, settings)
    weights = shock_weights(detection, grid, settings, snapshot.cache)
    parts = split(snapshot.values, weights, grid.dx, settings.support_tolerance)
    return Decomposition(
        snapshot=snapshot,
        settings=settings,
        detection=detection,
        split=parts,
        values=parts.values,
        mollified=parts.mollified,
        scale=snapshot.scale,
    )
