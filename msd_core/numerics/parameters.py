"""The parameters that a database varies, and where a condition lies among its cases."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..support.arrays import Array, read_only
from ..support.errors import MsdError
from .durations import durations_in, in_units_of

# Cases within one of these distances may be merged. The unit is the spacing that the cases would
# have if they were spread evenly.
_MERGE_RADII = (0.1, 0.003)
# Such a group's radius must be below this fraction of its distance to the rest.
_MERGE_ISOLATION = 0.15
# Values are one if single precision could round them alike, and their range is far larger.
_SAME_BY_SIZE, _SAME_BY_RANGE = 2e-7, 1e-5
_SAME_AGE = 0.01  # times that differ by more than this share since the first are distinct
_WIDE_GAP = 2.5  # times the usual gap between the values of a periodic parameter


@dataclass(frozen=True)
class Wording:
    """How a parameter is printed, its valid range, and the message for an invalid value."""

    symbol: str = ""
    spec: str = ".4g"
    suffix: str = ""
    limits: tuple[float, float] = -1e30, 1e30
    refusal: str = "is not a condition. Give a finite number"


@dataclass(frozen=True)
class Parameter:
    """One quantity that varies between cases, such as the Mach number or the time."""

    name: str
    long_name: str = ""
    units: str = ""
    logarithmic: bool = False  # whether the models see its logarithm
    # Whether it is known to move the fronts most. Folds then hold out its lines, and maps put it
    # on their horizontal axis.
    moves_fronts: bool = False
    wording: Wording = Wording()
    period: float = 0.0  # if not 0, values that differ by this much are the same condition
    # Its usual symbol, where its own wording has none. Unlike that wording, this affects no model.
    shown_as: str = field(default="", compare=False)
    # Whether it is a time. A flow changes fastest at its start, so early times are never merged.
    is_time: bool = field(default=False, compare=False)

    @property
    def symbol(self) -> str:
        return self.wording.symbol or self.shown_as or self.name

    @property
    def _suffix(self) -> str:
        """What follows a value in a text."""
        is_in_degrees = self.shown_as and self.units in ("degree", "degrees", "deg")
        return self.wording.suffix or ("°" if is_in_degrees else "")

    @property
    def label(self) -> str:
        units = self._suffix or self.units
        return f"{self.symbol} ({units})" if units not in ("", "1") else self.symbol

    @property
    def axis_label(self) -> str:
        """The label of its axis on a map of the cases, which shows log₁₀ if it is logarithmic."""
        return f"log₁₀ {self.label}" if self.logarithmic else self.label

    @property
    def limits(self) -> tuple[float, float]:
        return (1e-30, 1e30) if self.logarithmic else self.wording.limits

    def value_at(self, coordinate: float) -> float:
        """Convert a coordinate, which is log₁₀ for a logarithmic parameter, to the user's units."""
        return 10 ** min(coordinate, 99) if self.logarithmic else coordinate

    def admits(self, value: Any) -> bool:
        return bool(self.limits[0] <= value <= self.limits[1])

    def in_own_units(self, variable: Any) -> Array:
        """Return the values of an xarray variable, converted if it has another unit of time."""
        return in_units_of(self.units, variable.values, str(variable.attrs.get("units", "")))

    def as_numbers(self, values: Any) -> Any:
        """Turn durations into this parameter's units, and masked values into NaN."""
        if np.ma.isMaskedArray(values) and values.dtype.kind in "fiu":
            return np.ma.filled(values.astype(float), np.nan)
        return durations_in(self.units, values, self.name)

    def text(self, value: float, spec: str = "") -> str:
        return f"{self.symbol} = {value:{spec or self.wording.spec}}{self._suffix}"

    def checked(self, value: Any) -> float:
        """Return `value` as a float. Raise unless it is one number within the limits."""
        if not isinstance(value, float) and np.ndim(value):
            raise MsdError(f"{self.name} must be one number. For arrays, call predict_many.")
        value = self.as_numbers(value)
        value = value.item() if hasattr(value, "item") else value
        if not (isinstance(value, numbers.Real) and self.admits(value)):
            refusal = self.wording.refusal
            if self.logarithmic:
                refusal = refusal.replace("finite", "positive")
            raise MsdError(f"{self.symbol} = {value!r} {refusal}.")
        return float(value)


def is_table(thing: Any) -> bool:
    """Return whether `thing` has named columns, like a mapping, DataFrame or record array."""
    has_names = getattr(getattr(thing, "dtype", None), "names", None)
    return isinstance(thing, Mapping) or hasattr(thing, "columns") or bool(has_names)


@dataclass(frozen=True, eq=False)
class Space:
    """Named parameters, and the conditions (case, parameter) of some cases.

    `points`, `low` and `high` are in the user's units. Regressions and distances work in
    `coordinates`, where a logarithmic parameter is its log₁₀. Distances divide each coordinate by
    its range.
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
        """A mask of the parameters that take more than one value."""
        return self.high > self.low

    def scaled(self, points: Array) -> Array:
        """Convert conditions (..., parameter) from the user's units to coordinates."""
        if not self._is_logarithmic.any():
            return points
        return np.log10(points, out=np.array(points, dtype=float), where=self._is_logarithmic)

    def unscaled(self, coordinates: Array) -> Array:
        """Convert coordinates (..., parameter) back to the user's units."""
        return np.power(10, coordinates, out=coordinates.copy(), where=self._is_logarithmic)

    @cached_property
    def periods(self) -> Array:
        """The period of each parameter, or 0 if it has none."""
        return np.array([each.period for each in self.parameters])

    def wrapped(self, points: Array) -> Array:
        """Return conditions (..., parameter) moved by whole periods to lie nearest to the cases."""
        return nearest_image(points, (self.low + self.high) / 2, self.periods)

    def rates(self, point: Array) -> Array:
        """Return the derivative of each coordinate with respect to its parameter, at `point`."""
        return 1 / np.where(self._is_logarithmic, math.log(10) * point, 1)

    @cached_property
    def coordinates(self) -> Array:
        return self.scaled(self.points)

    @cached_property
    def span(self) -> Array:
        """The range of each coordinate, or 1 for a constant parameter."""
        return np.where(self.varies, np.ptp(self.coordinates, axis=0), 1.0)

    def at_shares(self, shares: Array | float) -> Array:
        """Return the conditions (..., parameter) at fractions, from 0 to 1, of the ranges."""
        low, high = self.scaled(self.low), self.scaled(self.high)
        return self.unscaled(low + shares * (high - low)).clip(self.low, self.high)

    def along(self, axis: int, count: int) -> Array:
        """Return `count` values over one parameter's range, evenly spaced in its coordinate."""
        return self.at_shares(np.linspace(0, 1, count)[:, None])[:, axis]

    def around(self, point: Array, share: float) -> tuple[Array, Array]:
        """Return the conditions one step ahead of `point` and one step behind it.

        In row k of each array, parameter k has moved by the fraction `share` of its range.
        """
        centre, steps = self.scaled(point), np.diag(share * self.span)
        return self.unscaled(centre + steps), self.unscaled(centre - steps)

    def runs(self, axis: int) -> Array:
        """Return the number of each case's run: the cases that differ in this parameter alone."""
        others = [self.lines(k)[1] for k in range(len(self.names)) if k != axis]
        rows = np.column_stack([np.zeros(len(self)), *others])
        return np.unique(rows, axis=0, return_inverse=True)[1].ravel()

    def remarks(self) -> list[str]:
        """Return notes on logarithmic scales and merged cases, which a user might not expect."""
        return list(filter(None, [self.remark_on_scales(), self.merge_note()]))

    def remark_on_scales(self) -> str:
        names = [each.symbol for each in self.parameters if each.logarithmic]
        return f"Modelled on a logarithmic scale: {', '.join(names)}." if names else ""

    @cached_property
    def deviations(self) -> Array:
        """The standard deviation of each coordinate (1 if constant), to standardize inputs by."""
        return np.where(self.varies, self.coordinates.std(axis=0), 1.0)

    def condition(self, values: Mapping[str, Any]) -> Array:
        """Validate one value per parameter, and return them as an array in parameter order."""
        self.check_complete(values)
        return np.array([each.checked(values[each.name]) for each in self.parameters])

    def conditions(self, columns: Mapping[str, Any]) -> Array:
        """Return valid conditions (condition, parameter) from a number or sequence per name."""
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
        """Return the columns of a DataFrame, dictionary or record array that are parameters.

        An xarray Dataset whose parameters lie along different dimensions gives every combination.
        """
        known = getattr(getattr(table, "dtype", None), "names", None) or table
        columns = {name: table[name] for name in self.names if name in known}
        if not hasattr(table, "dims"):
            return columns
        sizes = {name: size for each in columns.values() for name, size in each.sizes.items()}
        return {
            name: self.parameter(name).in_own_units(each.variable.set_dims(sizes)).ravel()
            for name, each in columns.items()
        }

    def check_complete(self, values: Mapping[str, Any]) -> None:
        """Raise if `values` names an unknown parameter or lacks one."""
        for name in values:
            self.axis(name)
        if missing := [name for name in self.names if name not in values]:
            raise MsdError(f"The parameter {missing[0]} is missing. Give {', '.join(self.names)}.")

    def check_new(self, point: Array) -> None:
        """Raise if a case that is to be added lies at the condition of one of these."""
        own, ranges = self.wrapped(point), np.where(self.varies, self.high - self.low, np.inf)
        tolerance = np.minimum(_SAME_BY_SIZE * np.abs(own), _SAME_BY_RANGE * ranges)
        if (np.abs(self.wrapped(self.points) - own) <= tolerance).all(axis=1).any():
            raise MsdError(
                f"The set has the case {self.describe(point)} already. Take it out of the table."
            )

    def named(self, point: Array) -> dict[str, float]:
        return dict(zip(self.names, point.tolist(), strict=True))

    def describe(self, point: Array) -> str:
        return ", ".join(map(Parameter.text, self.parameters, point.tolist(), self._number_formats))

    def describe_ranges(self, low: Array, high: Array) -> list[str]:
        """Return each parameter's stretch between two conditions, as in "time from 0 to 2"."""
        ranges = map(range_text, low, high, self._number_formats)
        return [f"{name} {text}" for name, text in zip(self.names, ranges, strict=True)]

    @cached_property
    def _number_formats(self) -> list[str]:
        """Return a format such as ".4g" for writing each parameter's values.

        A parameter whose range is small beside its values, such as the times 1000.1 to 1000.4, gets
        more digits. Otherwise all its cases would read alike.
        """
        sizes = np.abs(self.points).max(axis=0)
        ratios = np.divide(sizes, self.high - self.low, out=np.ones(len(sizes)), where=self.varies)
        return [
            each.wording.spec if ratio <= 100 else f".{math.ceil(math.log10(ratio)) + 3}g"
            for each, ratio in zip(self.parameters, ratios, strict=True)
        ]

    @cached_property
    def order(self) -> list[int]:
        """The parameters' indices, beginning with any that is known to move the fronts."""
        return sorted(range(len(self.names)), key=lambda k: not self.parameters[k].moves_fronts)

    def map_axes(self, across: str | None = None, up: str | None = None) -> tuple[str, str]:
        """Return the names of the horizontal and vertical parameters of a map of the cases.

        An axis that is not given gets the first unused parameter in `order`, preferring those that
        vary.
        """
        given = [self.parameter(name).name for name in (across, up) if name]
        if across and across == up:
            raise MsdError(f"Both axes are {across}. Choose two of {', '.join(self.names)}.")
        order = sorted(self.order, key=lambda k: not self.varies[k])
        free = [self.names[k] for k in order if self.names[k] not in given]
        free += free[-1:] or given  # if too few are left, one parameter serves both axes
        return across or free.pop(0), up or free.pop(0)

    def distances(self, values: Mapping[str, float], weights: Array | float = 1.0) -> Array:
        """Return the distance from `values` to each case, using only the parameters given."""
        axes = [self.axis(name) for name in values]
        point = self.low.copy()
        point[axes] = [self.parameters[k].checked(values[self.names[k]]) for k in axes]
        point = self.scaled(point)
        offsets = (nearest_image(self.coordinates, point, self.periods) - point)[:, axes] * (
            weights / self.span
        )[axes]
        return np.linalg.norm(offsets, axis=1)

    @cached_property
    def spacing(self) -> float:
        """The median distance from a case to its nearest neighbour."""
        nearest = _pairwise_distances(self.merged._unit_coordinates).min(axis=1)
        return float(np.median(nearest)) if len(nearest) > 1 else 0.0

    def is_outside(self, point: Array) -> bool:
        """Return whether a prediction at `point` would be an extrapolation.

        It is if the point is beyond a parameter's range, or more than half a `spacing` outside the
        convex hull of the cases. A periodic parameter has no ends, but its cases may leave a gap.
        """
        if any(
            self._is_in_gap(axis, point[axis]) for axis in np.flatnonzero(self.periods).tolist()
        ):
            return True
        point = np.where(self.periods > 0, self.wrapped(point).clip(self.low, self.high), point)
        point, low, high = map(self.scaled, (point, self.low, self.high))
        slack = np.maximum(1e-9 * (high - low), 1e-12 * np.abs(high))  # for rounding, in any unit
        if ((point < low - slack) | (point > high + slack)).any():
            return True
        return _is_beyond_hull(
            self._unit_coordinates - (point - low) / self.span, self.spacing / 2 + 1e-9
        )

    def _is_in_gap(self, axis: int, value: float) -> bool:
        """Return whether a periodic value lies well inside a gap far wider than the usual ones."""
        period = self.periods[axis]
        ahead = np.unique((self.lines(axis)[0] - value) % period)
        gaps = np.diff(ahead)  # all but the one that holds the value
        own, nearest = ahead[0] + period - ahead[-1], min(ahead[0], period - ahead[-1])
        usual = np.quantile(gaps, 0.9) if len(gaps) else 1e-9 * period
        return bool(own > _WIDE_GAP * usual and nearest > usual / 2)

    @cached_property
    def groups(self) -> Array:
        """A group number for each case. Cases too close to give a reliable slope share one."""
        gaps, labels = _pairwise_distances(self._unit_coordinates), np.arange(len(self))
        even_spacing = len(self) ** (-1 / max(self.varies.sum(), 1))
        nearest = gaps.min(axis=1)
        for radius in reversed(_MERGE_RADII):
            for case in np.flatnonzero(nearest < radius * even_spacing).tolist():
                close = (gaps[case] < radius * even_spacing) & self._is_as_old_as(case)
                rest = np.delete(gaps[case], np.r_[case, np.flatnonzero(close)])
                is_apart = gaps[case, close].max(initial=0) < _MERGE_ISOLATION * rest.min(
                    initial=np.inf
                )
                if is_apart and len(rest):
                    labels[np.isin(labels, labels[close])] = labels[case]
        return np.unique(labels, return_inverse=True)[1]

    def _is_as_old_as(self, case: int) -> Array:
        """Return a mask of the cases that have run for about as long as this one."""
        ages = (self.points - self.low)[:, [each.is_time for each in self.parameters]]
        is_alike = np.abs(ages - ages[case]) <= _SAME_AGE * ages[case] + 1e-7 * ages.max(axis=0)
        return np.asarray(is_alike.all(axis=1))

    @cached_property
    def merged(self) -> "Space":
        """The space in which each of `groups` is replaced by its mean condition."""
        points = self.averaged(self.points)
        return self if points is self.points else Space(self.parameters, points)

    def averaged(self, values: Array) -> Array:
        """Average values (case, ...) over each of `groups`, giving one row per case of `merged`."""
        counts = np.bincount(self.groups)
        if len(counts) == len(self):
            return values
        first = values[np.unique(self.groups, return_index=True)[1]].astype(float)
        offsets = np.zeros(first.shape)  # averaging offsets keeps a constant column exact
        np.add.at(offsets, self.groups, values - first[self.groups])
        return first + (offsets.T / counts).T

    def merge_note(self) -> str:
        """Return a note about the cases that are merged, or "" if there are none."""
        crowded = np.flatnonzero(np.bincount(self.groups)[self.groups] > 1)
        if not len(crowded):
            return ""
        return (
            f"{len(crowded)} training cases lie at nearly the same condition as another, such as "
            f"{self.describe(self.points[crowded[0]])}. The models merge each such group "
            "into its average."
        )

    def lines(self, axis: int) -> tuple[Array, Array]:
        """Return the distinct values of one parameter, and each case's index among them."""
        values, first, line = np.unique(
            self.points[:, axis], return_index=True, return_inverse=True
        )
        is_new = np.diff(self._unit_coordinates[first, axis], prepend=-1) > 1e-4
        if self.parameters[axis].is_time:
            ages = values - values[0]
            is_new[1:] |= np.diff(ages) > _SAME_AGE * ages[1:] + 1e-7 * ages[-1]
        return values[is_new], (np.cumsum(is_new) - 1)[line]

    @cached_property
    def _unit_coordinates(self) -> Array:
        """The cases' coordinates, scaled to the unit cube."""
        return (self.coordinates - self.scaled(self.low)) / self.span

    @cached_property
    def _is_logarithmic(self) -> Array:
        return np.array([each.logarithmic for each in self.parameters])


def range_text(low: float, high: float, spec: str = ".4g") -> str:
    """Return words such as "from 0 to 2", or "= 2" if both ends are the same."""
    return f"from {low:{spec}} to {high:{spec}}" if high > low else f"= {low:{spec}}"


def nearest_image(points: Array, centre: Array, periods: Array) -> Array:
    """Return points (..., axis) moved by whole periods to lie nearest to `centre`.

    An axis with the period 0 is left as it is.
    """
    if not periods.any():
        return points
    return points - periods * np.round((points - centre) / np.where(periods > 0, periods, np.inf))


def _pairwise_distances(points: Array) -> Array:
    """Return the distances between all pairs of points, with infinity on the diagonal."""
    squared = np.zeros((len(points),) * 2, dtype=np.float32)
    for column in points.T.astype(np.float32):
        squared += np.square(column[:, None] - column)
    np.fill_diagonal(squared, np.inf)
    return np.sqrt(squared, out=squared)


def _is_beyond_hull(points: Array, margin: float) -> bool:
    """Return whether the origin is more than `margin` outside the convex hull of `points`.

    Gilbert's algorithm finds the point of the hull that is nearest to the origin.
    """
    nearest = points[np.square(points).sum(axis=1).argmin()]
    for _ in range(2000):
        distance, projections = math.hypot(*nearest), points @ nearest
        if distance <= margin or projections.min() > margin * distance:
            break
        step = nearest - points[projections.argmin()]
        nearest = nearest - min(nearest @ step / (step @ step), 1) * step
    return math.hypot(*nearest) > margin
