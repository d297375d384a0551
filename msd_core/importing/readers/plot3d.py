"""Plot3D: a solution file and its grid file.

Neither says how it is written. Of all the layouts that exist, the right one accounts for the
file's size exactly, and gives both files the same blocks.
"""

import itertools
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PureWindowsPath

import numpy as np

from ...data.limits import MAX_POINTS, check_points
from ...io.source import Source
from ...support.arrays import Array
from ...support.errors import MsdError
from ..text import read_numbers
from .files import Format, SolverFile
from .pieces import join, structured
from .solution import VALID, Solution

_MAX_BLOCKS = 5000
_GRID_SUFFIXES = (".xyz", ".x", ".xy", ".g", ".grd", ".p3d")
_FREESTREAM = 4  # numbers before each block of a solution: M∞, α, Re and the time
_TEXT = re.compile(rb"\s*\d+([ \t,]+\d+)*[ \t,]*[\r\n][-+.,*\d\sEeDd]{200}")


@dataclass(frozen=True, eq=False)
class _Layout:
    content: memoryview  # text has become doubles
    whole: str  # the types of its numbers
    real: str
    start: int
    shapes: list[list[int]]  # of each block: I, J and perhaps K
    is_solution: bool
    is_blanked: bool

    def sections(self, shape: list[int]) -> list[tuple[str, int]]:
        points, axes = math.prod(shape), len(shape)
        if self.is_solution:
            return [(self.real, _FREESTREAM), (self.real, (axes + 2) * points)]
        return [(self.real, axes * points), (self.whole, points * self.is_blanked)]

    def fits(self) -> bool:
        sizes = (int(kind[-1]) * n for shape in self.shapes for kind, n in self.sections(shape))
        return self.start + sum(sizes) == len(self.content)

    def blocks(self) -> Iterator[list[Array]]:
        at = self.start
        for shape in self.shapes:
            arrays = []
            for kind, count in self.sections(shape):
                arrays.append(np.frombuffer(self.content, kind, count, at))
                at += arrays[-1].nbytes
            yield arrays


def is_grid(file: SolverFile) -> bool:
    with suppress(MsdError):
        return _recognises(file) and not any(each.is_solution for each in _layouts(file))
    return False


def _recognises(file: SolverFile) -> bool:
    start = file.content[:1000]
    if _TEXT.match(start):
        return True
    heads = (np.frombuffer(start[:8].ljust(8), f"{order}i4") for order in "<>")
    return len(start) > 100 and any(((head > 0) & (head < 2**16)).all() for head in heads)


def _read(file: SolverFile) -> Solution:
    solutions = [each for each in _layouts(file) if each.is_solution]
    if not solutions:
        raise MsdError(
            "it is a Plot3D grid, with no flow. Put the solution (.q) in the table's column "
            "file, and this in a column grid."
        )
    grid_file = file.part(file.listed.grid or _grid_beside(file))
    with grid_file.listed.source.blamed():
        grids = [each for each in _layouts(grid_file) if not each.is_solution]
    pairs = [(grid, flow) for grid in grids for flow in solutions if grid.shapes == flow.shapes]
    if not pairs:
        raise MsdError(
            f"{grid_file.listed.source.name} is not a Plot3D grid with the same blocks. "
            "Check the table's column grid."
        )
    (grid, flow), pieces = pairs[0], []
    for shape, (places, blanks), (_, values) in zip(
        grid.shapes, grid.blocks(), flow.blocks(), strict=True
    ):
        state = values.reshape(len(shape) + 2, -1)
        arrays = {"Density": state[0], "Momentum": state[1:-1].T, "Energy": state[-1]}
        arrays |= {VALID: blanks != 0} if grid.is_blanked else {}
        pieces.append(structured(shape[::-1], places.reshape(len(shape), -1).T, arrays, {}))
    guessed = "Each grid taken from the file named like its solution"
    return join("Plot3D", pieces, () if file.listed.grid else (guessed,))


def _grid_beside(file: SolverFile) -> Source:
    stem = PureWindowsPath(file.listed.source.name).stem
    for suffix in _GRID_SUFFIXES:
        with suppress(MsdError):
            return file.listed.find(stem + suffix)
    raise MsdError("it is a Plot3D solution, which needs its grid. Add a column grid to the table.")


def _layouts(file: SolverFile) -> list[_Layout]:
    layouts = [
        layout
        for content, whole, reals in _encodings(file)
        for start, shapes in _headers(content, whole)
        for real, role in itertools.product(reals, ((True, False), (False, False), (False, True)))
        if (layout := _Layout(content, whole, real, start, shapes, *role)).fits()
    ]
    if not layouts:
        raise MsdError(
            "it begins like Plot3D, but its size fits no grid or solution of that format. Is it "
            "truncated, a function file, or a table that lacks its header? Export it again."
        )
    check_points(sum(map(math.prod, layouts[0].shapes)))
    return layouts


def _encodings(file: SolverFile) -> Iterator[tuple[memoryview, str, list[str]]]:
    if _TEXT.match(file.content[:1000]):
        with suppress(ValueError):
            yield read_numbers(file.text).view("u1").data, "=f8", ["=f8"]
        return
    for order in "<>":
        content = _without_record_marks(file.content, order) or file.content
        yield memoryview(content), f"{order}i4", [f"{order}f8", f"{order}f4"]


def _headers(content: memoryview, whole: str) -> Iterator[tuple[int, list[list[int]]]]:
    """With and without a count of blocks in front, in three dimensions and in two."""
    size = int(whole[-1])
    head = np.frombuffer(content, whole, min(len(content) // size, 1 + 3 * _MAX_BLOCKS))
    is_count = (head >= 1) & (head <= 1000 * MAX_POINTS) & (np.floor(head) == head)
    counts = head[: np.append(is_count, False).argmin()].astype(int).tolist()
    for is_counted, axes in itertools.product((1, 0), (3, 2)):
        end = is_counted + axes * (counts[0] if is_counted and counts else 1)
        if end <= len(counts):
            yield end * size, [counts[k : k + axes] for k in range(is_counted, end, axes)]


def _without_record_marks(content: bytes, order: str) -> bytes | None:
    """Fortran writes each record between two copies of its length."""
    records: list[memoryview] = []
    at = 0
    while at < len(content) and len(records) <= 8 * _MAX_BLOCKS:
        mark = content[at : at + 4]
        end = at + 4 + int.from_bytes(mark, "little" if order == "<" else "big")
        if content[end : end + 4] != mark:
            return None
        records.append(memoryview(content)[at + 4 : end])
        at = end + 4
    return b"".join(records) if at == len(content) else None


FORMAT = Format(_recognises, _read, turn=2)
