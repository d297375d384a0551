"""Zones, blocks and pieces of a mesh, and how they join into one solution."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ...data.limits import check_points
from ...support.arrays import Array
from ...support.errors import MsdError
from .solution import Mesh, Solution, check_cells

Arrays = dict[str, Array]  # by name, each (place,) or (place, component)


@dataclass(frozen=True, eq=False)
class Piece:
    nodes: Array  # (node, 2 or 3)
    cells: list[Array]  # blocks of (cell, corner), in the order of `at_cells`
    dimension: int  # of its cells
    at_points: Arrays
    at_cells: Arrays

    def __post_init__(self) -> None:
        check_cells(self.cells, len(self.nodes))
        counts = len(self.nodes), sum(map(len, self.cells))
        for arrays, count in zip((self.at_points, self.at_cells), counts, strict=True):
            if any(len(values) != count for values in arrays.values()):
                raise ValueError("an array has the wrong length")


@contextmanager
def damage_named(kind: str, *errors: type[Exception]) -> Iterator[None]:
    """A parser trusts its file, and whatever it trips over becomes one message."""
    errors = (ArithmeticError, LookupError, TypeError, ValueError, *errors)
    try:
        yield
    except MsdError:
        raise
    except errors as error:
        raise MsdError(
            f"this {kind} file is truncated or damaged. Export or copy it again."
        ) from error


def lattice_cells(shape: Sequence[int]) -> Array:
    """The corners of each cell of a K × J × I block; none for a mere row of points."""
    sides = [side for side in shape if side > 1]
    if len(sides) < 2:
        return np.empty((0, 4), dtype=int)
    index = np.arange(math.prod(sides)).reshape(sides)
    windows = np.lib.stride_tricks.sliding_window_view(index, (2,) * len(sides))
    in_turn = [0, 1, 3, 2, 4, 5, 7, 6]  # as VTK orders them
    return windows.reshape(-1, 2 ** len(sides))[:, in_turn[: 2 ** len(sides)]]


def structured(shape: Sequence[int], nodes: Array, at_points: Arrays, at_cells: Arrays) -> Piece:
    """`shape` counts the nodes, slowest index first."""
    if math.prod(shape) != len(nodes):
        raise ValueError("the nodes do not fill the block")
    dimension = sum(side > 1 for side in shape)
    return Piece(
        nodes, [lattice_cells(shape)], dimension, at_points, at_cells if dimension > 1 else {}
    )


def unstructured(
    nodes: Array,
    corners: Array,
    ends: Array,
    dimensions: Array,
    at_points: Arrays,
    at_cells: Arrays,
) -> Piece:
    """Cell k has `corners[ends[k - 1] : ends[k]]`. Only cells of the highest dimension stay."""
    sizes, dimension = np.diff(ends, prepend=0), int(dimensions.max(initial=0))
    if len(ends) != len(dimensions) or sizes.min(initial=0) < 0 or sizes.sum() > len(corners):
        raise ValueError("offsets out of range")
    kept = (dimensions == dimension) & (sizes > 2) & (dimension > 1)
    groups = [(np.flatnonzero(kept & (sizes == size)), size) for size in np.unique(sizes[kept])]
    cells = [corners[ends[members, None] - np.arange(size, 0, -1)] for members, size in groups]
    order = np.concatenate([np.arange(0), *(members for members, _ in groups)])
    at_cells = {name: each[order] for name, each in at_cells.items() if len(each) == len(ends)}
    return Piece(nodes, cells, dimension, at_points, at_cells)


def without_cells(piece: Piece, unwanted: Array) -> Piece:
    parts = np.split(~unwanted, np.cumsum([len(block) for block in piece.cells])[:-1])
    return replace(
        piece,
        cells=[block[kept] for block, kept in zip(piece.cells, parts, strict=True)],
        at_cells={name: values[~unwanted] for name, values in piece.at_cells.items()},
    )


def join(kind: str, pieces: Sequence[Piece], notes: tuple[str, ...] = ()) -> Solution:
    """Pieces of a lower dimension are boundaries, which repeat nodes of the volume."""
    pieces = [piece for piece in pieces if len(piece.nodes)]
    if not pieces:
        raise MsdError("it holds no points. Export the volume solution.")
    highest = max(piece.dimension for piece in pieces)
    pieces = [piece for piece in pieces if piece.dimension == highest]
    starts = np.cumsum([0, *(len(piece.nodes) for piece in pieces)])
    check_points(int(starts[-1]))
    mesh = Mesh(
        np.vstack([piece.nodes for piece in pieces], dtype=float),
        [
            block + start
            for piece, start in zip(pieces, starts, strict=False)
            for block in piece.cells
            if len(block)
        ],
    )
    at_points = _common([piece.at_points for piece in pieces])
    at_cells = _common([piece.at_cells for piece in pieces])
    suffix = " with point data" * bool(at_cells)
    first = Solution(kind + suffix, _columns(mesh.nodes, at_points), mesh, notes)
    if not (at_cells and mesh.cells):
        return first
    centres = np.vstack([mesh.nodes[block].mean(axis=1) for block in mesh.cells])
    check_points(len(centres))
    second = Solution(f"{kind} with cell data", _columns(centres, at_cells), mesh, notes)
    if len(at_cells) > len(at_points):
        first, second = second, first
    return replace(first, other=second)


def _common(each: list[Arrays]) -> Arrays:
    names = [name for name in each[0] if all(name in arrays for arrays in each)]
    return {name: np.concatenate([arrays[name] for arrays in each]) for name in names}


def _columns(places: Array, arrays: Arrays) -> list[tuple[str, Array]]:
    columns = []
    for name, values in (("Points", places), *arrays.items()):
        parts = values.reshape(len(values), -1).T
        columns += [(name + f":{k}" * (len(parts) > 1), part) for k, part in enumerate(parts[:3])]
    return columns
