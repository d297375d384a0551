"""The cells of a mesh, in the file's order, with VTK's cell types and node ordering."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array

VERTEX, LINE, TRIANGLE, STRIP, POLYGON, QUAD, TETRA, HEXAHEDRON = 1, 3, 5, 6, 7, 9, 10, 12
QUADRATIC_POLYGON, POLYHEDRON = 36, 42
_POINTS_AND_LINES = (0, 1, 2, 3, 4, 21, 35, 68, 75)
_SURFACES = (5, 6, 7, 8, 9, 22, 23, 28, 30, 34, 36, 69, 70, 76, 77)
# The higher-order cell types, by their number of corners. Corners come first among their nodes.
_HIGHER_ORDER = {
    3: (22, 34, 69, 76),
    4: (23, 28, 30, 70, 77, 24, 71, 78),
    5: (27, 37, 74, 81),
    6: (26, 31, 32, 73, 80),
    8: (25, 29, 33, 72, 79),
}


@dataclass(frozen=True, eq=False)
class RaggedArray:
    """A ragged array: lists of integers, stored end to end in `values`."""

    values: Array
    sizes: Array

    def __post_init__(self) -> None:
        is_valid = 0 <= self.sizes.min(initial=0) <= self.sizes.max(initial=0) <= len(self.values)
        if not is_valid or self.sizes.sum() != len(self.values):
            raise ValueError("offsets out of range")

    @classmethod
    def ending_at(cls, values: Array, ends: Array) -> "RaggedArray":
        """Return the lists whose end offsets in `values` are `ends`."""
        sizes = np.diff(ends.astype(int), prepend=0)
        return cls(values[: sizes.sum()].astype(int), sizes)

    @classmethod
    def joined(cls, parts: Sequence["RaggedArray"], shifts: Sequence[int]) -> "RaggedArray":
        """Concatenate the parts, adding to each one's values its entry in `shifts`."""
        values = [part.values + shift for part, shift in zip(parts, shifts, strict=False)]
        return cls(np.concatenate(values), np.concatenate([part.sizes for part in parts]))

    @property
    def starts(self) -> Array:
        return np.cumsum(self.sizes) - self.sizes

    @property
    def owners(self) -> Array:
        """The index of the list that each value belongs to."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def where(self, kept: Array) -> "RaggedArray":
        return RaggedArray(self.values[np.repeat(kept, self.sizes)], self.sizes[kept])


NO_LISTS = RaggedArray(np.arange(0), np.arange(0))


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of a mesh: each one's VTK type, its nodes and, for a polyhedron, its faces."""

    types: Array
    nodes: RaggedArray  # one list per cell
    face_counts: Array  # the number of faces listed for each cell; zero except for polyhedra
    faces: RaggedArray = NO_LISTS  # the nodes of each face

    def __post_init__(self) -> None:
        if not len(self.types) == len(self.nodes.sizes) == len(self.face_counts):
            raise ValueError("the cells and their types differ in number")

    def __len__(self) -> int:
        return len(self.types)

    @classmethod
    def of(cls, types: Array, nodes: RaggedArray) -> "Cells":
        return cls(types.astype(int), nodes, np.zeros(len(types), dtype=int))

    @classmethod
    def alike(cls, kind: int, block: Array) -> "Cells":
        """Return cells of one type, from their nodes (cell, node)."""
        count, size = block.shape
        return cls.of(np.full(count, kind), RaggedArray(block.ravel(), np.full(count, size)))

    @classmethod
    def joined(cls, parts: Sequence["Cells"], first_nodes: Sequence[int]) -> "Cells":
        """Concatenate the parts. `first_nodes` is where each one's nodes start in the whole."""
        return cls(
            np.concatenate([part.types for part in parts]),
            RaggedArray.joined([part.nodes for part in parts], first_nodes),
            np.concatenate([part.face_counts for part in parts]),
            RaggedArray.joined([part.faces for part in parts], first_nodes),
        )

    @property
    def dimensions(self) -> Array:
        return dimensions_of(self.types)

    def where(self, kept: Array) -> "Cells":
        faces = self.faces.where(np.repeat(kept, self.face_counts))
        return Cells(self.types[kept], self.nodes.where(kept), self.face_counts[kept], faces)

    def blocks(self) -> Iterator[tuple[int, Array, Array]]:
        """Yield each block of cells of one type and size: (type, indices, nodes (cell, node))."""
        starts, sizes = self.nodes.starts, self.nodes.sizes
        for kind in np.unique(self.types).tolist():
            for size in np.unique(sizes[self.types == kind]):
                members = np.flatnonzero((self.types == kind) & (sizes == size))
                yield kind, members, self.nodes.values[starts[members, None] + np.arange(size)]

    def centres(self, places: Array) -> Array:
        """Return the mean of each cell's corners. `places` are the nodes' coordinates."""
        centres = np.empty((len(self), places.shape[1]))
        for kind, members, block in self.blocks():
            centres[members] = places[corners_of(kind, block)].mean(axis=1)
        return centres


NO_CELLS = Cells.of(np.arange(0), NO_LISTS)


def dimensions_of(types: Array) -> Array:
    """Return the dimension of each VTK cell type. Points count as 1, like lines."""
    return np.select([np.isin(types, _POINTS_AND_LINES), np.isin(types, _SURFACES)], [1, 2], 3)


def corners_of(kind: int, block: Array) -> Array:
    """Return the corner nodes (cell, corner) of a block, without any higher-order nodes."""
    if kind == QUADRATIC_POLYGON:
        return block[:, : block.shape[1] // 2]
    return block[
        :, : next((count for count, kinds in _HIGHER_ORDER.items() if kind in kinds), None)
    ]
