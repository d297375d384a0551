"""The solutions of a solver on one grid, with NaN in the solids."""

import math
from collections.abc import Callable

import numpy as np

from ..meshes.lattice import (
    Lattice,
    cloud_lattice,
    grid_lines,
    is_remote,
    linear_weights,
    nearest_line,
)
from ..meshes.mesh_holes import is_covered
from ..support.common import Array, MsdError
from ..support.limits import check_fields
from .solver_fields import Sampled

Transfer = Callable[[Array], Array]  # from values at the points to those at the nodes


class Gridder:
    """The first solution sets the grid: its own, if it is rectilinear and no `side` is given."""

    def __init__(self, first: Sampled, side: int | None) -> None:
        points = first.points
        lines = grid_lines(points) or (np.empty(3), np.empty(3))
        # A line may run along either axis, and be one cell thick.
        self._along = next((k for k in (0, 1) if len(lines[1 - k]) <= 2 < len(lines[k])), None)
        if len(points) < 8 or not np.ptp(points, axis=0).any():
            raise MsdError("it has too few distinct points. Export the whole field.")
        self.is_own = side is None and grid_lines(points) is not None
        if self._along is not None:
            own = lines[self._along]
            self.lattice = Lattice(np.linspace(own[0], own[-1], side) if side else own, np.zeros(1))
        else:
            self.lattice = Lattice(*lines) if self.is_own else cloud_lattice(points, side)
        check_fields(1, math.prod(self.lattice.shape), len(first.fields))
        self.left_outside = 0 if self.is_own else float((~self.lattice.holds(points)).mean())
        self._points, self._transfer = points, self._transfer_of(first, self.is_own)

    @property
    def axes(self) -> dict[str, Array]:
        """In the order of a field's dimensions."""
        if self._along is None:
            return {"y": self.lattice.y, "x": self.lattice.x}
        return {"xy"[self._along]: self.lattice.x}

    def gridded(self, solution: Sampled) -> Array:
        """(field, y, x), or (field, x) for a line."""
        if not np.array_equal(solution.points, self._points):
            lines = grid_lines(solution.points) if self.is_own else None
            is_own = bool(lines) and all(
                map(np.array_equal, lines or (), (self.lattice.x, self.lattice.y))
            )
            self._points, self._transfer = solution.points, self._transfer_of(solution, is_own)
        fields = np.array(list(map(self._transfer, solution.fields.values())), dtype=np.float32)
        return fields.reshape(-1, *map(len, self.axes.values()))

    def _transfer_of(self, solution: Sampled, is_own: bool) -> Transfer:
        points, lattice, nodes = solution.points, self.lattice, self.lattice.nodes
        if self._along is not None:
            places, index = np.unique(points[:, self._along], return_inverse=True)
            return lambda values: np.interp(lattice.x, places, _means(index, values, len(places)))
        if is_own:
            index = nearest_line(lattice.y, points[:, 1]) * len(lattice.x)
            index += nearest_line(lattice.x, points[:, 0])
            return lambda values: _means(index, values, len(nodes))
        weights = linear_weights(points, nodes)
        is_solid = (
            ~is_covered(solution.plane, nodes) if solution.plane else is_remote(points, nodes)
        )
        return lambda values: np.where(is_solid, np.nan, weights @ values)


def _means(index: Array, values: Array, count: int) -> Array:
    """NaN where no value falls."""
    with np.errstate(invalid="ignore"):
        return np.bincount(index, values, count) / np.bincount(index, minlength=count)
