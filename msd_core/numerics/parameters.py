"""What a database varies, and where a condition lies among its cases."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..support.common import Array, MsdError, read_only
from .durations import durations_in

_CROWDED = (0.1, 0.003)  # distances, in even spacings, at which cases may count as one
_APART = 0.15  # the size of such a group over its distance from the rest, at most


@dataclass(frozen=True)
class Wording:
    """How a parameter is written, and which values it takes."""

    symbol: str = ""
    spec: str = ".4g"
    suffix: str = ""
    limits: tuple[float, float] = -1e30, 1e30
    refusal: str = "is not a condition. Give a finite number"


@dataclass(frozen=True)
class Parameter:
    name: str
    long_name: str = ""
    units: str = ""
    logarithmic: bool = False  # whether the models see its logarithm
    moves_fronts: bool = (
        False  # known to move them most: folds cut across it, and maps run along it
    )
    wording: Wording = Wording()

    @property
    def symbol(self) -> str:
        return self.wording.symbol or self.name

    @property
    def label(self) -> str:
        units = self.wording.suffix or self.units
        return f"{self.symbol} ({units})" if units not in ("", "1") else self.symbol

    @property
    def axis_label(self) -> str:
        """Of a map of the cases, which shows coordinates."""
        return f"log₁₀ {self.label}" if self.logarithmic else self.label

    @property
    def limits(self) -> tuple[float, float]:
        return (1e-30, 1e30) if self.logarithmic else self.wording.limits

    def value_at(self, coordinate: float) -> float:
        return 10 ** min(coordinate, 99) if self.logarithmic else coordinate

    def admits(self, value: Any) -> bool:
        return bool(self.limits[0] <= value <= self.limits[1])

    def as_numbers(self, values: Any) -> Any:
        """Turn durations into this parameter's units. Anything else is returned as it is."""
        return durations_in(self.units, values, self.name)

    def text(self, value: float) -> str:
        return f"{self.symbol} = {value:{self.wording.spec}}{self.wording.suffix}"

    def checked(self, value: Any) -> float:
        if not isinstance(value, float) and np.ndim(value):
            raise MsdError(f"{self.name} must be one number. For arrays, call predict_many.")
        value = self.as_numbers(value)
        value = value.item() if hasattr(value, "item") else value
        if not (isinstance(value, numbers.Real) and self.admits(value)):
            refusal = self.wording.refusal.replace(
                "finite", ("finite", "positive")[self.logarithmic]
            )
            raise MsdError(f"{self.symbol} = {value!r} {refusal}.")
        return float(value)


def is_table(thing: Any) -> bool:
    """Whether it has columns by name."""
    has_names = getattr(getattr(thing, "dtype", None), "names", None)
    return isinstance(thing, Mapping) or hasattr(thing, "columns") or bool(has_names)


@dataclass(frozen=True, eq=False)
class Space:
    """Named parameters, and the conditions (case, parameter) of some cases.

    `points`, `low` and `high` are in the user's units. Regressions and distances work in
    `coordinates`, where a logarithmic parameter is its log₁₀. Distance measures each against its
    range.
    """

    parameters: tuple[Parameter, ...]
    points: Array

    def __len__(self) -> int:
        return len(self.points)

    def select(self, which: Any) -> "Space":
        return Space(self.parameters, read_only(self.points[which]))

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.parameters)

    def axis(self, name: str) -> int:
        if name not in self.names:
            raise MsdError(
                f"There is no parameter {name[:50]!r}. This data has {', '.join(self.names)}."
            )
        return self.names.index(name)

    def parameter(self, name: str) -> Parameter:
        return self.parameters[self.axis(name)]

    def column(self, name: str) -> Array:
        return self.points[:, self.axis(name)]

    def coordinate(self, name: str) -> Array:
        return self.coordinates[:, self.axis(name)]

    @cached_property
    def low(self) -> Array:
        return self.points.min(axis=0)

    @cached_property
    def high(self) -> Array:
        return self.points.max(axis=0)

    @cached_property
    def varies(self) -> Array:
        return self.high > self.low

    def scaled(self, points: Array) -> Array:
        """The coordinates of conditions (..., parameter)."""
        if not self._is_logarithmic.any():
            return points
        return np.log10(points, out=np.array(points, dtype=float), where=self._is_logarithmic)

    def unscaled(self, coordinates: Array) -> Array:
        return np.power(10, coordinates, out=coordinates.copy(), where=self._is_logarithmic)

    def rates(self, point: Array) -> Array:
        """The derivative of each coordinate by its parameter."""
        return 1 / np.where(self._is_logarithmic, math.log(10) * point, 1)

    @cached_property
    def coordinates(self) -> Array:
        return self.scaled(self.points)

    @cached_property
    def span(self) -> Array:
        """Of the coordinates."""
        return np.where(self.varies, np.ptp(self.coordinates, axis=0), 1.0)

    def at_shares(self, shares: Array | float) -> Array:
        """The conditions (..., parameter) at shares of the ranges, from 0 to 1."""
        low, high = self.scaled(self.low), self.scaled(self.high)
        return self.unscaled(low + shares * (high - low)).clip(self.low, self.high)

    def along(self, axis: int, count: int) -> Array:
        """Evenly spaced values of one parameter, over its range."""
        return self.at_shares(np.linspace(0, 1, count)[:, None])[:, axis]

    def around(self, point: Array, share: float) -> tuple[Array, Array]:
        """The conditions ahead and behind, by a share of the range of each parameter in turn."""
        centre, steps = self.scaled(point), np.diag(share * self.span)
        return self.unscaled(centre + steps), self.unscaled(centre - steps)

    def remarks(self) -> list[str]:
        """What the models do with these conditions that a user might not expect."""
        return list(filter(None, [self.remark_on_scales(), self.crowding()]))

    def remark_on_scales(self) -> str:
        names = [each.symbol for each in self.parameters if each.logarithmic]
        return f"Modelled on a logarithmic scale: {', '.join(names)}." if names else ""

    @cached_property
    def deviations(self) -> Array:
        """What regressions standardize by."""
        return np.where(self.varies, self.coordinates.std(axis=0), 1.0)

    def condition(self, values: Mapping[str, Any]) -> Array:
        """One valid value for each parameter, in order."""
        self.check_complete(values)
        return np.array([each.checked(values[each.name]) for each in self.parameters])

    def conditions(self, columns: Mapping[str, Any]) -> Array:
        """(condition, parameter), from a number or a sequence for each."""
        self.check_complete(columns)
        try:
            given = (each.as_numbers(columns[each.name]) for each in self.parameters)
            arrays = [np.atleast_1d(np.asarray(each, dtype=float)) for each in given]
            points = np.stack(np.broadcast_arrays(*arrays), axis=1)
        except MsdError:
            raise
        except (TypeError, ValueError) as error:
            raise MsdError("Give each parameter one number, or as many as the others.") from error
        if points.ndim != 2 or not len(points):
            raise MsdError("Give the conditions as flat sequences that are not empty.")
        for extreme in (points.min(axis=0), points.max(axis=0)):
            self.condition(self.named(extreme))
        return points

    def columns_of(self, table: Any) -> dict[str, Any]:
        """Those columns of a DataFrame, a dictionary or the like that are parameters."""
        known = getattr(getattr(table, "dtype", None), "names", None) or table
        return {name: table[name] for name in self.names if name in known}

    def check_complete(self, values: Mapping[str, Any]) -> None:
        for name in values:
            self.axis(name)
        if missing := [name for name in self.names if name not in values]:
            raise MsdError(f"The parameter {missing[0]} is missing. Give {', '.join(self.names)}.")

    def named(self, point: Array) -> dict[str, float]:
        return dict(zip(self.names, point.tolist(), strict=True))

    def describe(self, point: Array) -> str:
        return ", ".join(map(Parameter.text, self.parameters, point.tolist()))

    @cached_property
    def order(self) -> list[int]:
        """The axes, beginning with any that is known to move the fronts."""
        return sorted(range(len(self.names)), key=lambda k: not self.parameters[k].moves_fronts)

    def map_axes(self, across: str | None = None, up: str | None = None) -> tuple[str, str]:
        """Those given, and for the others the first in `order` that vary."""
        given = [self.parameter(name).name for name in (across, up) if name]
        if across and across == up:
            raise MsdError(f"Both axes are {across}. Choose two of {', '.join(self.names)}.")
        order = sorted(self.order, key=lambda k: not self.varies[k])
        free = [self.names[k] for k in order if self.names[k] not in given]
        free += free[-1:] or given  # a lone parameter is both
        return across or free.pop(0), up or free.pop(0)

    def distances(self, values: Mapping[str, float], weights: Array | float = 1.0) -> Array:
        """To every case, in the parameters given."""
        axes = [self.axis(name) for name in values]
        point = self.low.copy()
        point[axes] = [self.parameters[k].checked(values[self.names[k]]) for k in axes]
        offsets = (self.coordinates - self.scaled(point))[:, axes] * (weights / self.span)[axes]
        return np.linalg.norm(offsets, axis=1)

    @cached_property
    def spacing(self) -> float:
        """The typical distance from a case to its nearest neighbour."""
        nearest = _gaps(self.merged._unit).min(axis=1)
        return float(np.median(nearest)) if len(nearest) > 1 else 0.0

    def is_outside(self, point: Array) -> bool:
        """Beyond a parameter's range, or over half a spacing from the cases' convex hull."""
        slack = 1e-9 * np.maximum(self.span, 1)
        point, low, high = map(self.scaled, (point, self.low, self.high))
        if ((point < low - slack) | (point > high + slack)).any():
            return True
        return _is_beyond_hull(self._unit - (point - low) / self.span, self.spacing / 2 + 1e-9)

    @cached_property
    def groups(self) -> Array:
        """A number for each case, shared by those too close together to tell a slope between."""
        gaps, labels = _gaps(self._unit), np.arange(len(self))
        even = len(self) ** (-1 / max(self.varies.sum(), 1))
        nearest = gaps.min(axis=1)
        for radius in reversed(_CROWDED):
            for case in np.flatnonzero(nearest < radius * even):
                close = gaps[case] < radius * even
                rest = np.delete(gaps[case], np.r_[case, np.flatnonzero(close)])
                if gaps[case, close].max() < _APART * rest.min(initial=np.inf) and len(rest):
                    labels[np.isin(labels, labels[close])] = labels[case]
        return np.unique(labels, return_inverse=True)[1]

    @cached_property
    def merged(self) -> "Space":
        points = self.averaged(self.points)
        return self if points is self.points else Space(self.parameters, points)

    def averaged(self, values: Array) -> Array:
        """Values (case, ...) as one row for each of `merged`."""
        counts = np.bincount(self.groups)
        if len(counts) == len(self):
            return values
        first = values[np.unique(self.groups, return_index=True)[1]].astype(float)
        offsets = np.zeros(first.shape)  # so that a constant column stays exactly that
        np.add.at(offsets, self.groups, values - first[self.groups])
        return first + (offsets.T / counts).T

    def crowding(self) -> str:
        """What to tell the user about `groups`, if anything."""
        crowded = np.flatnonzero(np.bincount(self.groups)[self.groups] > 1)
        if not len(crowded):
            return ""
        return (
            f"{len(crowded)} training cases lie at nearly the same condition as another, such as "
            f"{self.describe(self.points[crowded[0]])}. The models merge each such group "
            "into its average."
        )

    def lines(self, axis: int) -> tuple[Array, Array]:
        """The distinct values of one parameter, and each case's index among them."""
        values, first, line = np.unique(
            self.points[:, axis], return_index=True, return_inverse=True
        )
        is_new = np.diff(self._unit[first, axis], prepend=-1) > 1e-4
        return values[is_new], (np.cumsum(is_new) - 1)[line]

    @cached_property
    def _unit(self) -> Array:
        return (self.coordinates - self.scaled(self.low)) / self.span

    @cached_property
    def _is_logarithmic(self) -> Array:
        return np.array([each.logarithmic for each in self.parameters])


def _gaps(points: Array) -> Array:
    """Distances between all points, and infinity from each to itself."""
    squared = np.zeros((len(points),) * 2, dtype=np.float32)
    for column in points.T.astype(np.float32):
        squared += np.square(column[:, None] - column)
    np.fill_diagonal(squared, np.inf)
    return np.sqrt(squared, out=squared)


def _is_beyond_hull(points: Array, margin: float) -> bool:
    """Whether the origin is, by Gilbert's walk through the hull towards it."""
    nearest = points[np.square(points).sum(axis=1).argmin()]
    for _ in range(2000):
        distance, heights = math.hypot(*nearest), points @ nearest
        if distance <= margin or heights.min() > margin * distance:
            break
        step = nearest - points[heights.argmin()]
        nearest = nearest - min(nearest @ step / (step @ step), 1) * step
    return math.hypot(*nearest) > margin
