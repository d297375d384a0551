"""One case on the Cartesian grid."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...meshes.cloud import Cloud
from ...meshes.grid import Grid
from ...meshes.transfer import Transfer
from ...numerics.table import Labelled
from ...support.arrays import Array
from ...support.cache import Cache
from ...support.errors import MsdError
from ..body.domain import Domain
from ..body.slide import Slide
from ..body.wall import Loads, Stations, Wall, surface_wall
from ..body.wall_layer import WallLayer, find_wall_layer
from ..case import FLOW_VARIABLES, Case
from .labelled import FlowTable, gridded_table
from .quantity import Quantity


@dataclass(frozen=True, eq=False, repr=False)
class Flow:
    """The flow variables of one case on the grid, filled inside the airfoil.

    Attributes
    ----------
    cp, u, v, local_mach : ndarray, shape (y, x)
        Pressure coefficient, velocity over the freestream speed, and Mach number.
    domain : Domain
        The grid and the airfoil.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> flow = snapshots[snapshots.nearest(2, 0.8)].flow()
    >>> bool(flow.local_mach.max() > 1)
    True
    """

    domain: Domain
    cp: Array
    u: Array
    v: Array
    local_mach: Array

    def __repr__(self) -> str:
        return f"<Flow of {', '.join(FLOW_VARIABLES)} on {self.domain.grid}>"


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot(Labelled):
    """One case on the grid: an item of `Snapshots`.

    Attributes
    ----------
    case : Case
        The solver's values.
    values : ndarray, shape (y, x)
        The modelled field: the paper's p in m²/s², unless another was chosen.
    cp : ndarray, shape (y, x)
        `values / scale`: the pressure coefficient, or that other field.
    scale : float
        The kinematic dynamic pressure, or 1.
    domain : Domain
        The grid, and this case's airfoil.
    wall : Wall
        The solver's own wall pressure.
    loads : Loads
        The lift, drag and moment of that pressure.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> snapshot = snapshots[snapshots.nearest(2, 0.72)]
    >>> round(snapshot.loads.lift, 2)
    0.7
    """

    case: Case
    domain: Domain
    quantity: Quantity
    transfer: Transfer
    cache: Cache
    key: str
    mesh_key: str
    stored: Array | None  # if None, the pressure is interpolated on each use

    def __repr__(self) -> str:
        split = "test" if self.case.is_test else "training"
        return f"<Snapshot {self.case.label}: {split}, on {self.domain.grid}>"

    @property
    def scale(self) -> float:
        """The divisor that turns `values` into Cp, or into the user's own field."""
        return self.quantity.scale(self.case.mach)

    @property
    def base(self) -> "Snapshot":
        """The snapshot as the models see it, around the airfoil that all cases share."""
        return self

    @property
    def values(self) -> Array:
        """The modelled field: the paper's kinematic pressure, unless the user chose another."""
        if self.stored is not None:
            return self.stored
        pressure = self.transfer.apply(self.case.cp.astype(float) * self.scale)
        return pressure.reshape(self.domain.grid.shape)

    @property
    def cp(self) -> Array:
        return self.values.astype(float) / self.scale

    def of_quantity(self, quantity: Quantity) -> "Snapshot":
        return replace(self, quantity=quantity)

    def flow(self) -> Flow:
        """Return all flow variables on the grid.

        Returns
        -------
        Flow

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> snapshots[0].flow().u.shape
        (100, 100)
        """
        columns = np.column_stack([getattr(self.case, name) for name in FLOW_VARIABLES])
        fields = self.transfer.apply_four(columns)
        return Flow(self.domain, *fields.reshape(-1, *self.domain.grid.shape))

    @property
    def wall_layer(self) -> WallLayer | None:
        return self.cache.get(
            ("wall layer", self.mesh_key),
            lambda: find_wall_layer(self.case.points, self.domain.outline),
        )

    @property
    def stations(self) -> Stations:
        layer = self.wall_layer
        return layer.stations if layer else Stations.even(self.domain)

    @property
    def wall(self) -> Wall:
        """The solver's own wall values, or the grid's if the mesh has no points near the wall."""
        if layer := self.wall_layer:
            return layer.stations.wall(
                self.domain.outline, self.case.cp[layer.points].astype(float)
            )
        return surface_wall(self.flow().cp, self.domain)

    @property
    def loads(self) -> Loads:
        return self.wall.loads(self.case.alpha)

    def table(self) -> FlowTable:
        flow = self.flow()
        fields = {name: getattr(flow, name) for name in FLOW_VARIABLES}
        fields[self.quantity.name] = self.cp
        table = gridded_table(fields, self.domain, self.case.condition)
        table.add_wall(self.wall, self.loads)
        table.attributes["split"] = "test" if self.case.is_test else "train"
        return table


@dataclass(frozen=True, eq=False, repr=False)
class SlidSnapshot(Snapshot):
    """A case with its own airfoil shape, gridded around the mean airfoil and slid back."""

    slid: Snapshot
    cloud: Cloud  # the points of `slid`

    @property
    def base(self) -> Snapshot:
        return self.slid

    @property
    def values(self) -> Array:
        slide = Slide(self.domain, self.slid.domain)
        values = slide.to_physical(self.slid.values)
        if self.quantity.is_pressure:
            slide.correct_near_wall(values, self.cloud, self.slid.case.cp * self.scale)
        return values

    def of_quantity(self, quantity: Quantity) -> Snapshot:
        return replace(self, quantity=quantity, slid=self.slid.of_quantity(quantity))

    def flow(self) -> Flow:
        slide, flow = Slide(self.domain, self.slid.domain), self.slid.flow()
        fields = (
            slide.correct_near_wall(
                slide.to_physical(getattr(flow, name)), self.cloud, getattr(self.slid.case, name)
            )
            for name in FLOW_VARIABLES
        )
        return Flow(self.domain, *fields)


def checked_field(values: Any, grid: Grid, what: str) -> Array:
    """Return the result of a user's function as an array, or raise if it is no finite field."""
    values = np.asarray(values, dtype=float)
    if values.shape != grid.shape or not np.isfinite(values).all():
        raise MsdError(f"The {what} must be a finite array of shape {grid.shape}, as [y, x].")
    return values
