"""A sequence of gridded cases, which caches the results derived from them."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numerics.parameters import Space
from ...numerics.suspects import Suspect, find_suspects
from ...numerics.table import Labelled, stacked
from ...support.arrays import Array, read_only
from ...support.cache import Cache, Value
from ...support.disk_cache import fingerprint
from ..body.domain import Domain
from .labelled import FlowTable
from .quantity import Quantity
from .snapshot import Snapshot

_SAMPLED_NODES = 600


@dataclass(frozen=True, eq=False, repr=False)
class Snapshots(Labelled):
    """A sequence of gridded cases, from `to_grid`. Subsets share their arrays and their cache.

    Attributes
    ----------
    train, test : Snapshots
        The training cases and the test cases.
    parameters : ndarray, shape (case, parameter)
        α in degrees, M∞ and any others.
    parameter_names : tuple of str
        Their names.
    domain : Domain
        The grid and the airfoil; where shapes differ, the mean training airfoil.
    field_name : str
        "cp" for the pressure, or the name of another field.
    has_loads : bool
        Whether the field is the pressure, so that a model of it has loads.
    suspects : tuple of Suspect
        The cases that disagree with their neighbours.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> snapshots.parameter_names, snapshots[0].cp.shape
    (('alpha', 'mach'), (100, 100))
    """

    items: tuple[Snapshot, ...]
    space: Space
    domain: Domain  # where shapes differ, around the mean of the training airfoils
    quantity: Quantity
    key: str  # identifies the content to the caches
    cache: Cache
    is_fold: bool = False  # fitted once, so its large intermediate results are not kept
    is_gridded_only: bool = False  # if true, models skip the wall and the loads to save time

    def __repr__(self) -> str:
        tests, space = self.is_test.sum(), self.space
        return (
            f"<Snapshots of {self.quantity.label}: {len(self) - tests} training and {tests} test "
            f"cases over {', '.join(space.names)}, on {self.domain.grid}>\n"
            f"{space.remark_on_scales()}"
        ).rstrip()

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Snapshot]:
        return iter(self.items)

    def __getitem__(self, index: int) -> Snapshot:
        return self.items[index]

    @property
    def parameters(self) -> Array:
        """The α, M∞ and any other parameters of each case, as (case, parameter)."""
        return self.space.points

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self.space.names

    @cached_property
    def is_test(self) -> Array:
        return read_only(np.array([item.case.is_test for item in self], dtype=bool))

    @cached_property
    def train(self) -> "Snapshots":
        return self.select(~self.is_test)

    @cached_property
    def test(self) -> "Snapshots":
        return self.select(self.is_test)

    @property
    def has_shapes(self) -> bool:
        """Whether the airfoil differs between cases."""
        return bool(self.items) and self.items[0].base is not self.items[0]

    @property
    def field_name(self) -> str:
        return self.quantity.name

    @property
    def has_loads(self) -> bool:
        """Whether the field is the pressure, so that a model of it has loads."""
        return self.quantity.is_pressure

    @property
    def suspects(self) -> tuple[Suspect, ...]:
        """The cases that disagree with their neighbours, and would spoil a model."""
        return self.remember("suspects", lambda: find_suspects(self.space, self.sample()))

    def training_suspects(self) -> list[int]:
        """Return the indices of `train.suspects`, counted among all these cases."""
        return [int(np.flatnonzero(~self.is_test)[each.index]) for each in self.train.suspects]

    def without_suspects(self) -> "Snapshots":
        """Return all cases except the `suspects`.

        Returns
        -------
        Snapshots

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> len(snapshots.train.without_suspects())
        341
        """
        return self.select(np.delete(np.arange(len(self)), [each.index for each in self.suspects]))

    def sample(self) -> Array:
        """Return the field at fixed random fluid nodes of the base domain, as (case, node)."""
        nodes = np.random.default_rng(0).choice(np.flatnonzero(~self.domain.solid), _SAMPLED_NODES)
        return np.array([each.base.values.take(nodes) / each.scale for each in self])

    def select(self, which: Sequence[int] | Array) -> "Snapshots":
        """Return a subset of the cases.

        Parameters
        ----------
        which : sequence of int, or boolean array, shape (case,)
            The cases to keep.

        Returns
        -------
        Snapshots

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> len(snapshots.select(snapshots.parameters[:, 0] == 2))
        18
        """
        indices = np.arange(len(self))[np.asarray(which)]
        if np.array_equal(indices, np.arange(len(self))):
            return replace(self)
        items, key = tuple(self.items[k] for k in indices), fingerprint(self.key, indices)
        return replace(self, items=items, space=self.space.select(indices), key=key)

    def fold(self, kept: Array, is_gridded_only: bool = False) -> "Snapshots":
        """Return the `kept` cases as the training set of a cross-validation fold."""
        return replace(self.select(kept), is_fold=True, is_gridded_only=is_gridded_only)

    def remember(self, key: Hashable, compute: Callable[[], Value], bulky: bool = False) -> Value:
        """Return `compute()`, cached under `key` for exactly these cases.

        A `bulky` result is about as large as their fields, and is not cached for a fold.
        """
        if bulky and self.is_fold:
            return compute()
        expected = 7 * len(self) * self.domain.grid.size * bulky  # bytes used to compute it
        return self.cache.get((self.key, key), compute, expected)

    def nearest(self, alpha: float, mach: float, **others: float) -> int:
        """Find the closest case, with each parameter measured relative to its range.

        Parameters
        ----------
        alpha, mach : float
            Angle of attack in degrees, and Mach number.
        **others : float
            Further parameters. Those left out do not count.

        Returns
        -------
        int
            Its index.

        Examples
        --------
        >>> import msd_core as msd
        >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
        >>> snapshots[snapshots.nearest(2, 0.861)].case.label
        'α = 2.00°, M∞ = 0.860'
        """
        return int(self.space.distances({"alpha": alpha, "mach": mach, **others}).argmin())

    def find(self, alpha: float, mach: float, **others: float) -> int | None:
        """Return the index of the case at exactly this condition, or None."""
        distances = self.space.distances({"alpha": alpha, "mach": mach, **others})
        return int(distances.argmin()) if distances.min() < 1e-6 else None

    def table(self) -> FlowTable:
        """Return all cases as one table, without the walls, whose lengths may differ."""
        tables = [item.table() for item in self]
        for each in tables:
            each.variables = {k: v for k, v in each.variables.items() if "wall" not in v.dimensions}
        table = stacked(tables, ["x", "y"] if self.has_shapes else ["x", "y", "solid"])
        table.attributes = {}
        table.add("split", ["case"], np.where(self.is_test, "test", "train"))
        table.add_conditions(self.space)
        return table
