"""VTK's XML files: .vtu, .vtp, .vts, .vtr and .vti, their parallel forms, and .vtm."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...data.limits import check_points
from ...support.arrays import Array
from ...support.errors import MsdError
from . import vtk_cells
from .files import Format, SolverFile
from .pieces import Piece, damage_named, join, structured
from .solution import Solution
from .vtk_arrays import UNPACKING_ERRORS, DataArrays

_SERIAL = ("UnstructuredGrid", "PolyData", "StructuredGrid", "RectilinearGrid", "ImageData")
_POLY_SECTIONS = ("Verts", "Lines", "Polys", "Strips")
_IMAGE_DEFAULTS = {"Origin": "0 0 0", "Spacing": "1 1 1", "Direction": "1 0 0 0 1 0 0 0 1"}
_MAX_DEPTH = 4  # of files that list files


def _read(file: SolverFile) -> Solution:
    with damage_named("VTK"):
        return join("VTK XML", _pieces(file, _MAX_DEPTH))


def _pieces(file: SolverFile, depth: int) -> list[Piece]:
    root, appended = _parse(file.content)
    kind = root.get("type", "")
    if kind in _SERIAL:
        with damage_named("VTK", *UNPACKING_ERRORS):
            elements = root.findall("*/Piece")
            counts = [int(each.get("NumberOfPoints", 1)) for each in elements]
            check_points(sum(counts))
            arrays = DataArrays(root, appended, file.will_unpack)
            return [
                vtk_cells.without_ghosts(_piece(root.findall(kind)[0], each, arrays))
                for each, count in zip(elements, counts, strict=True)
                if count
            ]
    if kind == "Collection":
        raise MsdError("it is a ParaView collection of steps. List the file of the last step.")
    if not (names := _references(root)) or not depth:
        raise MsdError(f"it is VTK's {kind[:30]}, and leads to no mesh. Save it as one .vtu file.")
    pieces: list[Piece] = []
    for name in names:
        part = file.part(file.listed.find(name))
        with part.listed.source.blamed():
            pieces += _pieces(part, depth - 1)
        check_points(sum(len(piece.nodes) for piece in pieces))
    return pieces


def _parse(content: bytes) -> tuple[Element, memoryview]:
    markup, appended = content, memoryview(b"")
    if start := re.search(rb"<AppendedData[^>]{0,200}>\s{0,200}_", content):
        markup = content[: start.end() - 1] + b"</AppendedData></VTKFile>"
        appended = memoryview(content)[start.end() :]
    if b"<!DOCTYPE" in markup:
        raise MsdError("it declares a DOCTYPE, which no VTK file does. Export it again.")
    with damage_named("VTK", ElementTree.ParseError):
        return ElementTree.fromstring(markup), appended


def _references(root: Element) -> list[str]:
    return [name for each in root.iter() if (name := each.get("Source") or each.get("file"))]


def _piece(whole: Element, element: Element, arrays: DataArrays) -> Piece:
    data = arrays.named(element, "PointData"), arrays.named(element, "CellData")

    def points() -> Array:
        return arrays.read(element.findall("Points/DataArray")[0]).reshape(-1, 3)

    def cells(section: str, *names: str) -> list[Array]:
        listed = arrays.named(element, section)
        return [listed[name].ravel() if listed else np.arange(0) for name in names]

    if whole.tag == "UnstructuredGrid":
        corners, ends, types = cells("Cells", "connectivity", "offsets", "types")
        return vtk_cells.typed_cells(points(), corners, ends, types, *data)
    if whole.tag == "PolyData":
        kinds = (cells(name, "connectivity", "offsets") for name in _POLY_SECTIONS)
        return vtk_cells.polydata(points(), [(corners, ends) for corners, ends in kinds], *data)
    extent = [int(word) for word in element.attrib["Extent"].split()]
    shape = [max(extent[k + 1] - extent[k] + 1, 0) for k in (0, 2, 4)]
    if not all(shape):
        return Piece(np.empty((0, 3)), [], 0, {}, {})
    check_points(shape[0] * shape[1] * shape[2])
    if whole.tag == "StructuredGrid":
        nodes = points()
    elif whole.tag == "RectilinearGrid":
        axes = [arrays.read(each).ravel() for each in element.findall("Coordinates/DataArray")]
        nodes = vtk_cells.rectilinear_nodes(axes)
    else:
        origin, step, turn = (
            np.array(whole.get(name, default).split(), dtype=float)
            for name, default in _IMAGE_DEFAULTS.items()
        )
        axes = vtk_cells.image_axes(extent[::2], shape, np.zeros(3), step)
        nodes = origin + vtk_cells.rectilinear_nodes(axes) @ turn.reshape(3, 3).T
    return structured(shape[::-1], nodes, *data)


FORMAT = Format(
    lambda file: b"<VTKFile" in file.content[:2000],
    _read,
    refers_to=lambda file: _references(_parse(file.content)[0]),
)
