"""The whole decomposition of one snapshot."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from ...meshes.grid import Grid
from ...support.arrays import Array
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
    """What `decompose` returns: values = mollified + sharp.

    Attributes
    ----------
    values, mollified, sharp : ndarray, shape (y, x)
        p, p̃ and p*, in the units of the snapshot's `values`.
    cp, cp_mollified, cp_sharp : ndarray, shape (y, x)
        The same three fields, expressed as Cp.
    indicator, weight : ndarray, shape (y, x)
        s and η, from 0 to 1.
    corrections, weights, densities : dict of str to ndarray, shape (y, x)
        p*, η and f (per chord) of each sector with a shock, from "I" to "IV".
    frames : dict of str to Frame
        The frame of each such sector, unless its weight is too thin to have axes.
    domain : Domain
        The grid and the airfoil.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> parts = msd.decompose(snapshots[snapshots.nearest(2, 0.86)], snapshots.train)
    >>> bool(abs(parts.mollified + sum(parts.corrections.values()) - parts.values).max() < 1e-6)
    True
    """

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
        """The frame of each sector with a shock, unless its weight is too thin to have axes."""
        frames = {
            name: fit_frame(weight, self.detection.traces[name].sector, self.grid, self.settings)
            for name, weight in self.weights.items()
        }
        return {name: frame for name, frame in frames.items() if frame}

    def aligned(self) -> dict[str, Array]:
        """Sample each correction in its frame.

        A sector is left out if its frame's grid misses its weight altogether.

        Returns
        -------
        dict of str to ndarray, shape (along, across)
            By sector, with `aligned_nodes` nodes on each side.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> parts = msd.decompose(snapshots[snapshots.nearest(2, 0.86)], snapshots.train)
        >>> parts.aligned()["I"].shape
        (150, 150)
        """
        nodes, weights, corrections = self.settings.aligned_nodes, self.weights, self.corrections
        aligned = {}
        for name, frame in self.frames.items():
            field = align(corrections[name], frame, self.grid, nodes)
            # A correction is zero outside its weight, so if it is non-zero here the weight is too.
            if field.any() or align(weights[name], frame, self.grid, nodes).any():
                aligned[name] = field
        return aligned

    def stacked(self, fields: dict[str, Array]) -> Array:
        """Stack fields by sector into one array (sector, y, x), zero where there is no shock."""
        return np.stack([fields.get(name, np.zeros(self.grid.shape)) for name in SECTORS])

    def cp_aligned(self) -> dict[str, Array]:
        return {name: field / self.scale for name, field in self.aligned().items()}

    def of_field(self, values: Array) -> "Decomposition":
        """Return the decomposition of another field, split at the same shocks."""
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
    """Split a snapshot exactly into a mollified field and a sharp correction, as in the paper.

    Parameters
    ----------
    snapshot : Snapshot
        The case to split.
    training : Snapshots
        The cases whose largest score calibrates the detector. One is enough.
    settings : Settings, optional
        The settings of the method. The default is the paper's.

    Returns
    -------
    Decomposition

    Raises
    ------
    MsdError
        If your own kernel or indicator gives values that cannot be used.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> msd.decompose(snapshots[snapshots.nearest(2, 0.86)], snapshots.train)
    <Decomposition of α = 2.00°, M∞ = 0.860: shocks in I, II>
    """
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
