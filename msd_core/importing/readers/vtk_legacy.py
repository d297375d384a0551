"""Legacy VTK files, up to version 5.1. meshio refuses many that VTK itself writes."""

import math
import re
from urllib.parse import unquote

import numpy as np

from ...data.limits import check_points
from ...support.arrays import Array
from ..text import read_numbers
from . import vtk_cells
from .files import Format, SolverFile
from .pieces import Arrays, Piece, damage_named, join, structured
from .solution import Solution, truncated

_TYPES = {"char": "i1", "short": "i2", "int": "i4", "long": "i8", "float": "f4", "double": "f8"}
_TYPES |= {"signed_char": "i1", "vtkidtype": "i4", "vtktypeint32": "i4", "vtktypeint64": "i8"}
_TYPES |= {f"unsigned_{name}": f"u{code[1]}" for name, code in _TYPES.items()}
_TYPES |= {"vtktypeuint32": "u4", "vtktypeuint64": "u8"}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6}
_WIDTHS |= {"GLOBAL_IDS": 1, "PEDIGREE_IDS": 1, "EDGE_FLAGS": 1}
_POLY_SECTIONS = ("VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS")
_WORD = re.compile(rb"(?i)(?:nan|inf)\b|([a-df-z_])")  # a letter that belongs to no number


def _read(file: SolverFile) -> Solution:
    with damage_named("VTK"):
        return join("legacy VTK", [vtk_cells.without_ghosts(_Sections(file.content).piece())])


class _Sections:
    def __init__(self, content: bytes) -> None:
        self._stream = stream = _Stream(content)
        self._geometry: Arrays = {}
        self._cells: dict[str, tuple[Array, Array]] = {}
        self._data: dict[str, Arrays] = {"POINT_DATA": {}, "CELL_DATA": {}}
        self._arrays: Arrays = {}  # where the next ones go
        self._count, self._kind = 0, stream.words()[1].upper()
        while words := stream.words():
            self._take(words[0].upper(), words[1:])

    def piece(self) -> Piece:
        geometry, data = self._geometry, (self._data["POINT_DATA"], self._data["CELL_DATA"])
        if not any(data):
            raise truncated("it ends before any point or cell data")
        if self._kind == "UNSTRUCTURED_GRID":
            corners, ends = self._cells.get("CELLS", (np.arange(0), np.arange(0)))
            types = geometry.get("CELL_TYPES", np.arange(0))
            return vtk_cells.typed_cells(geometry["POINTS"], corners, ends, types, *data)
        if self._kind == "POLYDATA":
            kinds = [self._cells.get(name, (np.arange(0), np.arange(0))) for name in _POLY_SECTIONS]
            return vtk_cells.polydata(geometry["POINTS"], kinds, *data)
        shape = [int(side) for side in geometry["DIMENSIONS"]]
        if self._kind == "STRUCTURED_GRID":
            return structured(shape[::-1], geometry["POINTS"], *data)
        if self._kind == "STRUCTURED_POINTS":
            axes = vtk_cells.image_axes((0, 0, 0), shape, geometry["ORIGIN"], geometry["SPACING"])
        else:
            axes = [geometry[f"{axis}_COORDINATES"] for axis in "XYZ"]
        return structured(shape[::-1], vtk_cells.rectilinear_nodes(axes), *data)

    def _take(self, keyword: str, words: list[str]) -> None:
        stream = self._stream
        if keyword in ("DIMENSIONS", "ORIGIN", "SPACING"):
            self._geometry[keyword] = np.array(words, dtype=float)
        elif keyword == "POINTS":
            check_points(int(words[0]))
            self._geometry[keyword] = stream.array(int(words[0]), 3, words[1])
        elif keyword.endswith(("_COORDINATES", "CELL_TYPES")) and keyword[0] != "T":
            self._geometry[keyword] = stream.array(int(words[0]), 1, [*words, "int"][1]).ravel()
        elif keyword in ("CELLS", *_POLY_SECTIONS):
            self._cells[keyword] = self._connectivity(int(words[0]), int(words[1]))
        elif keyword in self._data:
            self._arrays, self._count = self._data[keyword], int(words[0])
        elif keyword == "FIELD":
            for _ in range(int(words[1])):
                if (header := stream.words()) != ["NULL_ARRAY"]:
                    self._keep(header[0], int(header[2]), int(header[1]), header[3])
        elif keyword == "SCALARS":
            if stream.comes_next(b"LOOKUP_TABLE"):
                stream.words()
            self._keep(words[0], self._count, int([*words, "1"][2]), words[1])
        elif keyword == "TEXTURE_COORDINATES":
            stream.array(self._count, int(words[1]), words[2])
        elif keyword == "COLOR_SCALARS":
            stream.array(self._count, int(words[1]), "unsigned_char")
        elif keyword == "LOOKUP_TABLE":
            stream.array(int(words[1]), 4, "unsigned_char")
        else:
            self._keep(words[0], self._count, _WIDTHS[keyword], words[1])

    def _keep(self, name: str, count: int, width: int, kind: str) -> None:
        if kind.lower() in ("string", "utf8_string", "variant"):
            self._stream.skip_strings(count * width)
        elif len(values := self._stream.array(count, width, kind)) == self._count:
            self._arrays[unquote(name)] = values

    def _connectivity(self, count: int, size: int) -> tuple[Array, Array]:
        stream = self._stream
        if stream.comes_next(b"OFFSETS"):
            ends = stream.array(count, 1, stream.words()[1]).ravel()[1:]
            return stream.array(size, 1, stream.words()[1]).ravel(), ends
        # Before 5.1, each cell begins with its number of corners.
        listed, starts = stream.array(size, 1, "int").ravel().astype(int), [0]
        for _ in range(min(count, size)):
            starts.append(starts[-1] + max(listed.item(starts[-1]), 0) + 1)
        return np.delete(listed, starts[:-1]), np.array(starts[1:]) - np.arange(1, len(starts))


class _Stream:
    """Lines of words, with arrays between them as text or as big-endian bytes."""

    def __init__(self, content: bytes) -> None:
        self._content, self._at, self._width = content, 0, 0
        self._line()
        self._line()  # the title
        self._is_binary = self.words()[0].upper() == "BINARY"

    def words(self) -> list[str]:
        """Of the next line that has any; none at the end."""
        while self._at < len(self._content):
            words = self._line()
            if words == ["METADATA"]:
                while words := self._line():
                    for _ in range(self._width * (words == ["COMPONENT_NAMES"])):
                        self._line()  # may be blank
            elif words:
                return words
        return []

    def comes_next(self, word: bytes) -> bool:
        return self._content[self._at : self._at + 40].lstrip().upper().startswith(word)

    def array(self, count: int, width: int, kind: str) -> Array:
        size, start = count * width, self._at
        if min(count, width) < 0 or max(size, width) > 8 * len(self._content):
            raise truncated("a section declares more values than the file can hold")
        self._width = width
        if not self._is_binary:
            word = next((each for each in _WORD.finditer(self._content, start) if each[1]), None)
            end = self._content.rfind(b"\n", 0, word.start()) if word else len(self._content)
            self._at = max(end, start)
            values = read_numbers(self._content[start : self._at].decode())
        elif kind == "bit":
            self._at += math.ceil(size / 8)
            values = np.unpackbits(np.frombuffer(self._content[start : self._at], "u1"))[:size]
        else:
            values = np.frombuffer(self._content, f">{_TYPES[kind.lower()]}", size, start)
            self._at += values.nbytes
        return values.reshape(count, width)

    def skip_strings(self, count: int) -> None:
        for _ in range(count):
            first = self._content[self._at]
            if self._is_binary:  # two bits say how many bytes the length takes
                size = (8, 4, 2, 1)[first >> 6]
                length = int.from_bytes(self._content[self._at : self._at + size])
                self._at += size + length % 2 ** (8 * size - 2)
            else:
                self._line()

    def _line(self) -> list[str]:
        start, end = self._at, self._content.find(b"\n", self._at)
        self._at = len(self._content) if end < 0 else end + 1
        return self._content[start : min(self._at, start + 2000)].decode("latin-1").split()


FORMAT = Format(lambda file: b"# vtk datafile" in file.content[:20].lower(), _read)
