"""VTK's XML files: .vtu, .vtp, .vts, .vtr and .vti, their parallel forms, .vtm and .pvd."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.input_file import errors_named_after
from ...support.limits import MAX_CELLS, MAX_TABLE_BYTES, check_bytes, check_cell_count
from ...support.notes import assumed
from . import vtk_cells, vtk_polyhedra
from .cells import NO_CELLS, NO_LISTS, POLYHEDRON, Cells, RaggedArray
from .files import Format, SolverFile
from .ledger import Part, named, omission
from .pieces import Arrays, Piece, errors_as_damage, join, structured, unstructured, without_repeats
from .solution import REPEATED, Solution, TimeStep
from .vtk_arrays import UNPACKING_ERRORS, DataArrays, numeric_arrays, width_of

_SERIAL = ("UnstructuredGrid", "PolyData", "StructuredGrid", "RectilinearGrid", "ImageData")
_POLY_SECTIONS = ("Verts", "Lines", "Polys", "Strips")
_IMAGE_DEFAULTS = {"Origin": "0 0 0", "Spacing": "1 1 1", "Direction": "1 0 0 0 1 0 0 0 1"}
_MAX_DEPTH = 4  # of files that list files
_MAX_PER_CELL, _MAX_PER_POINT = 1000, 10  # limits on the length of connectivity arrays


def _steps(file: SolverFile) -> list[TimeStep]:
    """Return the time steps of a .pvd collection, or a single step for any other file."""
    if _kind(file) != "Collection":
        return [TimeStep(None, partial(_read, file))]
    check_bytes(file.size, MAX_TABLE_BYTES)
    names: dict[float, dict[str, str]] = {}  # for each time, its files and their parts
    with errors_as_damage("VTK"):
        for each in _parse(file.content)[0].iter("DataSet"):
            part = each.get("part") and f"{each.get('group')} {each.get('name')} {each.get('part')}"
            files = names.setdefault(float(each.get("timestep") or 0), {})
            files[each.attrib["file"]] = part or each.attrib["file"]
    if not names:
        raise MsdError("it is a ParaView collection that lists no step. Save the series again.")

    def read(listed: dict[str, str]) -> Solution:
        found = _read(SolverFile(file.listed), list(listed))  # each step gets its own size limits
        if len(set(listed.values())) < len(listed) and REPEATED not in found.notes:
            note = "One part of a time step has files with different meshes; they were joined"
            return found.with_more([assumed(note)])
        return found

    return [TimeStep(time, partial(read, names[time])) for time in sorted(names)]


def _read(file: SolverFile, names: Sequence[str] = ()) -> Solution:
    """Read a file with its parts, or only the files `names` that it lists.

    The sizes of all parts are checked before anything is unpacked.
    """
    with errors_as_damage("VTK"):
        files = _listed_files(file, names, _MAX_DEPTH) if names else _serial_files(file, _MAX_DEPTH)
        parts = [_Part(each, each is file) for each in list(files)]
        pieces = []
        while parts:
            pieces += parts.pop(0).pieces()
        kept = without_repeats(pieces) if len(names) > 1 else pieces
        repeats = named(Part.ZONE, (each.name for each in pieces if each not in kept))
        found = join("VTK XML", kept)
        return found.with_more([omission(REPEATED, repeats)], repeats) if repeats else found


def _serial_files(file: SolverFile, depth: int) -> Iterator[SolverFile]:
    """Yield the files that hold pieces: this one, or those that it lists, recursively."""
    if (kind := _kind(file)) in _SERIAL:
        for tag in file.matches(rb"<Piece\s[^>]{0,2000}>"):
            attributes = re.findall(r"""(\w+)\s*=\s*["']([^"']*)""", tag[0].decode("latin-1"))
            file.reserve_points(_point_count(dict(attributes)))
            check_cell_count(_cell_count(dict(attributes)))
        yield file
        return
    if kind == "Collection":
        raise MsdError("it is a ParaView collection of steps. List the file of the last step.")
    if not (names := _references(file)) or not depth:
        raise MsdError(f"it is VTK's {kind[:30]}, and leads to no mesh. Save it as one .vtu file.")
    yield from _listed_files(file, names, depth)


def _listed_files(file: SolverFile, names: Sequence[str], depth: int) -> Iterator[SolverFile]:
    for name in names:
        part = file.part(file.listed.find(name))
        with part.listed.source.named_in_errors():
            yield from _serial_files(part, depth - 1)


class _Part:
    """A parsed file that holds pieces. Its sizes are checked, and `pieces` unpacks them."""

    def __init__(self, file: SolverFile, is_whole: bool) -> None:
        self._name = None if is_whole else file.listed.source.name
        with self._named_in_errors():
            root, appended = _parse(file.content)
            self._whole, self._arrays = root.findall(_kind(file))[0], DataArrays(root, appended)
            self._elements = [e for e in self._whole.findall("Piece") if _point_count(e.attrib)]
            for element in self._elements:
                self._check(element, file)

    def pieces(self) -> list[Piece]:
        with self._named_in_errors():
            pieces = (_piece(self._whole, each, self._arrays) for each in self._elements)
            return [
                replace(vtk_cells.without_ghosts(each), name=self._name or "") for each in pieces
            ]

    def _check(self, element: Element, file: SolverFile) -> None:
        points = _point_count(element.attrib)
        cells = _cell_count(element.attrib) or (points if "Extent" in element.attrib else MAX_CELLS)
        rows = dict.fromkeys(("Points", "Coordinates", "PointData"), points) | {"CellData": cells}
        listed, is_too_long = _MAX_PER_CELL * cells + _MAX_PER_POINT * points, False
        for section in (*rows, "Cells", *_POLY_SECTIONS):
            for each in numeric_arrays(element, section):
                count, size = self._arrays.declared(each)
                # Connectivity is held as int64, whatever its type in the file.
                file.reserve_bytes(count * (size if section in rows else 8))
                is_too_long |= count > rows.get(section, listed) * width_of(each)
        if is_too_long:
            raise ValueError("an array is longer than its piece")

    @contextmanager
    def _named_in_errors(self) -> Iterator[None]:
        """Report parsing errors in the block as damage, and name this part in any error."""
        with (
            errors_named_after(self._name) if self._name else nullcontext(),
            errors_as_damage("VTK", *UNPACKING_ERRORS),
        ):
            yield


def _kind(file: SolverFile) -> str:
    found = re.search(rb"""<VTKFile[^>]*?\stype\s*=\s*["']([^"']*)""", file.start[:4000])
    return found[1].decode("latin-1") if found else ""


def _point_count(piece: dict[str, str]) -> int:
    if "Extent" in piece:
        return math.prod(vtk_cells.extent_shape([int(word) for word in piece["Extent"].split()]))
    return int(piece["NumberOfPoints"])


def _cell_count(piece: dict[str, str]) -> int:
    return sum(int(piece.get(f"NumberOf{name}", 0)) for name in ("Cells", *_POLY_SECTIONS))


def _parse(content: bytes) -> tuple[Element, memoryview]:
    """Return the XML root and the appended binary data, which is not valid XML."""
    markup, appended = content, memoryview(b"")
    if start := re.search(rb"<AppendedData[^>]{0,200}>\s{0,200}_", content):
        markup = content[: start.end() - 1] + b"</AppendedData></VTKFile>"
        appended = memoryview(content)[start.end() :]
    if b"<!DOCTYPE" in markup:
        raise MsdError("it declares a DOCTYPE, which no VTK file does. Export it again.")
    with errors_as_damage("VTK", ElementTree.ParseError):
        return ElementTree.fromstring(markup), appended


def _references(file: SolverFile) -> list[str]:
    """Return the names of the files that a parallel, multiblock or collection file lists."""
    if _kind(file) in _SERIAL:
        return []
    check_bytes(file.size, MAX_TABLE_BYTES)
    elements = _parse(file.content)[0].iter()
    return [name for each in elements if (name := each.get("Source") or each.get("file"))]


def _lists(listed: Arrays, values: str = "connectivity", ends: str = "offsets") -> RaggedArray:
    return (
        RaggedArray.ending_at(listed[values].ravel(), listed[ends].ravel()) if listed else NO_LISTS
    )


def _cells(listed: Arrays) -> Cells:
    cells = Cells.of(listed["types"].ravel(), _lists(listed)) if listed else NO_CELLS
    if not (cells.types == POLYHEDRON).any():
        return cells
    if "faces" in listed:
        return vtk_polyhedra.with_streamed_faces(cells, listed["faces"].ravel())
    faces = _lists(listed, "face_connectivity", "face_offsets")
    of_cells = _lists(listed, "polyhedron_to_faces", "polyhedron_offsets")
    return vtk_polyhedra.with_shared_faces(cells, faces, of_cells)


def _piece(whole: Element, element: Element, arrays: DataArrays) -> Piece:
    data = arrays.named(element, "PointData"), arrays.named(element, "CellData")

    def points() -> Array:
        return arrays.read(element.findall("Points/DataArray")[0]).reshape(-1, 3)

    if whole.tag == "UnstructuredGrid":
        return unstructured(points(), _cells(arrays.named(element, "Cells")), *data)
    if whole.tag == "PolyData":
        sections = [_lists(arrays.named(element, name)) for name in _POLY_SECTIONS]
        return vtk_cells.polydata(points(), sections, *data)
    extent = [int(word) for word in element.attrib["Extent"].split()]
    shape = vtk_cells.extent_shape(extent)
    if whole.tag == "StructuredGrid":
        nodes = points()
    elif whole.tag == "RectilinearGrid":
        axes = [arrays.read(each).ravel() for each in element.findall("Coordinates/DataArray")]
        nodes = vtk_cells.rectilinear_nodes(axes)
    else:
        origin, step, direction = (
            np.array(whole.get(name, default).split(), dtype=float)
            for name, default in _IMAGE_DEFAULTS.items()
        )
        axes = vtk_cells.image_axes(extent[::2], shape, np.zeros(3), step)
        nodes = origin + vtk_cells.rectilinear_nodes(axes) @ direction.reshape(3, 3).T
    return structured(shape[::-1], nodes, *data)


FORMAT = Format(
    lambda file: b"<VTKFile" in file.start[:2000], _read, refers_to=_references, steps=_steps
)
