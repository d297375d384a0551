"""The points onto which an import puts every solution: the solver's own mesh, or a grid."""

import itertools
import math
from typing import Any, Protocol

import numpy as np

from ...meshes.lattice import distinct_values, is_remote, linear_weights, nearest_line
from ...meshes.readers.cells import HEXAHEDRON, corners_of
from ...meshes.volume import is_surface, local_linear_weights, volume_lines
from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_fields
from ...support.notes import Note, converted
from ..data.ugrid import face_variables
from ..geometry.blocks import block_indices
from ..geometry.chart import grid_points
from ..geometry.choice import is_rectilinear
from ..geometry.faces import Faces
from .gridding import Gridder, bin_means, interpolation_note
from .solids import Solids
from .solver_fields import Sampled

_CLUSTERED = 4  # a block whose cells differ this much in size would lose detail on an even grid


class Target(Protocol):
    """Takes the solutions of an import one by one, and says where their values then lie."""

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each dimension of a field, in order."""

    def transferred(self, solution: Sampled, values: Array) -> Array:
        """Return a solution's values (field, point) at the target's points, flattened."""

    def coordinates(self) -> dict[str, Any]:
        """Return the coordinates of the solutions so far, as xarray takes them."""

    def notes(self) -> list[Note]:
        """Return what the user should know of the transfer."""


def target_for(first: Sampled, side: int | None, solids: Solids, is_stored: bool) -> Target:
    """Return the target that suits the first solution. Asking for `side` nodes forces a grid.

    Raise if it has too many points for memory or, if `is_stored`, for a store.
    """
    is_spatial, cells = first.points.shape[1] == 3, _cells_of(first)
    if is_spatial and not (first.mesh and (first.mesh.cells.dimensions == 3).any()):
        if cells:
            return OwnMesh(first, None, Faces(*cells))
        if not is_rectilinear(first.points) and is_surface(first.points):
            raise MsdError("its points lie on a surface, but it has no cells. Export it as .vtu.")
    indices = None if side or is_rectilinear(first.points) else _indices_of(cells)
    if indices is not None:
        return OwnMesh(first, indices, None)
    return (VolumeGridder if is_spatial else Gridder)(first, side, solids, is_stored)


def _cells_of(solution: Sampled) -> tuple[Array, Array, bool] | None:
    """Return a solution's nodes, its cells (cell, corner), and whether its values lie at the cells.

    Return None unless the cells are polygons or hexahedra that match the solution's points.
    """
    blocks: list[tuple[Any, Array]]
    if solution.plane:
        nodes, blocks = solution.plane.nodes, [(None, each) for each in solution.plane.faces]
    elif solution.mesh and len(cells := solution.mesh.cells):
        is_volume, nodes = (cells.dimensions == 3).any(), solution.mesh.nodes
        cells = cells.where(cells.dimensions == (3 if is_volume else 2))
        if not len(cells) or (is_volume and (cells.types != HEXAHEDRON).any()):
            return None
        blocks = [(members, corners_of(kind, each)) for kind, members, each in cells.blocks()]
    else:
        return None
    width = max(each.shape[1] for _, each in blocks)
    corners = np.vstack(
        [
            np.pad(each, ((0, 0), (0, width - each.shape[1])), constant_values=-1)
            for _, each in blocks
        ]
    )
    if solution.mesh:  # back into the file's order
        corners = corners[np.concatenate([members for members, _ in blocks]).argsort()]
    points, used = solution.points, np.unique(corners[corners >= 0])
    if nodes.shape != points.shape:  # drop the far layer of a mesh that is one cell thick
        nodes, corners = nodes[used], np.where(corners >= 0, np.searchsorted(used, corners), -1)
    tolerance = 1e-5 * np.ptp(points)
    if nodes.shape == points.shape and np.abs(nodes - points).max() < tolerance:
        return nodes, corners, False
    if (
        len(corners) == len(points)
        and np.abs(Faces(nodes, corners).centres - points).max() < 1e3 * tolerance
    ):
        return nodes, corners, True
    return None


def _indices_of(cells: tuple[Array, Array, bool] | None) -> Array | None:
    return block_indices(cells[1], len(cells[0]), cells[2]) if cells else None


class OwnMesh:
    """The solver's own points: one structured block, or the faces of a surface.

    A later solution may list them in another order, or on the same mesh in another shape.
    """

    def __init__(self, first: Sampled, indices: Array | None, faces: Faces | None) -> None:
        self._faces, self._cells, self._last = faces, _cells_of(first), first
        self.sizes, self._first_order = {"point": len(first.points)}, np.arange(len(first.points))
        if indices is not None:
            block = _block_order(indices)
            self.sizes = dict(zip("kji"[-block.ndim :], block.shape, strict=True))
            self._first_order = block.ravel()
        self._order: Array | None = self._first_order
        self._points, self._meshes = first.points[self._first_order], list[Array]()
        self._is_interpolated = False

    def transferred(self, solution: Sampled, values: Array) -> Array:
        if not np.array_equal(solution.points, self._last.points):
            self._last, self._order = solution, self._order_of(solution)
        if self._order is not None:
            own = solution.points[self._order]
            self._meshes.append(self._points if np.array_equal(own, self._points) else own)
            return values[:, self._order]
        if self._faces:
            raise MsdError("its surface mesh is not that of the first case. Use one mesh for all.")
        self._is_interpolated = True
        self._meshes.append(self._points)
        weigh = linear_weights if self._points.shape[1] == 2 else local_linear_weights
        found = (weigh(solution.points, self._points) @ values.T).T
        return np.where(is_remote(solution.points, self._points, slack=1.5), np.nan, found)

    def _order_of(self, solution: Sampled) -> Array | None:
        """Return the order that matches a solution's points to the first's, if there is one."""
        from scipy.spatial import KDTree  # slow to import

        if solution.points.shape != self._points.shape:
            return None
        cells = _cells_of(solution)
        if cells and self._cells and np.array_equal(cells[1], self._cells[1]):
            return self._first_order
        gaps, nearest = KDTree(solution.points).query(self._points)
        if gaps.max() < 1e-6 * np.ptp(self._points):
            return nearest
        if self._faces or (indices := _indices_of(cells)) is None:
            return None
        block, shape = _block_order(indices), tuple(self.sizes.values())
        turns = (block.transpose(each) for each in itertools.permutations(range(block.ndim)))
        flips = list(itertools.product([slice(None), slice(None, None, -1)], repeat=block.ndim))
        orders = [each[flip].ravel() for each in turns if each.shape == shape for flip in flips]
        return min(
            orders, key=lambda k: np.square(solution.points[k] - self._points).sum(), default=None
        )

    @property
    def is_moving(self) -> bool:
        tolerance = 1e-6 * np.ptp(self._points)
        return any(np.abs(each - self._points).max() > tolerance for each in self._meshes)

    @property
    def suits_an_even_grid(self) -> bool:
        """Whether this is one 2-D block for all cases, with cells of about one size."""
        if self._faces or len(self.sizes) == 3 or self.is_moving:
            return False
        nodes = self._points.reshape(*self.sizes.values(), 2)
        lengths = np.r_[*(np.linalg.norm(np.diff(nodes, axis=k), axis=2).ravel() for k in (0, 1))]
        small, large = np.quantile(lengths, [0.05, 0.95])
        return bool(large < _CLUSTERED * small)

    def in_first_order(self, values: Array) -> Array:
        """Return values (field, point) of this target in the order of the first solution."""
        return values[:, self._first_order.argsort()]

    def coordinates(self) -> dict[str, Any]:
        sizes, points = self.sizes, self._points
        if self.is_moving:
            sizes, points = {"case": len(self._meshes)} | sizes, np.array(self._meshes)
        columns = zip("xyz", np.moveaxis(points, -1, 0), strict=False)
        found: dict[str, Any] = {n: (tuple(sizes), c.reshape(*sizes.values())) for n, c in columns}
        if self._faces:
            variables = face_variables(self._faces, list(found), "point")
            found |= {name: tuple(each) for name, each in variables.items()}
        return found

    def notes(self) -> list[Note]:
        what = "surface" if self._faces else "structured block"
        notes = [
            f"Kept the solver's own {what}, of {' × '.join(map(str, self.sizes.values()))} points."
        ]
        if self.is_moving:
            notes.append("Its shape differs between the cases, and is predicted too.")
        if self._is_interpolated:
            notes.append("Cases on another mesh were interpolated onto that of the first.")
        return [converted(each) for each in notes]


def _block_order(indices: Array) -> Array:
    """Return the number of the point at each place of a block."""
    block = np.empty(indices.max(axis=0) + 1, dtype=int)
    block[*indices.T] = np.arange(len(indices))
    return block


class VolumeGridder:
    """A 3-D grid: the first solution's own lines if it has any, or else an even lattice."""

    def __init__(self, first: Sampled, side: int | None, solids: Solids, is_stored: bool) -> None:
        self._solids = solids
        self._is_own = side is None and is_rectilinear(first.points)
        own = [distinct_values(each) for each in first.points.T] if self._is_own else None
        self._lines = (own or volume_lines(first.points, side))[::-1]
        self.sizes = dict(zip("zyx", map(len, self._lines), strict=True))
        check_fields(1, math.prod(self.sizes.values()), len(first.fields), is_stored)
        self._points, self._transfer = first.points, self._transfer_of(first.points)

    def transferred(self, solution: Sampled, values: Array) -> Array:
        if not np.array_equal(solution.points, self._points):
            self._points, self._transfer = solution.points, self._transfer_of(solution.points)
        return np.array(list(map(self._transfer, values)))

    def _transfer_of(self, points: Array) -> Any:
        """Return the function that maps values at these points to the grid, with NaN in solids."""
        pairs = list(zip(self._lines, points.T[::-1], strict=True))
        indices = [nearest_line(*each) for each in pairs]
        misses = (
            np.abs(along[k] - own).max() / np.ptp(along)
            for (along, own), k in zip(pairs, indices, strict=True)
        )
        if self._is_own and max(misses) < 1e-5:
            index = np.ravel_multi_index(indices, tuple(self.sizes.values()))
            if self._solids.allow_missing(index, count := math.prod(self.sizes.values())):
                return lambda values: bin_means(index, values, count)
        nodes = grid_points(self._lines)[:, ::-1]
        weights = local_linear_weights(points, nodes)
        is_solid = self._solids.where_remote(is_remote(points, nodes, slack=1))
        return lambda values: np.where(is_solid, np.nan, weights @ values)

    def coordinates(self) -> dict[str, Any]:
        return dict(zip(self.sizes, self._lines, strict=True))

    def notes(self) -> list[Note]:
        return [] if self._is_own else [interpolation_note(self.sizes)]
