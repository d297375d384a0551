"""The points at which a user's values lie, under the user's names and in the user's order."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...meshes.lattice import grid_lines, interpolation_weights, is_remote, linear_weights
from ...meshes.volume import local_linear_weights
from ...support.arrays import Array
from ...support.errors import MsdError
from ..geometry.chart import Chart
from ..geometry.choice import choose_lattice, within_period, wraps_of
from ..geometry.faces import Faces
from ..geometry.planar import planar_tracking
from ..geometry.projection import surface_weights
from ..geometry.tracking import Tracking

_MIN_POINTS = 8  # that have a value


@dataclass(frozen=True, eq=False)
class Axis:
    """A spatial coordinate, given along one dimension of a grid or at every point."""

    name: str
    dimensions: tuple[str, ...]
    values: Array
    attributes: dict[str, Any]  # its units and names, and any period

    @property
    def label(self) -> str:
        units = self.attributes.get("units", "")
        return f"{self.name} ({units})" if units not in ("", "1") else self.name


@dataclass(frozen=True, eq=False)
class Places:
    """The points of the data, and the lattice on which their fronts are followed.

    Field values are stored as flat arrays over the points that are not solid. The docstrings call
    that dimension `place`.
    """

    dimensions: tuple[str, ...]
    axes: tuple[Axis, ...]  # x, y and z, or their like; for a mesh that moves, its mean position
    has_value: Array  # False in the solids; its axes are `dimensions`
    listed_faces: Faces | None = None  # if the data lists the faces between its points
    lattice_kind: str = "even"  # one of LATTICES
    chart: Chart | None = None  # None for a line or a plane with straight grid lines, or none
    has_moving_points: bool = False  # whether the cases differ in their coordinates
    has_moving_solid: bool = False  # whether they differ in where they are NaN
    reference_area: float = 0.0  # for the loads of a wing, if the data states one
    up: str = ""  # where a wing's upper side faces, such as "z+", if the data states that

    def on_lattice(self, asked: str) -> "Places":
        """Return these places with their lattice chosen: one of LATTICES, or by "auto"."""
        if self.has_value.sum() < _MIN_POINTS or not np.ptp(self.points[:, 0]):
            raise MsdError(f"The fields have values at fewer than {_MIN_POINTS} places. Give more.")
        shape = self.has_value.shape
        kind, chart = choose_lattice(self.points, shape, self.faces, self.periods, asked)
        return replace(self, lattice_kind=kind, chart=chart)

    @cached_property
    def points(self) -> Array:
        """The coordinates (point, axis) of all points, solids included."""
        columns = [self._at_every_point(axis).ravel() for axis in self.axes]
        return np.column_stack(columns).astype(float)

    @property
    def fluid_points(self) -> Array:
        """The coordinates (place, axis) of the points that have values."""
        return self.points[self.has_value.ravel()]

    @property
    def periods(self) -> Array:
        """The period of each coordinate, or 0 if it has none."""
        return np.array([float(each.attributes.get("period", 0)) for each in self.axes])

    @cached_property
    def faces(self) -> Faces | None:
        """The faces of a surface or of a curved 2-D mesh, as listed or from its structure."""
        if len(self.dimensions) == 2 and any(len(each.dimensions) == 2 for each in self.axes):
            return Faces.of_grid(self.points.reshape(*self.has_value.shape, -1))
        return self.listed_faces

    @property
    def is_surface(self) -> bool:
        """Whether the points lie on a surface in space."""
        return len(self.axes) == 3 and self.faces is not None

    @property
    def is_volume(self) -> bool:
        return len(self.axes) == 3 and not self.is_surface

    @cached_property
    def tracking(self) -> Tracking:
        """The lattice on which fronts are followed, with the resampling to it and back."""
        if self.chart:
            return self.chart.tracking(self.has_value.ravel())
        points, periods = within_period(self.points, self.periods), self.periods[::-1].tolist()
        found = planar_tracking(
            in_plane(points),
            self.has_value.ravel(),
            tuple(map(bool, periods)),
            own_lines=self.lattice_kind == "lines",
        )
        wraps_of(found.lines, periods)
        return found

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

    def at(self, values: Array, targets: Array, offsets: Array | None = None) -> Array:
        """Interpolate values (field, place) to `targets` (target, axis).

        `offsets` (axis, point) move the points from their mean position. Return (field, target),
        with NaN outside the data.
        """
        weights, is_inside = self.weights_at(targets, offsets)
        return np.where(is_inside, [weights @ each for each in values], np.nan)

    def weights_at(self, targets: Array, offsets: Array | None = None) -> tuple[Any, Array]:
        """Return sparse weights (target, place) for `at`, and which targets lie within the data."""
        targets = self._within_periods(targets)
        for k in np.flatnonzero(self.periods).tolist():
            first, last = self.points[:, k].min(), self.points[:, k].max()
            if (is_in_seam := targets[:, k] > last).any():  # between the last node and the first
                shares = is_in_seam * (targets[:, k] - last) / (first + self.periods[k] - last)
                before, after = targets.copy(), targets.copy()
                before[is_in_seam, k], after[is_in_seam, k] = last, first
                (left, is_inside), (right, _) = (
                    self.weights_at(e, offsets) for e in (before, after)
                )
                return (left * (1 - shares[:, None]) + right * shares[:, None]).tocsr(), is_inside
        return self._open_weights_at(targets, offsets)

    def holds(self, targets: Array, offsets: Array | None = None) -> Array:
        """Return a mask of the targets that lie in the fluid, or on its walls."""
        targets, is_inside = self._within_periods(targets), self.weights_at(targets, offsets)[1]
        if self.is_surface or (len(self.axes) == 1 and self.has_value.all()):
            return is_inside
        points = self.points if offsets is None else self.points + offsets.T
        # A tap on a wall lies just beyond the nearest value.
        return is_inside & ~is_remote(points[self.has_value.ravel()], targets, slack=2)

    def _within_periods(self, targets: Array) -> Array:
        """Return the targets moved by whole periods, to lie in the period that the data begins."""
        if not (is_periodic := self.periods > 0).any():
            return targets
        first = self.points.min(axis=0)
        inside = first + (targets - first) % np.where(is_periodic, self.periods, 1)
        return np.where(
            is_periodic & (np.abs(inside - targets) > self.periods / 2), inside, targets
        )

    def _open_weights_at(self, targets: Array, offsets: Array | None) -> tuple[Any, Array]:
        points = self.points if offsets is None else self.points + offsets.T
        fluid, tracking = points[self.has_value.ravel()], self.tracking
        margin = max(tracking.spacings)
        is_inside = (np.abs(targets - targets.clip(points.min(0), points.max(0))) <= margin).all(1)
        is_grid = tracking.kind == "lines" or (len(self.axes) < 3 and grid_lines(in_plane(points)))
        if is_grid and offsets is None and tracking.kind in ("even", "lines"):
            weights = interpolation_weights(tracking.lines, targets[:, ::-1])
            return weights if tracking.onto is None else weights @ tracking.onto, is_inside
        if len(self.axes) == 1:
            order = fluid[:, 0].argsort()
            return interpolation_weights([fluid[order, 0]], targets)[:, order.argsort()], is_inside
        if self.is_surface and (faces := self.faces):
            is_inside &= ~is_remote(fluid, targets, slack=3)
            if self.has_value.all():
                return surface_weights(
                    faces, faces.nodes if faces.at_faces else points, targets
                ), is_inside
        weigh = linear_weights if len(self.axes) == 2 else local_linear_weights
        return weigh(fluid, targets.clip(fluid.min(axis=0), fluid.max(axis=0))), is_inside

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
        is_checked = is_alike and not self.has_moving_points
        for axis in (each for each in self.axes if is_checked and each.name in array.coords):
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
        is_known = np.isfinite(values) | (self.has_moving_solid & np.isnan(values))
        if not (is_known.all(axis=-1) | np.isnan(values).all(axis=-1)).all():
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


def in_plane(points: Array) -> Array:
    """Return points on a line or in a plane as (point, [x, y]). On a line, y is 0."""
    return np.pad(points, ((0, 0), (0, 2 - points.shape[1])))
