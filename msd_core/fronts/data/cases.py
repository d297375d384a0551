"""A user's Dataset as checked, standardized arrays, and the cache of results derived from them."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ...numerics.parameters import Space, nearest_image
from ...numerics.suspects import Suspect
from ...numerics.weighted_sum import weighted_sum
from ...support.arrays import Array
from ...support.cache import MEGABYTE, Cache, Value
from ...support.disk_cache import fingerprint, remembered
from ...support.errors import MsdError
from ...support.progress import report
from ...support.rows import Computed, Layout, Rows
from ...support.threads import map_threads
from ...support.workspace import Workspace, copying
from .clock import Clock
from .places import Places
from .seams import seam_remarks
from .shapes import Shapes
from .suspects import suspects_in_runs

_SAMPLED_VALUES = 1500  # values per case used to choose parameter scales and to find suspect cases
_MIN_BUDGET, _BYTES_PER_VALUE = 200 * MEGABYTE, 20


def cache_budget(values: int) -> int:
    """Return the bytes that the results on cases with this many values in all may take."""
    return _MIN_BUDGET + _BYTES_PER_VALUE * values


@dataclass(frozen=True)
class Field:
    """A field's name, attributes and scaling: user's value = centre + spread × standardized value.

    The centre and spread are the mean and standard deviation over the training cases.
    """

    name: str
    centre: float
    spread: float
    attributes: dict[str, str]

    @property
    def label(self) -> str:
        units = self.attributes.get("units", "")
        is_cp = (self.name, self.attributes.get("long_name")) == ("cp", "pressure coefficient")
        name = "Cp" if is_cp else self.name
        return f"{name} ({units})" if units not in ("", "1") else name


@dataclass(frozen=True, eq=False)
class Cases:
    """A set of cases: their conditions (`space`), their points (`places`) and their values."""

    space: Space
    places: Places
    fields: tuple[Field, ...]
    values: Any  # (case, field, place), standardized: an array, or `Rows`
    is_test: Array
    key: str  # a hash of the content
    doubts: tuple[str, ...] = ()  # warnings about ambiguous data, each with its remedy
    notes: tuple[str, ...] = ()  # on what was left out of the data
    cache: Cache = field(default_factory=lambda: Cache(_MIN_BUDGET))
    is_kept_on_disk: bool = False
    may_conserve: bool = True  # whether a model keeps the totals that the cases keep
    clock: Clock | Literal["auto"] | None = "auto"  # one that the runs share; "auto" looks for it
    shapes: Shapes = field(default_factory=Shapes)  # `values` are filled in within each own solid
    workspace: Workspace = field(default_factory=Workspace)  # for results on each case or pair

    def __len__(self) -> int:
        return len(self.values)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.fields)

    @property
    def case_size(self) -> int:
        """The number of values in one case."""
        return math.prod(self.values.shape[1:])

    @property
    def layout(self) -> Layout:
        """Return the layout of one case's values. On a lattice's nodes, they are read in boxes."""
        tracking = self.places.tracking
        return Layout(self.values.shape[1:], lattice=tracking.shape if tracking.is_own else ())

    @property
    def statistics(self) -> Array:
        """The least value, the largest and the standard deviation, as (3, case, field)."""
        values = self.values

        def of_case(case: int) -> list[Array]:
            own = values[case]
            return [own.min(axis=1), own.max(axis=1), own.std(axis=1)]

        def compute() -> Array:
            task = "Finding the cases' ranges"
            return np.stack(self.workspace.map(of_case, range(len(self)), task, self.case_size), 1)

        return self.remember("statistics", compute)

    @property
    def ranges(self) -> Array:
        """The difference between each field's largest and least value in all cases."""
        lows, highs, _ = self.statistics
        return highs.max(axis=0) - lows.min(axis=0)

    @cached_property
    def in_workspace(self) -> "Cases":
        """The same cases with their values in the workspace, where they are quick to read."""
        if self.workspace.holds(self.values):
            return self
        return replace(self, values=self.workspace.fill(copying(self.values, self.layout))[0])

    def map(self, work: Callable[[Any], Value], items: Any, task: str) -> list[Value]:
        """Return `work` on each item, in as many threads as memory allows for these cases."""
        return map_threads(work, items, task, self.workspace.threads_for(self.case_size))

    @cached_property
    def is_counted(self) -> Array:
        """A mask of the fields that count in a mean error: those that vary, or all if none does."""
        varies = self.ranges > 0
        return varies | ~varies.any()

    @cached_property
    def train(self) -> "Cases":
        return self.select(~self.is_test)

    @cached_property
    def test(self) -> "Cases":
        return self.select(self.is_test)

    @cached_property
    def merged(self) -> "Cases":
        """The same cases, with those at nearly the same condition replaced by their average."""
        space = self.space
        if space.periods.any() and len(space):  # values a period apart are the same condition
            middle = space.low + space.periods * (0.5 - 1e-6)
            space = Space(space.parameters, nearest_image(space.points, middle, space.periods))
        if space.merged is space and np.array_equal(space.points, self.space.points):
            return self

        def averaged(values: Any) -> Any:
            if isinstance(values, Rows):
                return _averaged_rows(values, space.groups)
            return space.averaged(values).astype(np.float32, copy=False)

        return replace(
            self,
            space=space.merged,
            values=averaged(self.values),
            shapes=self.shapes.changed(averaged),
            is_test=np.zeros(len(space.merged), bool),
            key=f"{self.key} merged",
        )

    @property
    def remarks(self) -> tuple[str, ...]:
        """Warnings about this data: what it left open, and any axis that seems to wrap round."""
        return (
            *self.doubts,
            *self.notes,
            *self.remember("seams", lambda: seam_remarks(self.places, self.values)),
        )

    @property
    def suspects(self) -> tuple[Suspect, ...]:
        return self.remember("suspects", lambda: suspects_in_runs(self.space, self.sample()))

    def select(self, which: Any) -> "Cases":
        """Return the cases that a mask, a slice or an array of indices picks."""
        chosen = np.arange(len(self))[which]
        if np.array_equal(chosen, np.arange(len(self))):
            return self
        return replace(
            self,
            space=self.space.select(chosen),
            values=self.values[chosen],
            shapes=self.shapes.select(chosen),
            is_test=self.is_test[chosen],
            key=fingerprint(self.key, chosen),
        )

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Return the result cached in memory for these cases and `key`, computing it if needed."""
        return self.cache.get((self.key, key), compute)

    def cached_on_disk(
        self, kind: type[Value], key: Hashable, compute: Callable[[], Value]
    ) -> Value:
        """Return a cached result as `remember` does, using the disk too if `is_kept_on_disk`."""
        return remembered(self, kind, key, compute, self.is_kept_on_disk)

    def solved(self, which: Any) -> Array:
        """Return the standardized values of a case or several, with NaN in each one's own solid."""
        return self.shapes.select(which).masked(self.values[which])

    def on_lattice(self, case: int) -> Array:
        """Return one case as (field, *lattice) on the tracking lattice, with solids filled in."""
        return self.places.tracking.to_lattice(self.values[case])

    def field_named(self, name: str | None) -> int:
        """Return the index of the field with this name, or 0 for None."""
        if name not in (None, *self.names):
            raise MsdError(f"There is no field {name!r}. Choose {', '.join(self.names)}.")
        return 0 if name is None else self.names.index(name)

    def in_units(self, values: Array, is_difference: bool = False) -> Array:
        """Convert standardized values (..., field, place) to the user's units.

        A difference, such as p* or an error, is only scaled: the centre is not added.
        """
        centres, spreads = np.array([(each.centre, each.spread) for each in self.fields]).T[
            ..., None
        ]
        return values * spreads if is_difference else values * spreads + centres

    def standardized(self, values: Array) -> Array:
        """Convert values (..., field, place) from the user's units to standardized float32."""
        centres, spreads = np.array([(each.centre, each.spread) for each in self.fields]).T[
            ..., None
        ]
        return ((values - centres) / spreads).astype(np.float32)

    def sample(self) -> Array:
        """Return the values (case, value) at a random sample of the places where cases differ."""
        return self.remember("sample", self._sample)

    def _sample(self) -> Array:
        low, high = np.full((2, self.case_size), [[np.inf], [-np.inf]], np.float32)
        for done, each in enumerate(self.values):
            if self.workspace.is_on_disk:
                report("Sampling the cases", done / len(self))
            np.minimum(low, each.ravel(), out=low)
            np.maximum(high, each.ravel(), out=high)
        varying = np.flatnonzero(high - low >= 0.01 * np.quantile(high - low, 0.9))
        chosen = np.sort(np.random.default_rng(0).permutation(varying)[:_SAMPLED_VALUES])
        return np.array([each.ravel()[chosen] for each in self.values])

    def summary(self) -> str:
        """Return one sentence on the number of cases, the parameter ranges and the fields."""
        space, tests = self.space, int(self.is_test.sum())
        ranges = ", ".join(space.describe_ranges(space.low, space.high))
        shape = " × ".join(map(str, self.places.has_value.shape))
        return (
            f"Cases: {len(self) - tests} training, {tests} test; {ranges}; "
            f"{', '.join(self.names)} at {shape} points."
        )


def _averaged_rows(rows: Rows, groups: Array) -> Rows:
    """Return the mean of the rows in each group."""
    members = [np.flatnonzero(groups == each) for each in range(groups.max() + 1)]

    def mean(group: int) -> Array:
        weights = np.full(len(members[group]), 1 / len(members[group]))
        return weighted_sum(weights, members[group], rows).astype(rows.dtype)

    return Computed(
        len(members), rows.layout, mean, lambda k: " ".join(map(rows.key, members[k].tolist()))
    )


def is_fields(thing: Any) -> bool:
    """Return whether this is an xarray object, without importing xarray, which takes a second."""
    return hasattr(thing, "dims") and hasattr(thing, "coords")


def as_dataset(data: Any) -> Any:
    """Return a Dataset or DataArray as a Dataset, and raise `MsdError` for anything else."""
    if not is_fields(data):
        raise MsdError(
            f"Fields come as an xarray.Dataset, not as a {type(data).__name__}. Give one from "
            "load_fields, or make one from your arrays; docs/fronts.md shows how."
        )
    data = data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "field")
    # Zarr gives text as NumPy's StringDType, which much of NumPy and NetCDF cannot take.
    texts = {name: each for name, each in data.variables.items() if each.dtype.kind == "T"}
    return data.assign({k: each.astype(object) for k, each in texts.items()}) if texts else data
