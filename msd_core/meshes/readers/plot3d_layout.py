"""The ways in which a Plot3D file may be written. The right one accounts for its size exactly."""

import itertools
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...support.common import Array, MsdError
from ...support.limits import MAX_POINTS, check_points
from ..text import read_numbers
from .files import SolverFile

TEXT = re.compile(rb"\s*\d+([ \t,]+\d+)*[ \t,]*[\r\n][-+.,*\d\sEeDd]{200}")
_MAX_BLOCKS = 5000
_FREESTREAM = 4  # numbers before each block of a solution: M∞, α, Re and the time
_MOST_NUMBERS = 5  # for each point
_MOST_BESIDES = 10 * _MAX_BLOCKS  # in headers and record marks
_FLOAT_BITS = 2**24  # a count beyond this in a binary file is rather the first coordinate

Shapes = list[list[int]]  # of each block: I, J and perhaps K


@dataclass(frozen=True, eq=False)
class Layout:
    content: memoryview  # text has become doubles
    whole: str  # the types of its numbers
    real: str
    start: int
    shapes: Shapes
    is_solution: bool
    is_blanked: bool

    def fits(self) -> bool:
        sizes = (self._size(shape) for shape in self.shapes)
        return self.start + sum(sizes) == len(self.content)

    def blocks(self, by_plane: bool) -> Iterator[tuple[Array, Array]]:
        """The variables (variable, point) of each block, and its blanking if it has any.

        By plane, all variables of one K come before those of the next.
        """
        at = self.start
        for shape in self.shapes:
            planes = shape[2] if by_plane and len(shape) > 2 else 1
            points, variables = math.prod(shape) // planes, self._variables(shape)
            blanks = ("blanks", self.whole, (points * self.is_blanked,))
            fields = [("values", self.real, (variables, points)), blanks]
            found = np.frombuffer(self.content, np.dtype(fields), planes, at + self._lead)
            yield found["values"].swapaxes(0, 1).reshape(variables, -1), found["blanks"].ravel()
            at += self._size(shape)

    @property
    def _lead(self) -> int:
        return _FREESTREAM * int(self.real[-1]) * self.is_solution

    def _variables(self, shape: list[int]) -> int:
        return len(shape) + 2 * self.is_solution

    def _size(self, shape: list[int]) -> int:
        each = self._variables(shape) * int(self.real[-1]) + int(self.whole[-1]) * self.is_blanked
        return self._lead + math.prod(shape) * each


def layouts_of(file: SolverFile) -> list[Layout]:
    counts = _declared_points(file)
    most = max((count for count in counts if count <= MAX_POINTS), default=0)
    if max(counts, default=0) > MAX_POINTS:
        numbers = file.count_words() if TEXT.match(file.start[:1000]) else file.size // 8
        if numbers > _MOST_NUMBERS * most + _MOST_BESIDES:  # no reading within the limit fills it
            check_points(max(counts))
    layouts = [
        layout
        for content, whole, reals in _encodings(file, _MOST_NUMBERS * most + _MOST_BESIDES)
        for start, shapes in _headers(content, whole)
        for real, role in itertools.product(reals, ((True, False), (False, False), (False, True)))
        if (layout := Layout(content, whole, real, start, shapes, *role)).fits()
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
    """By each way to read its header, from its first bytes alone."""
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
    if TEXT.match(file.start[:1000]):
        with suppress(ValueError):
            yield read_numbers(file.text, most).view("u1").data, "=f8", ["=f8"]
        return
    for order in "<>":
        records = list(_records(file.content, order))
        is_marked = sum(len(record) + 8 for record in records) == file.size
        content = b"".join(records) if is_marked else file.content
        yield memoryview(content), f"{order}i4", [f"{order}f8", f"{order}f4"]


def _headers(content: memoryview, whole: str) -> Iterator[tuple[int, Shapes]]:
    """With and without a count of blocks in front, in three dimensions and in two."""
    size = int(whole[-1])
    head = np.frombuffer(content, whole, min(len(content) // size, 1 + 3 * _MAX_BLOCKS))
    is_count = (head >= 1) & (head <= 1000 * MAX_POINTS) & (np.floor(head) == head)
    counts = head[: np.append(is_count, False).argmin()].astype(int).tolist()
    for is_counted, axes in itertools.product((1, 0), (3, 2)):
        end = is_counted + axes * (counts[0] if is_counted and counts else 1)
        if end <= len(counts):
            yield end * size, [counts[k : k + axes] for k in range(is_counted, end, axes)]


def _records(content: bytes, order: str) -> Iterator[memoryview]:
    """Fortran writes each record between two copies of its length. Ends at the first without."""
    at = 0
    for _ in range(20 * _MAX_BLOCKS):
        mark = content[at : at + 4]
        end = at + 4 + int.from_bytes(mark, "little" if order == "<" else "big")
        if len(mark) < 4 or content[end : end + 4] != mark:
            return
        yield memoryview(content)[at + 4 : end]
        at = end + 4
