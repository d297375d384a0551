"""The points at which a user's values lie, under the user's names and in the user's order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...meshes.lattice import Lattice, Resampling, grid_lines, linear_weights, resampling
from ...meshes.stretch import Stretch, has_regular_lines, on_own_lines
from ...support.common import Array, MsdError

_MIN_POINTS = 8  # that have a value


@dataclass(frozen=True, eq=False)
class Axis:
    """A spatial coordinate, given along one dimension of a grid or at every point."""

    name: str
    dimensions: tuple[str, ...]
    values: Array
    attributes: dict[str, str]

    @property
    def label(self) -> str:
        units = self.attributes.get("units", "")
        return f"{self.name} ({units})" if units not in ("", "1") else self.name


@dataclass(frozen=True, eq=False)
class Places:
    """The points of the data, and the conversions between them and regular lattices.

    Field values are stored as flat arrays over the points that are not solid. The docstrings call
    that dimension `place`.
    """

    dimensions: tuple[str, ...]
    axes: tuple[Axis, ...]  # horizontal, then vertical
    has_value: Array  # False in the solids; its axes are `dimensions`
    keeps_own_lines: bool = True  # False in models from files of version 3

    @cached_property
    def points(self) -> Array:
        """The coordinates (point, [x, y]) of all points, solids included. In 1-D, y is 0."""
        columns = [self._at_every_point(axis).ravel() for axis in self.axes]
        return np.column_stack([*columns, np.zeros(self.has_value.size)][:2]).astype(float)

    @cached_property
    def resampling(self) -> Resampling:
        """The resampling to an evenly spaced lattice, used to measure lengths and draw pictures."""
        if self.has_value.sum() < _MIN_POINTS or not np.ptp(self.points[:, 0]):
            raise MsdError(f"The fields have values at fewer than {_MIN_POINTS} places. Give more.")
        return resampling(self.points, self.has_value.ravel())

    @cached_property
    def tracking(self) -> Resampling:
        """The resampling to the lattice on which fronts are tracked.

        A stretched grid keeps its own nodes, because interpolating a front onto other nodes and
        back would blur it. Other data uses the even lattice.
        """
        if lines := self._own_lines:
            return on_own_lines(lines, self.points[self.has_value.ravel()])
        return self.resampling

    @cached_property
    def stretch(self) -> Stretch | None:
        """The map between the tracking lattice and the even one, or None if they are the same."""
        return Stretch.of(self._own_lines, self.lattice) if self._own_lines else None

    @cached_property
    def _own_lines(self) -> tuple[Array, Array] | None:
        """The x and y lines of a stretched but regular grid, or None for any other points."""
        lattice, lines = self.lattice, grid_lines(self.points)
        if not (self.keeps_own_lines and lines and all(map(has_regular_lines, lines))):
            return None
        return None if lattice.has_lines(*lines) else lines

    @property
    def lattice(self) -> Lattice:
        return self.resampling.lattice

    def spread(self, values: Array) -> Array:
        """Reshape values (..., place) to the user's dimensions, with NaN in the solids."""
        shape = *values.shape[:-1], *self.has_value.shape
        if values.shape[-1] == self.has_value.size:
            return values.reshape(shape)
        whole = np.full((*values.shape[:-1], self.has_value.size), np.nan, dtype=values.dtype)
        for row, row_values in zip(
            whole.reshape(-1, whole.shape[-1]), values.reshape(-1, values.shape[-1]), strict=True
        ):
            row[self.has_value.ravel()] = row_values  # far quicker than for all rows at once
        return whole.reshape(shape)

    def picture(self, values: Array) -> Array:
        """Return values (place) as an image (y, x) on the even lattice, with NaN in the solids."""
        return np.where(
            self.resampling.is_solid, np.nan, self.resampling.to_lattice(values[None])[0]
        )

    def at(self, values: Array, points: Array) -> Array:
        """Interpolate values (field, place) to `points` (point, [x, y]).

        Return (field, point), with NaN at points outside the data.
        """
        is_inside, fluid_points = self.lattice.holds(points), self.points[self.has_value.ravel()]
        if grid_lines(self.points):
            lattice = self.stretch.own if self.stretch else self.tracking.lattice
            weights, values = lattice.sampling(points), self.tracking.to_lattice(values)
        else:
            low, high, cell = fluid_points.min(axis=0), fluid_points.max(axis=0), self.lattice.dx
            is_inside = ((points >= low - cell) & (points <= high + cell)).all(axis=1)
            weights = linear_weights(fluid_points, points.clip(low, high))
        return np.where(is_inside, [weights @ each.ravel() for each in values], np.nan)

    def read(self, array: Any) -> Array:
        """Return a DataArray's values as (..., place), after checking that it is on these points.

        Its dimensions and coordinates may come in any order. A case may be NaN throughout, as at a
        gap in a grid of parameters.
        """
        if missing := [name for name in self.dimensions if name not in array.dims]:
            raise MsdError(
                f"{array.name} lacks the dimension {missing[0]!r} of the model's data. Give it on "
                f"({', '.join(self.dimensions)})."
            )
        array = array.transpose(..., *self.dimensions)
        is_alike = array.shape[-len(self.dimensions) :] == self.has_value.shape
        for axis in (each for each in self.axes if is_alike and each.name in array.coords):
            if axis.dimensions == (axis.name,):
                order = array[axis.name].values.argsort()[axis.values.argsort().argsort()]
                array = array.isel({axis.name: order})
            theirs = array[axis.name].transpose(..., *axis.dimensions).values
            ours = axis.values.astype(float)  # differences of integers could overflow
            is_alike &= np.abs(theirs - ours).max() <= 1e-4 * np.ptp(ours)
        if not is_alike:
            raise MsdError(
                f"{array.name} is on other points than the model's data. Interpolate it onto those."
            )
        values = np.asarray(array.values, dtype=float)[..., self.has_value]
        if not (np.isfinite(values).all(axis=-1) | np.isnan(values).all(axis=-1)).all():
            raise MsdError(
                f"{array.name} is NaN or infinite where the model's data have values. Give whole "
                "cases, with the same solids."
            )
        return values

    def _at_every_point(self, axis: Axis) -> Array:
        """Return a coordinate's value at every point, in the shape of `has_value`."""
        sizes = zip(self.dimensions, self.has_value.shape, strict=True)
        shape = [size if name in axis.dimensions else 1 for name, size in sizes]
        return np.broadcast_to(axis.values.reshape(shape), self.has_value.shape)
