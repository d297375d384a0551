"""Cases transferred to the Cartesian grid."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..support.arrays import Array, read_only
from ..support.disk_cache import fingerprint, on_disk
from ..support.errors import MsdError
from ..support.progress import report
from ..support.threads import map_threads
from .dataset import FLOW_VARIABLES, Case, Dataset
from .domain import Domain
from .grid import Grid
from .sibson import natural_neighbour
from .transfer import Transfer

SOUND_SPEED = 340.0
MAX_CASES = 10_000
MAX_GRID_VALUES = 500_000_000  # cases × nodes


@dataclass(frozen=True, eq=False)
class Flow:
    """The flow variables of one case on the grid, filled inside the airfoil."""

    domain: Domain
    cp: Array
    u: Array
    v: Array
    local_mach: Array


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One case on the grid. Only the modelled field is stored; the rest is cheap to redo."""

    case: Case
    domain: Domain
    transfer: Transfer
    scale: float  # values / scale is Cp
    stored: Array | None = None  # without it, the pressure is interpolated on each use
    # Raw scores under the latest indicator settings, shared by every subset.
    scores: dict[Any, Array] = dataclasses.field(default_factory=dict, repr=False)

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

    def flow(self) -> Flow:
        return _flow(self.case, self.domain, self.transfer)


@dataclass(frozen=True, eq=False)
class Snapshots:
    """A sequence of snapshots. Subsets share their arrays."""

    items: tuple[Snapshot, ...]
    domain: Domain
    sound_speed: float  # 0 for a user's own field, which has no pressure scale
    key: str  # identifies the content to the caches

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Snapshot]:
        return iter(self.items)

    def __getitem__(self, index: int) -> Snapshot:
        return self.items[index]

    @cached_property
    def parameters(self) -> Array:
        """(α, M∞) of each case."""
        pairs = [(item.case.alpha, item.case.mach) for item in self]
        return read_only(np.array(pairs, dtype=float).reshape(-1, 2))

    @cached_property
    def is_test(self) -> Array:
        return read_only(np.array([item.case.is_test for item in self], dtype=bool))

    @cached_property
    def train(self) -> "Snapshots":
        return self.select(~self.is_test)

    @cached_property
    def test(self) -> "Snapshots":
        return self.select(self.is_test)

    def select(self, which: Sequence[int] | Array) -> "Snapshots":
        """The subset at some indices, or under a boolean mask."""
        indices = np.arange(len(self))[np.asarray(which)]
        items = tuple(self.items[index] for index in indices)
        same = np.array_equal(indices, np.arange(len(self)))
        key = self.key if same else fingerprint(self.key, indices)
        return Snapshots(items, self.domain, self.sound_speed, key)

    def find(self, alpha: float, mach: float) -> int | None:
        """The index of the case at this very condition, if there is one."""
        case = self.nearest(alpha, mach)
        return case if np.allclose(self.parameters[case], (alpha, mach), 0, 1e-6) else None

    @cached_property
    def cp_range(self) -> tuple[float, float]:
        """Limits that hold the Cp of nearly every case, for colours that stay put."""
        lowest, highest = np.transpose([(item.case.cp.min(), item.case.cp.max()) for item in self])
        return float(np.median(lowest)), float(np.median(highest))

    @cached_property
    def wall_cp_range(self) -> tuple[float, float]:
        """Limits that hold the surface Cp of every case, with a margin."""
        lowest = min(self, key=lambda item: item.case.cp.min())
        highest = max(self, key=lambda item: item.case.cp.max())
        wall = [self.domain.surface.sample(item.cp) for item in (lowest, highest)]
        return float(np.min(wall)) - 0.1, float(np.max(wall)) + 0.1

    def nearest(self, alpha: float, mach: float) -> int:
        """The index of the closest case, each parameter measured against its range."""
        check_condition(alpha, mach)
        span = np.ptp(self.parameters, axis=0)
        offsets = (self.parameters - (alpha, mach)) / np.where(span > 0, span, 1)
        return int(np.hypot(*offsets.T).argmin())


def check_condition(alpha: float, mach: float) -> None:
    if not (abs(alpha) <= 180 and 0 < mach <= 100):
        raise MsdError(
            f"α = {alpha}, M∞ = {mach} is not a flight condition. "
            "Give α in degrees and a positive Mach number."
        )


def pressure_scale(mach: float, sound_speed: float) -> float:
    """The kinematic dynamic pressure, which turns Cp into the paper's p."""
    return 0.5 * (sound_speed * mach) ** 2 if sound_speed else 1.0


def to_grid(
    dataset: Dataset,
    grid: Grid | None = None,
    *,
    field: Callable[[Flow], Array] | None = None,
    sound_speed: float = SOUND_SPEED,
    lean: bool = False,
) -> Snapshots:
    """Transfer every case to the grid.

    The modelled field is p = Cp · ½ (sound_speed · M∞)², or `field(flow)` if that is given.
    With `lean`, p is not kept but interpolated on each use, which trades time for memory.
    """
    grid = grid or Grid()
    check_size(len(dataset.cases), grid)
    if not 0 < sound_speed < np.inf:
        raise MsdError(f"sound_speed must be positive, not {sound_speed}.")
    domain = Domain(grid, np.asarray(dataset.airfoil, dtype=float))
    if domain.solid.all():
        raise MsdError("The airfoil covers the whole grid. Give coordinates in chords.")
    sound_speed = 0.0 if field else float(sound_speed)
    meshes = {id(case.points): case.points for case in dataset.cases}
    transfers = {}
    for done, (identity, points) in enumerate(meshes.items()):
        report("Computing interpolation weights", done / len(meshes))
        transfers[identity] = _transfer(points, domain, dataset.private)

    def snapshot(case: Case) -> Snapshot:
        transfer, scale = transfers[id(case.points)], pressure_scale(case.mach, sound_speed)
        bare = Snapshot(case, domain, transfer, scale)
        if field:
            values = checked_field(field(bare.flow()), grid, "field").astype(np.float32)
            return dataclasses.replace(bare, stored=read_only(values))
        return bare if lean else dataclasses.replace(bare, stored=read_only(bare.values))

    items = map_threads(snapshot, dataset.cases, "Transferring cases to the grid")
    own_values = [item.values for item in items] if field else []
    key = fingerprint(dataset.fingerprint, grid, sound_speed, *own_values)
    return Snapshots(tuple(items), domain, sound_speed, key)


def check_size(cases: int, grid: Grid) -> None:
    if cases > MAX_CASES:
        raise MsdError(f"{cases:,} cases are more than the limit of {MAX_CASES:,}. Use fewer.")
    if cases * grid.size > MAX_GRID_VALUES:
        raise MsdError(
            f"{cases:,} cases on a {grid.nx} × {grid.ny} grid are more than the limit of "
            f"{MAX_GRID_VALUES:,} values. Use fewer cases or a coarser grid."
        )


def checked_field(values: Any, grid: Grid, what: str) -> Array:
    """What a user's function returned, if it is a finite field."""
    values = np.asarray(values, dtype=float)
    if values.shape != grid.shape or not np.isfinite(values).all():
        raise MsdError(f"The {what} must be a finite array of shape {grid.shape}, as [y, x].")
    return values


def _transfer(points: Array, domain: Domain, private: bool) -> Transfer:
    # Solid nodes take the weights of their nearest exterior node, which is the paper's fill.
    compute = partial(natural_neighbour, points, domain.grid.nodes()[domain.nearest_exterior])
    return (
        compute() if private else on_disk(Transfer, (points, domain.grid, domain.airfoil), compute)
    )


def _flow(case: Case, domain: Domain, transfer: Transfer) -> Flow:
    fields = transfer.apply_four(np.column_stack([getattr(case, name) for name in FLOW_VARIABLES]))
    return Flow(domain, *fields.reshape(-1, *domain.grid.shape))
