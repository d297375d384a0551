"""Interpolation of a solver's solutions onto one grid, with NaN in the solids."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...meshes.lattice import (
    Lattice,
    cloud_lattice,
    grid_lines,
    is_remote,
    linear_weights,
    nearest_line,
)
from ...meshes.mesh_holes import is_covered
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_fields
from ...support.notes import Note, converted, left_out
from ...support.remedies import Option, Remedy
from .solids import Solids
from .solver_fields import Sampled

Transfer = Callable[[Array], Array]  # from values at the points to those at the nodes


class Gridder:
    """The common 1-D or 2-D grid of an import, and the transfer of each solution onto it.

    The first solution sets the grid. Its own points are used if they are rectilinear and no `side`
    (the number of nodes along the longer axis) is given.
    """

    def __init__(self, first: Sampled, side: int | None, solids: Solids, is_stored: bool) -> None:
        points, self._solids = first.points, solids
        lines = grid_lines(points) or (np.empty(3), np.empty(3))
        # A line may run along either axis, and be one cell thick.
        self._along = next((k for k in (0, 1) if len(lines[1 - k]) <= 2 < len(lines[k])), None)
        if len(points) < 8 or not np.ptp(points, axis=0).any():
            raise MsdError("it has too few distinct points. Export the whole field.")
        self.is_own = side is None and (self._along is not None or _is_rectilinear(first))
        if self._along is not None:
            own = lines[self._along]
            self.lattice = Lattice(np.linspace(own[0], own[-1], side) if side else own, np.zeros(1))
        else:
            self.lattice = Lattice(*lines) if self.is_own else cloud_lattice(points, side)
        check_fields(1, math.prod(self.lattice.shape), len(first.fields), is_stored)
        self.left_outside = 0 if self.is_own else float((~self.lattice.holds(points)).mean())
        self._points, self._transfer = points, self._transfer_of(first, self.is_own)

    @property
    def sizes(self) -> dict[str, int]:
        return {name: len(lines) for name, lines in self.coordinates().items()}

    def coordinates(self) -> dict[str, Any]:
        if self._along is None:
            return {"y": self.lattice.y, "x": self.lattice.x}
        return {"xy"[self._along]: self.lattice.x}

    def notes(self) -> list[Note]:
        notes = []
        if not self.is_own:
            notes.append(interpolation_note(self.sizes))
        if self.left_outside > 0 and self._along is None:
            notes.append(
                left_out(f"Left out the far field, with {self.left_outside:.0%} of the points.")
            )
        return notes

    def transferred(self, solution: Sampled, values: Array) -> Array:
        if not np.array_equal(solution.points, self._points):
            lines = grid_lines(solution.points) if self.is_own else None
            is_own = bool(lines) and all(
                map(np.array_equal, lines or (), (self.lattice.x, self.lattice.y))
            )
            self._points, self._transfer = solution.points, self._transfer_of(solution, is_own)
        return np.array(list(map(self._transfer, values)))

    def _transfer_of(self, solution: Sampled, is_own: bool) -> Transfer:
        """Return the function that maps a solution's values to the grid's nodes.

        `is_own` says that its points are nodes of the grid already.
        """
        points, lattice, nodes = solution.points, self.lattice, self.lattice.nodes
        if self._along is not None:
            places, index = np.unique(points[:, self._along], return_inverse=True)
            reach = 0.75 * np.diff(places)[[0, -1]] if len(places) > 1 else np.zeros(2)
            is_beyond = (lattice.x < places[0] - reach[0]) | (lattice.x > places[-1] + reach[1])
            wanted = np.where(is_beyond, np.nan, lattice.x)
            return lambda values: np.interp(wanted, places, bin_means(index, values, len(places)))
        if is_own:
            index = nearest_line(lattice.y, points[:, 1]) * len(lattice.x)
            index += nearest_line(lattice.x, points[:, 0])
            is_certain = solution.plane and self._solids.are_possible
            if is_certain or self._solids.allow_missing(index, len(nodes)):
                return lambda values: bin_means(index, values, len(nodes))
        weights = linear_weights(points, nodes)
        if solution.plane:
            is_solid = ~is_covered(solution.plane, nodes) & self._solids.are_possible
        else:
            is_solid = self._solids.where_remote(is_remote(points, nodes))
        return lambda values: np.where(is_solid, np.nan, weights @ values)


def _is_rectilinear(solution: Sampled) -> bool:
    """Return whether the points form a rectilinear grid in which only solids are missing.

    The centres of regular triangles also lie on grid lines, but fill them like a checkerboard.
    """
    if not (lines := grid_lines(points := solution.points)):
        return False
    is_empty = np.ones((len(lines[1]), len(lines[0])), dtype=bool)
    is_empty[nearest_line(lines[1], points[:, 1]), nearest_line(lines[0], points[:, 0])] = False
    if not is_empty.any():
        return True
    if solution.plane:
        return bool(
            is_covered(solution.plane, Lattice(*lines).nodes[is_empty.ravel()]).mean() < 0.2
        )
    # A solid is a compact block of empty nodes, so its boundary is short for its size.
    edges = np.count_nonzero(np.diff(is_empty, axis=0)) + np.count_nonzero(np.diff(is_empty))
    return bool(edges < 0.3 * is_empty.size)


def large_mean(values: Array) -> float:
    """Return the mean if it is over 100 times the range of the values, and otherwise 0."""
    mean = float(values.mean())
    return mean if abs(mean) > 100 * np.ptp(values) else 0.0


def bin_means(index: Array, values: Array, count: int) -> Array:
    """Return the mean of the values in each of `count` bins, with NaN for an empty bin."""
    with np.errstate(invalid="ignore"):
        return np.bincount(index, values, count) / np.bincount(index, minlength=count)


def interpolation_note(sizes: dict[str, int]) -> Note:
    """Return the note that the solver's points were replaced by a grid of these sizes."""
    return converted(
        f"Interpolated onto {' × '.join(map(str, sizes.values()))} nodes.",
        Remedy("For another number", Option.IMPORT_GRID),
    )
