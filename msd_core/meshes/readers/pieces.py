"""Zones, blocks and pieces of a mesh, and how they join into one solution."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_points
from ...support.notes import Note, dropped, left_out
from .cells import HEXAHEDRON, LINE, QUAD, Cells
from .ledger import Part, named, omit_boundaries
from .solution import VALID, Mesh, Solution, check_cells

Arrays = dict[str, Array]  # by name, each (place,) or (place, component)


@dataclass(frozen=True, eq=False)
class Piece:
    """One zone, block or piece of a mesh, with its point data and its cell data."""

    nodes: Array  # (node, 2 or 3)
    cells: Cells
    dimension: int  # of its cells
    at_points: Arrays
    at_cells: Arrays
    is_blanked: bool = False
    name: str = ""
    boundary_cells: int = 0  # how many cells of a lower dimension had values, and were removed

    def __post_init__(self) -> None:
        check_cells([self.cells.nodes.values], len(self.nodes))
        counts = len(self.nodes), len(self.cells)
        for arrays, count in zip((self.at_points, self.at_cells), counts, strict=True):
            if any(len(values) != count for values in arrays.values()):
                raise ValueError("an array has the wrong length")


@contextmanager
def errors_as_damage(kind: str, *errors: type[Exception]) -> Iterator[None]:
    """Turn parsing errors in the block into one `MsdError` about a damaged `kind` of file.

    Parsers can then assume a valid file. `errors` are further exception types to catch.
    """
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
    """Return the corners (cell, corner) of a K × J × I block. A row of points has no cells."""
    sides = [side for side in shape if side > 1]
    if len(sides) < 2:
        return np.empty((0, 4), dtype=int)
    index = np.arange(math.prod(sides)).reshape(sides)
    windows = np.lib.stride_tricks.sliding_window_view(index, (2,) * len(sides))
    corner_order = [0, 1, 3, 2, 4, 5, 7, 6]  # as VTK orders them
    return windows.reshape(-1, 2 ** len(sides))[:, corner_order[: 2 ** len(sides)]]


def structured(shape: Sequence[int], nodes: Array, at_points: Arrays, at_cells: Arrays) -> Piece:
    """Return the piece for a structured block. `shape` counts nodes, slowest index first."""
    if math.prod(shape) != len(nodes):
        raise ValueError("the nodes do not fill the block")
    dimension = sum(side > 1 for side in shape)
    cells = Cells.alike(HEXAHEDRON if dimension == 3 else QUAD, lattice_cells(shape))
    if dimension < 2:  # a row of points gets cells only if it has cell data
        at_cells = {name: each for name, each in at_cells.items() if len(each) == len(nodes) - 1}
        if at_cells:
            cells = Cells.alike(LINE, np.arange(len(nodes) - 1)[:, None] + [0, 1])
    return Piece(nodes, cells, dimension, at_points, at_cells)


def unstructured(nodes: Array, cells: Cells, at_points: Arrays, at_cells: Arrays) -> Piece:
    """Return the piece for an unstructured mesh, keeping only its highest-dimensional cells."""
    dimensions = cells.dimensions
    dimension = int(dimensions.max(initial=0))
    kept = (dimensions == dimension) & (cells.nodes.sizes > 2) & (dimension > 1)
    if dimension == 1 and at_cells:  # a 1-D finite-volume solution
        kept = cells.types == LINE
    at_cells = {name: each[kept] for name, each in at_cells.items() if len(each) == len(cells)}
    return Piece(
        nodes=nodes,
        cells=cells.where(kept),
        dimension=dimension,
        at_points=at_points,
        at_cells=at_cells,
        boundary_cells=int(np.count_nonzero(~kept)) if at_cells else 0,
    )


def without_repeats(pieces: Sequence[Piece]) -> list[Piece]:
    """Return the pieces, keeping only the last of any that a restart wrote on the same mesh."""
    filled = (each for each in pieces if len(each.nodes))
    latest = {(each.nodes.tobytes(), each.cells.nodes.values.tobytes()): each for each in filled}
    return [*latest.values(), *(each for each in pieces if not len(each.nodes))]


def join(kind: str, pieces: Sequence[Piece], notes: tuple[Note, ...] = ()) -> Solution:
    """Join the pieces of the highest dimension into one solution of the format `kind`.

    Pieces of a lower dimension are boundaries, which repeat nodes of the volume. If there are both
    point and cell data, the set with more arrays is returned, and the other is its `other`.
    """
    pieces = [piece for piece in pieces if len(piece.nodes)]
    if not pieces:
        raise MsdError("it holds no points. Export the volume solution.")
    highest = max(piece.dimension for piece in pieces)
    held = named(Part.ZONE, (each.name for each in pieces))
    notes += omit_boundaries(each.name for each in pieces if each.dimension < highest)
    pieces = [piece for piece in pieces if piece.dimension == highest]
    taken = named(Part.ZONE, (each.name for each in pieces))
    starts = np.cumsum([0, *(len(piece.nodes) for piece in pieces)])
    check_points(int(starts[-1]))
    mesh = Mesh(
        np.vstack([piece.nodes for piece in pieces], dtype=float),
        Cells.joined([piece.cells for piece in pieces], starts.tolist()),
        any(piece.is_blanked for piece in pieces),
    )
    if mesh.is_blanked:
        notes += (dropped("the cells that the file hides"),)
    at_points = _common_arrays(
        [piece.at_points for piece in pieces], [len(p.nodes) for p in pieces]
    )
    at_cells = _common_arrays([piece.at_cells for piece in pieces], [len(p.cells) for p in pieces])
    every = dict.fromkeys(name for each in pieces for name in (*each.at_points, *each.at_cells))
    unread = ""
    if uneven := [name for name in every if name not in at_points and name not in at_cells]:
        why = f"Left out {', '.join(uneven)[:200]}, which only some of its zones have"
        notes, unread = (*notes, left_out(why)), f"{why}. Export those zones alone."
    solution = partial(Solution, mesh=mesh, unread=unread, held=held, taken=taken)
    suffix = " with point data" if at_cells else ""
    first = solution(kind + suffix, _columns(mesh.nodes, at_points), notes=notes)
    if not (at_cells and mesh.cells):
        return first
    check_points(len(mesh.cells))
    centres = mesh.cells.centres(mesh.nodes)
    if count := sum(piece.boundary_cells for piece in pieces):
        notes += (left_out(f"Left out {count:,} cells of a lower dimension, as on boundaries"),)
    second = solution(f"{kind} with cell data", _columns(centres, at_cells), notes=notes)
    if len(at_cells) > len(at_points):
        first, second = second, first
    return replace(first, other=second)


def _common_arrays(each: list[Arrays], counts: list[int]) -> Arrays:
    """Concatenate the arrays that all pieces have. `counts` are the pieces' lengths."""
    if any(VALID in arrays for arrays in each):  # a piece without a mask is valid throughout
        each = [
            arrays | {VALID: arrays.get(VALID, np.ones(count)).ravel()}
            for arrays, count in zip(each, counts, strict=True)
        ]
    names = [name for name in each[0] if all(name in arrays for arrays in each)]
    return {name: np.concatenate([arrays[name] for arrays in each]) for name in names}


def _columns(places: Array, arrays: Arrays) -> list[tuple[str, Array]]:
    columns = []
    for name, values in (("Points", places), *arrays.items()):
        parts = values.reshape(len(values), -1).T
        columns += [
            (f"{name}:{k}" if len(parts) > 1 else name, part) for k, part in enumerate(parts)
        ]
    return columns
