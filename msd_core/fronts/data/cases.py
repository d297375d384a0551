"""A user's Dataset as checked, standardized arrays, and the cache of results derived from them."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...numerics.parameters import Parameter, Space
from ...numerics.scales import chosen_scales
from ...numerics.suspects import Suspect
from ...support.cache import Value
from ...support.common import MEGABYTE, Array, Cache, MsdError, read_only
from ...support.disk_cache import fingerprint, on_disk
from ...support.limits import MAX_FIELD_PARAMETERS, check_fields
from . import split_labels
from .conventions import valid_values
from .places import Axis, Places
from .roles import Names, Roles, is_time, labels_of, roles_of
from .suspects import suspects_in_runs

_SAMPLED_VALUES = 1500  # values per case used to choose parameter scales and to find suspect cases

# A user's Dataset cannot carry our cache, so we cache the last few under a hash of their content.
# A refit to the same data then reuses its frames.
_MIN_BUDGET, _BYTES_PER_VALUE = 200 * MEGABYTE, 20
_RECENT = Cache(_MIN_BUDGET)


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
        return f"{self.name} ({units})" if units not in ("", "1") else self.name


@dataclass(frozen=True, eq=False)
class Cases:
    """A set of cases: their conditions (`space`), their points (`places`) and their values."""

    space: Space
    places: Places
    fields: tuple[Field, ...]
    values: Array  # (case, field, place), standardized
    is_test: Array
    key: str  # a hash of the content
    doubts: tuple[str, ...] = ()  # warnings about ambiguous data, each with its remedy
    cache: Cache = field(default=_RECENT)
    is_kept_on_disk: bool = False

    def __len__(self) -> int:
        return len(self.values)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.fields)

    @cached_property
    def is_counted(self) -> Array:
        """A mask of the fields that count in a mean error: those that vary, or all if none does."""
        varies = np.ptp(self.values, axis=(0, 2)) > 0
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
        if (space := self.space.merged) is self.space:
            return self
        values, key = self.space.averaged(self.values).astype(np.float32), f"{self.key} merged"
        return replace(
            self, space=space, values=values, is_test=np.zeros(len(space), bool), key=key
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
        if not self.is_kept_on_disk:
            return self.remember(key, compute)
        return self.remember(key, lambda: on_disk(kind, (self.key, key), compute))

    def on_lattice(self, case: int) -> Array:
        """Return one case as (field, y, x) on the tracking lattice, with the solids filled in."""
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
        flat = self.values.reshape(len(self), -1)
        ranges = np.ptp(flat, axis=0)
        varying = np.flatnonzero(ranges >= 0.01 * np.quantile(ranges, 0.9))
        return flat[:, np.sort(np.random.default_rng(0).permutation(varying)[:_SAMPLED_VALUES])]

    def summary(self) -> str:
        """Return one sentence on the number of cases, the parameter ranges and the fields."""
        space, tests = self.space, int(self.is_test.sum())
        ranges = ", ".join(
            f"{name} from {low:.4g} to {high:.4g}" if high > low else f"{name} = {low:.4g}"
            for name, low, high in zip(space.names, space.low, space.high, strict=True)
        )
        shape = " × ".join(map(str, self.places.has_value.shape))
        return (
            f"Cases: {len(self) - tests} training, {tests} test; {ranges}; "
            f"{', '.join(self.names)} at {shape} points."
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
    return data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "field")


def cases_of(
    data: Any, fields: Names = None, parameters: Names = None, cache: Cache = _RECENT
) -> Cases:
    """Check a user's Dataset and return it as `Cases`.

    Cases that are NaN throughout, such as the gaps in a grid of parameters, are left out.
    """
    if isinstance(data, Cases):
        return data
    roles = roles_of(data := as_dataset(data), fields, parameters)
    count, size = (
        math.prod(data.sizes[name] for name in each)
        for each in (roles.case_dimensions, roles.place_dimensions)
    )
    check_fields(count, size, len(roles.fields))
    _check_names(roles)
    order = *roles.case_dimensions, *roles.place_dimensions
    arrays = [
        valid_values(data[name]).transpose(*order).values.reshape(count, size)
        for name in roles.fields
    ]
    points = conditions_of(data, roles.parameters, roles.case_dimensions)
    axes, is_test = _axes(data, roles), _is_test(data, roles.case_dimensions)
    doubts = (*roles.doubts, *filter(None, [split_labels.doubt(data)]))
    about = [
        (name, _descriptive_attributes(data[name])) for name in (*roles.fields, *roles.parameters)
    ]
    described = [part for each in axes for part in (each.values, each.attributes)]
    key = fingerprint(roles, doubts, about, points, is_test, *described, *arrays)

    def build() -> Cases:
        kept = np.flatnonzero(np.any([~np.isnan(each).all(axis=1) for each in arrays], axis=0))
        space = _space(data, roles, points[kept], is_test[kept])
        has_value = _fluid_mask(arrays, kept, roles.fields, space)
        shape = [data.sizes[name] for name in roles.place_dimensions]
        values, scalings = np.empty((len(kept), len(arrays), has_value.sum()), np.float32), []
        for k, (array, (name, texts)) in enumerate(zip(arrays, about, strict=False)):
            field_values = array[np.ix_(kept, has_value)].astype(float)
            training_values = (
                field_values[~is_test[kept]]
                if 0 < is_test[kept].sum() < len(kept)
                else field_values
            )
            scalings.append(
                Field(
                    name,
                    float(training_values.mean()),
                    float(training_values.std()) if np.ptp(training_values) else 1.0,
                    texts,
                )
            )
            values[:, k] = (field_values - scalings[-1].centre) / scalings[-1].spread
        places = Places(roles.place_dimensions, axes, has_value.reshape(shape))
        cases = Cases(space, places, tuple(scalings), read_only(values), is_test[kept], key, doubts)
        if cases.is_test.all():
            return cases
        return replace(
            cases, space=chosen_scales(space, ~cases.is_test, lambda: cases.train.sample())
        )

    if cache is not _RECENT:
        return replace(build(), cache=cache)
    # The budget never shrinks, or a small fit would evict results that a large one still uses.
    cache.budget = max(cache.budget, _MIN_BUDGET + _BYTES_PER_VALUE * count * size * len(arrays))
    return cache.get(key, build)


def conditions_of(data: Any, names: tuple[str, ...], dimensions: tuple[str, ...]) -> Array:
    """Return the parameter values (case, parameter), with durations in seconds.

    The case `dimensions` are flattened into one.
    """
    columns = [per_case(data, name, dimensions) for name in names]
    seconds = [c / np.timedelta64(1, "s") if c.dtype.kind == "m" else c for c in columns]
    count = math.prod(data.sizes[name] for name in dimensions)
    return np.array(seconds, dtype=float).reshape(len(names), count).T


def per_case(data: Any, name: str, dimensions: tuple[str, ...]) -> Array:
    """Return a variable's value in each case, with the case `dimensions` flattened into one."""
    return (
        data[name].variable.set_dims({each: data.sizes[each] for each in dimensions}).values.ravel()
    )


def _descriptive_attributes(variable: Any) -> dict[str, str]:
    """Return the attributes that results inherit: the units and the descriptive names."""
    names = "units", "long_name", "standard_name"
    return {name: str(variable.attrs[name]) for name in names if name in variable.attrs}


def _check_names(roles: Roles) -> None:
    """Raise if a name clashes with that of a result, or is both a field and a parameter."""
    parts = ("mollified", "sharp", "indicator", "band")
    result_names = {"extrapolated", *(f"{name}_{part}" for name in roles.fields for part in parts)}
    user_names = *roles.fields, *roles.parameters, *roles.axes
    if taken := next((name for name in user_names if name in result_names), None):
        raise MsdError(
            f"The name {taken!r} is needed for a result. Rename that variable, or leave it out."
        )
    if both := next((name for name in roles.fields if name in roles.parameters), None):
        raise MsdError(f"{both} is named as a field and as a parameter. Choose one.")


def _axes(data: Any, roles: Roles) -> tuple[Axis, ...]:
    """Return the spatial coordinates, which must be finite and the same in every case."""
    axes = []
    for name in roles.axes:
        array = data[name].variable
        if array.dtype.kind not in "fiu" or not np.isfinite(array.values).all():
            raise MsdError(f"The coordinate {name} is not all finite numbers. Correct it.")
        first = array.isel({each: 0 for each in array.dims if each in roles.case_dimensions})
        if (array != first).any():
            raise MsdError(
                f"The coordinate {name} differs between cases. Interpolate them all onto the same "
                "points; `msd import --fields` does so for solver files."
            )
        dimensions = tuple(each for each in roles.place_dimensions if each in first.dims)
        if dimensions == (name,) and len(np.unique(first.values)) < first.size:
            raise MsdError(f"The coordinate {name} repeats a value. Keep each once.")
        axes.append(
            Axis(
                name,
                dimensions,
                first.transpose(*dimensions).values.copy(),
                _descriptive_attributes(array),
            )
        )
    return tuple(axes)


def _is_test(data: Any, dimensions: tuple[str, ...]) -> Array:
    """Return a mask of the test cases. Without a usable variable `split`, there are none."""
    split = data.variables.get("split")
    if split is None or split.dtype.kind not in "OSU" or not {*split.dims} <= {*dimensions}:
        return np.zeros(math.prod(data.sizes[name] for name in dimensions), dtype=bool)
    return np.array(
        list(map(split_labels.is_test, per_case(data, "split", dimensions).astype(str)))
    )


def _space(data: Any, roles: Roles, points: Array, is_test: Array) -> Space:
    """Return the parameter space of `points` (case, parameter), after checking them."""
    if not len(points):
        raise MsdError("There is no case with any values. Check the selection.")
    if not roles.parameters:
        raise MsdError("No parameter tells the cases apart. Name one with parameters=[…].")
    parameters = []
    for name, column in zip(roles.parameters, points.T, strict=True):
        if not (np.abs(column) < 1e30).all():
            raise MsdError(f"The parameter {name} is not finite in every case. Leave those out.")
        texts = (
            {"units": "s"} if data[name].dtype.kind == "m" else _descriptive_attributes(data[name])
        )
        about = texts.get("long_name", ""), texts.get("units", "")
        parameters.append(Parameter(name, *about, moves_fronts=is_time(name)))
    space = Space(tuple(parameters), read_only(points))
    if space.varies.sum() > MAX_FIELD_PARAMETERS:
        raise MsdError(
            f"{space.varies.sum()} parameters vary ({', '.join(space.names)[:200]}), beyond the "
            f"limit of {MAX_FIELD_PARAMETERS}. Name those that matter with parameters=[…]."
        )
    _, first, counts = np.unique(
        np.c_[points, is_test], axis=0, return_index=True, return_counts=True
    )
    if counts.max() > 1:
        labels = labels_of(data, roles.case_dimensions)
        raise MsdError(
            f"The case {space.describe(points[first[counts.argmax()]])} appears twice. Keep one of "
            "them, or add the parameter that tells them apart"
            + (f": {labels[0]} is text, and would have to be a number." if labels else ".")
        )
    return space


def _fluid_mask(arrays: list[Array], kept: Array, names: tuple[str, ...], space: Space) -> Array:
    """Return a mask of the places that have a value. Raise if cases or fields disagree on it."""
    has_value = np.isfinite(arrays[0])[kept].mean(axis=0) >= 0.5
    for name, array in zip(names, arrays, strict=True):
        if len(odd := np.flatnonzero(np.asarray(np.isinf(array).any(axis=1))[kept])):
            where = space.describe(space.points[odd[0]])
            raise MsdError(f"{name} is infinite at {where}. Leave that case out.")
        if len(odd := np.flatnonzero(np.asarray((np.isnan(array) == has_value).any(axis=1))[kept])):
            raise MsdError(
                f"{name} is NaN at other places at {space.describe(space.points[odd[0]])} than "
                "in the rest of the data. NaN marks solids, which cannot move between cases or "
                "fields. Leave that case out, fill its gaps, or mask every case alike."
            )
    return has_value
