"""Where a user's values lie, under the user's names and in the user's order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..meshes.lattice import Lattice, Resampling, grid_lines, linear_weights, resampling
from ..support.common import Array, MsdError

_FEWEST = 8  # nodes along a line, or along the longer axis


@dataclass(frozen=True, eq=False)
class Axis:
    """A coordinate: along one dimension of a grid, or given at every point."""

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
    """Values are kept as flat arrays over the places that are not solid."""

    dimensions: tuple[str, ...]
    axes: tuple[Axis, ...]  # across, then up
    has_value: Array  # on `dimensions`

    @cached_property
    def points(self) -> Array:
        """(place, [x, y]), solids included."""
        columns = [self._everywhere(axis).ravel() for axis in self.axes]
        return np.column_stack([*columns, np.zeros(self.has_value.size)][:2]).astype(float)

    @cached_property
    def resampling(self) -> Resampling:
        if self.has_value.sum() < _FEWEST or not np.ptp(self.points[:, 0]):
            raise MsdError(f"The fields have values at fewer than {_FEWEST} places. Give more.")
        return resampling(self.points, self.has_value.ravel())

    @property
    def lattice(self) -> Lattice:
        return self.resampling.lattice

    def spread(self, values: Array) -> Array:
        """(..., place) on the user's dimensions, with NaN in the solids."""
        shape = *values.shape[:-1], *self.has_value.shape
        if values.shape[-1] == self.has_value.size:
            return values.reshape(shape)
        whole = np.full((*values.shape[:-1], self.has_value.size), np.nan, dtype=values.dtype)
        for row, own in zip(
            whole.reshape(-1, whole.shape[-1]), values.reshape(-1, values.shape[-1]), strict=True
        ):
            row[self.has_value.ravel()] = own  # far quicker than for all rows at once
        return whole.reshape(shape)

    def picture(self, values: Array) -> Array:
        """(place) on the lattice, with NaN in the solids."""
        return np.where(
            self.resampling.is_solid, np.nan, self.resampling.to_lattice(values[None])[0]
        )

    def at(self, values: Array, points: Array) -> Array:
        """(field, place) at other points (point, [x, y]); NaN beyond the data."""
        is_inside, own = self.lattice.holds(points), self.points[self.has_value.ravel()]
        if grid_lines(self.points):
            weights, values = self.lattice.sampling(points), self.resampling.to_lattice(values)
        else:
            low, high, cell = own.min(axis=0), own.max(axis=0), self.lattice.dx
            is_inside = ((points >= low - cell) & (points <= high + cell)).all(axis=1)
            weights = linear_weights(own, points.clip(low, high))
        return np.where(is_inside, [weights @ each.ravel() for each in values], np.nan)

    def read(self, array: Any) -> Array:
        """A DataArray on these places, in any order of its axes, as (..., place).

        A case may be NaN throughout, as in a lattice with holes.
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
            is_alike &= np.abs(theirs - axis.values).max() <= 1e-4 * np.ptp(axis.values)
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

    def _everywhere(self, axis: Axis) -> Array:
        sizes = zip(self.dimensions, self.has_value.shape, strict=True)
        shape = [size if name in axis.dimensions else 1 for name, size in sizes]
        return np.broadcast_to(axis.values.reshape(shape), self.has_value.shape)
