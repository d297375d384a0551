"""The ways in which a Plot3D file may be written. The right one accounts for its size exactly."""

import itertools
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import MAX_POINTS, check_points
from ..text import read_numbers
from .files import SolverFile

TEXT = re.compile(rb"\s*\d+([ \t,]+\d+)*[ \t,]*[\r\n][-+.,*\d\sEeDd]{200}")
_MAX_BLOCKS = 5000
_FREESTREAM = 4  # numbers before each block of a solution: M∞, α, Re and the time
_MAX_PER_POINT = 5  # the most numbers that a file holds for each point
_MAX_OVERHEAD = 10 * _MAX_BLOCKS  # the most numbers in headers and record markers
_FLOAT_BITS = 2**24  # a larger count in a binary file is really the bits of the first coordinate

Shapes = list[list[int]]  # of each block: I, J and perhaps K


@dataclass(frozen=True, eq=False)
class Layout:
    """One way to read a Plot3D file: its number types, its blocks and what they hold."""

    content: memoryview  # the file's bytes; a text file has been converted to doubles
    integer: str  # NumPy's type codes for its integers and its reals
    real: str
    start: int  # the byte offset of the first block
    shapes: Shapes
    is_solution: bool
    is_blanked: bool

    def fits(self) -> bool:
        """Return whether this layout accounts for the file's size exactly."""
        sizes = (self._size(shape) for shape in self.shapes)
        return self.start + sum(sizes) == len(self.content)

    def blocks(self, by_plane: bool) -> Iterator[tuple[Array, Array]]:
        """Yield the variables (variable, point) of each block, and its blanking (empty if none).

        With `by_plane`, all variables of one K plane come before those of the next.
        """
        at = self.start
        for shape in self.shapes:
            planes = shape[2] if by_plane and len(shape) > 2 else 1
            points, variables = math.prod(shape) // planes, self._variables(shape)
            blanks = ("blanks", self.integer, (points * self.is_blanked,))
            fields = [("values", self.real, (variables, points)), blanks]
            found = np.frombuffer(
                self.content, np.dtype(fields), planes, at + self._freestream_bytes
            )
            yield found["values"].swapaxes(0, 1).reshape(variables, -1), found["blanks"].ravel()
            at += self._size(shape)

    @property
    def _freestream_bytes(self) -> int:
        return _FREESTREAM * int(self.real[-1]) * self.is_solution

    def _variables(self, shape: list[int]) -> int:
        return len(shape) + 2 * self.is_solution

    def _size(self, shape: list[int]) -> int:
        each = self._variables(shape) * int(self.real[-1]) + int(self.integer[-1]) * self.is_blanked
        return self._freestream_bytes + math.prod(shape) * each


def layouts_of(file: SolverFile) -> list[Layout]:
    """Return every layout that fits the file's size. Raise if there is none."""
    counts = _declared_points(file)
    most = max((count for count in counts if count <= MAX_POINTS), default=0)
    if max(counts, default=0) > MAX_POINTS:
        numbers = file.count_words() if TEXT.match(file.start[:1000]) else file.size // 8
        # Raise early if the file is too large for any layout within the limit on points.
        if numbers > _MAX_PER_POINT * most + _MAX_OVERHEAD:
            check_points(max(counts))
    layouts = [
        layout
        for content, integer, reals in _encodings(file, _MAX_PER_POINT * most + _MAX_OVERHEAD)
        for start, shapes in _headers(content, integer)
        for real, role in itertools.product(reals, ((True, False), (False, False), (False, True)))
        if (layout := Layout(content, integer, real, start, shapes, *role)).fits()
    ]
    check_points(_points(layouts[0].shapes) if layouts else max(counts, default=0))
    if not layouts:
        raise MsdError(
            "it begins like Plot3D, but its size fits no grid or solution of that format. Is it "
            "truncated, a function file, or a table that lacks its header? Export it again."
        )
    return layouts


def _points(shapes: Shapes) -> int:
    return sum(map(math.prod, shapes))


def _declared_points(file: SolverFile) -> list[int]:
    """Return the number of points under each reading of the header, from the first bytes only."""
    if TEXT.match(file.start[:1000]):
        counts = re.match(rb"(?:[\s,]*\d{1,15}(?=[\s,]))*", file.start)
        head = np.array(re.findall(rb"\d+", counts[0] if counts else b""), dtype=float)
        return [_points(shapes) for _, shapes in _headers(head.view("u1").data, "=f8")]
    return [
        _points(shapes)
        for order in "<>"
        for content in [b"".join(_records(file.start, order)) or file.start]
        for _, shapes in _headers(memoryview(content), f"{order}i4")
        if max(map(max, shapes)) < _FLOAT_BITS
    ]


def _encodings(file: SolverFile, most: int) -> Iterator[tuple[memoryview, str, list[str]]]:
    """Yield each possible (content, integer type, real types), with record markers removed."""
    if TEXT.match(file.start[:1000]):
        with suppress(ValueError):
            yield read_numbers(file.text, most).view("u1").data, "=f8", ["=f8"]
        return
    for order in "<>":
        records = list(_records(file.content, order))
        is_marked = sum(len(record) + 8 for record in records) == file.size
        content = b"".join(records) if is_marked else file.content
        yield memoryview(content), f"{order}i4", [f"{order}f8", f"{order}f4"]


def _headers(content: memoryview, integer: str) -> Iterator[tuple[int, Shapes]]:
    """Yield each possible header as (its length in bytes, the blocks' shapes).

    A header may or may not begin with a count of blocks, and may be 3-D or 2-D.
    """
    size = int(integer[-1])
    head = np.frombuffer(content, integer, min(len(content) // size, 1 + 3 * _MAX_BLOCKS))
    is_count = (head >= 1) & (head <= 1000 * MAX_POINTS) & (np.floor(head) == head)
    counts = head[: np.append(is_count, False).argmin()].astype(int).tolist()
    for is_counted, axes in itertools.product((1, 0), (3, 2)):
        end = is_counted + axes * (counts[0] if is_counted and counts else 1)
        if end <= len(counts):
            yield end * size, [counts[k : k + axes] for k in range(is_counted, end, axes)]


def _records(content: bytes, order: str) -> Iterator[memoryview]:
    """Yield the Fortran records in `content`, until one is malformed.

    Fortran writes each record between two copies of its length.
    """
    at = 0
    for _ in range(20 * _MAX_BLOCKS):
        mark = content[at : at + 4]
        end = at + 4 + int.from_bytes(mark, "little" if order == "<" else "big")
        if len(mark) < 4 or content[end : end + 4] != mark:
            return
        yield memoryview(content)[at + 4 : end]
        at = end + 4
