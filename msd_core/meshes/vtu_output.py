"""A mesh as a .vtu file. meshio writes polyhedra only on their own, and reorders wedges."""

import zlib
from base64 import b64encode
from collections.abc import Mapping

import numpy as np

from ..support.arrays import Array
from .readers.solution import Mesh
from .readers.vtk_polyhedra import streamed_faces

_TYPES = {"f": ("Float64", "<f8"), "i": ("Int64", "<i8"), "u": ("UInt8", "u1")}
_HEAD = (
    '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" '
    'header_type="UInt64" compressor="vtkZLibDataCompressor">'
)


def vtu_bytes(mesh: Mesh, at_points: Mapping[str, Array], at_cells: Mapping[str, Array]) -> bytes:
    cells = mesh.cells
    listed = {
        "connectivity": cells.nodes.values,
        "offsets": np.cumsum(cells.nodes.sizes),
        "types": cells.types.astype("u1"),
    }
    if cells.face_counts.any():
        listed["faces"], listed["faceoffsets"] = streamed_faces(cells)
    points = {"Points": np.pad(mesh.nodes, ((0, 0), (0, 3 - mesh.nodes.shape[1])))}
    sections = {"Points": points, "Cells": listed, "PointData": at_points, "CellData": at_cells}
    lines = ['<?xml version="1.0"?>', _HEAD, "<UnstructuredGrid>"]
    lines.append(f'<Piece NumberOfPoints="{len(mesh.nodes)}" NumberOfCells="{len(cells)}">')
    for tag, arrays in sections.items():
        lines += [f"<{tag}>", *(_data_array(*each) for each in arrays.items()), f"</{tag}>"]
    return "\n".join([*lines, "</Piece>", "</UnstructuredGrid>", "</VTKFile>", ""]).encode()


def _data_array(name: str, values: Array) -> str:
    kind, code = _TYPES[values.dtype.kind]
    packed = zlib.compress(raw := values.astype(code).tobytes(), level=1)
    header = np.array([1, len(raw), len(raw), len(packed)], dtype="<u8")  # of a single block
    width = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    text = (b64encode(header.tobytes()) + b64encode(packed)).decode()
    return f'<DataArray type="{kind}" Name="{name}"{width} format="binary">{text}</DataArray>'
