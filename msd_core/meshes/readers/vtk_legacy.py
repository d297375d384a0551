"""Legacy VTK files, up to version 5.1. meshio refuses many that VTK itself writes."""

import math
from collections.abc import Callable, Iterator
from urllib.parse import unquote

import numpy as np

from ...support.errors import MsdError
from ...support.limits import check_cell_count, check_points
from . import vtk_cells
from .cells import NO_LISTS, Cells, RaggedArray
from .files import Format, SolverFile
from .pieces import Arrays, Piece, errors_as_damage, join, structured, unstructured
from .solution import Solution, truncated
from .vtk_polyhedra import from_legacy
from .vtk_stream import Stream

_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6}
_WIDTHS |= {"GLOBAL_IDS": 1, "PEDIGREE_IDS": 1, "EDGE_FLAGS": 1}
_POLY_SECTIONS = ("VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS")
_COMPOSITES = ("MULTIBLOCK", "MULTIPIECE", "PARTITIONED", "PARTITIONED_COLLECTION")
_MAX_DEPTH = 20  # of blocks within blocks
_SIZE = rb"\n[ \t]{0,20}((?i:POINTS|DIMENSIONS|EXTENT|CELL_TYPES))((?:[ \t]+-?\d{1,18}){1,6})"


def _read(file: SolverFile) -> Solution:
    with errors_as_damage("VTK"):
        _check_declared(file)
        pieces = list(_pieces(Stream(file.content), _MAX_DEPTH, file.reserve_points))
        if not any(piece.at_points or piece.at_cells for piece in pieces):
            raise truncated("it ends before any point or cell data")
        return join("legacy VTK", [vtk_cells.without_ghosts(piece) for piece in pieces])


def _check_declared(file: SolverFile) -> None:
    """Raise if the file declares too many points or cells, without loading all of it."""
    listed, in_lattices = 0, 0  # a structured grid declares both
    for found in file.matches(_SIZE):
        keyword, numbers = found[1].upper(), [int(word) for word in found[2].split()]
        if keyword == b"CELL_TYPES":
            check_cell_count(numbers[0])
        elif keyword == b"POINTS":
            listed += numbers[0]
        else:
            is_extent = keyword == b"EXTENT"
            in_lattices += math.prod(vtk_cells.extent_shape(numbers) if is_extent else numbers)
        check_points(max(listed, in_lattices))


def _pieces(stream: Stream, depth: int, reserve_points: Callable[[int], None]) -> Iterator[Piece]:
    """Yield the pieces of a dataset, descending at most `depth` levels into composites.

    Each child of a composite is a whole file, between CHILD and ENDCHILD.
    """
    kind = stream.begin()
    if "AMR" in kind or "HIERARCHICAL" in kind or not depth:
        raise MsdError(f"it is VTK's {kind[:30]}, which is not read. Save it as one .vtu file.")
    sections = _Sections(stream)
    if kind not in _COMPOSITES:
        sections.read()
        if piece := sections.piece(kind):
            reserve_points(len(piece.nodes))
            yield piece
        return
    for _ in range(int(stream.words()[1])):
        if stream.words()[1] != "-1":
            yield from _pieces(stream, depth - 1, reserve_points)
        if stream.words() != ["ENDCHILD"]:
            raise truncated("a block does not end")
    sections.read()  # the composite's own field data


class _Sections:
    """The geometry, cells and arrays of one dataset, collected section by section."""

    def __init__(self, stream: Stream) -> None:
        self._stream, self._count = stream, 0
        self._geometry: Arrays = {}
        self._cells: dict[str, RaggedArray] = {}
        self._data: dict[str, Arrays] = {"POINT_DATA": {}, "CELL_DATA": {}}
        self._arrays: Arrays = {}  # the point or cell data that the next arrays belong to

    def read(self) -> None:
        while not self._stream.comes_next(b"ENDCHILD") and (words := self._stream.words()):
            self._read_section(words[0].upper(), words[1:])

    def piece(self, kind: str) -> Piece | None:
        """Return the dataset as a piece, or None if it is empty."""
        geometry, data = self._geometry, (self._data["POINT_DATA"], self._data["CELL_DATA"])
        if not geometry or not len(geometry.get("POINTS", [0])):
            return None
        if kind == "UNSTRUCTURED_GRID":
            types = geometry.get("CELL_TYPES", np.arange(0))
            cells = from_legacy(Cells.of(types, self._cells.get("CELLS", NO_LISTS)))
            return unstructured(geometry["POINTS"], cells, *data)
        if kind == "POLYDATA":
            sections = [self._cells.get(name, NO_LISTS) for name in _POLY_SECTIONS]
            return vtk_cells.polydata(geometry["POINTS"], sections, *data)
        if "EXTENT" in geometry:
            extent = [int(end) for end in geometry["EXTENT"]]
        else:
            extent = [end for side in geometry["DIMENSIONS"] for end in (0, int(side) - 1)]
        shape = vtk_cells.extent_shape(extent)
        if kind == "STRUCTURED_GRID":
            return structured(shape[::-1], geometry["POINTS"], *data)
        if kind == "STRUCTURED_POINTS":
            axes = vtk_cells.image_axes(extent[::2], shape, geometry["ORIGIN"], geometry["SPACING"])
        else:
            axes = [geometry[f"{axis}_COORDINATES"] for axis in "XYZ"]
        return structured(shape[::-1], vtk_cells.rectilinear_nodes(axes), *data)

    def _read_section(self, keyword: str, words: list[str]) -> None:
        stream = self._stream
        if keyword in ("DIMENSIONS", "EXTENT", "ORIGIN", "SPACING", "ASPECT_RATIO"):
            self._geometry[keyword.replace("ASPECT_RATIO", "SPACING")] = np.array(words, float)
        elif keyword == "DATAASSEMBLY":  # the names of a collection's blocks
            stream.skip_strings(int(words[0]))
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
                    self._read_array(header[0], int(header[2]), int(header[1]), header[3])
        elif keyword == "SCALARS":
            if stream.comes_next(b"LOOKUP_TABLE"):
                stream.words()
            self._read_array(words[0], self._count, int([*words, "1"][2]), words[1])
        elif keyword == "TEXTURE_COORDINATES":
            stream.array(self._count, int(words[1]), words[2])
        elif keyword == "COLOR_SCALARS":
            stream.array(self._count, int(words[1]), "unsigned_char")
        elif keyword == "LOOKUP_TABLE":
            stream.array(int(words[1]), 4, "unsigned_char")
        else:
            self._read_array(words[0], self._count, _WIDTHS[keyword], words[1])

    def _read_array(self, name: str, count: int, width: int, kind: str) -> None:
        """Read an array, and keep it if it is numeric and has one row per point or cell."""
        if kind.lower() in ("string", "utf8_string", "variant"):
            self._stream.skip_strings(count * width)
        elif len(values := self._stream.array(count, width, kind)) == self._count:
            self._arrays[unquote(name)] = values

    def _connectivity(self, count: int, size: int) -> RaggedArray:
        stream = self._stream
        if stream.comes_next(b"OFFSETS"):
            ends = stream.array(count, 1, stream.words()[1]).ravel()[1:]
            return RaggedArray.ending_at(stream.array(size, 1, stream.words()[1]).ravel(), ends)
        # Before 5.1, each cell begins with its number of corners.
        listed, starts = stream.array(size, 1, "int").ravel().astype(int), [0]
        for _ in range(min(count, size)):
            starts.append(starts[-1] + max(listed.item(starts[-1]), 0) + 1)
        return RaggedArray(np.delete(listed, starts[:-1]), np.diff(starts) - 1)


FORMAT = Format(lambda file: b"# vtk datafile" in file.start[:20].lower(), _read)
