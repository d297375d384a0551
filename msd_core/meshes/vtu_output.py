"""Writing a mesh as a .vtu file.

We do not use meshio, which cannot mix polyhedra with other cells, and reorders wedges.
"""

import zlib
from base64 import b64encode
from collections.abc import Callable, Mapping
from xml.sax.saxutils import quoteattr

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.files import PathLike, write_atomically
from .columns import axis_columns
from .readers.cells import NO_CELLS, VERTEX, Cells
from .readers.solution import Mesh, Solution
from .readers.vtk_polyhedra import streamed_faces

_TYPES = {
    "b": ("UInt8", "u1"),
    "f": ("Float64", "<f8"),
    "i": ("Int64", "<i8"),
    "u": ("UInt8", "u1"),
}
_HEAD = (
    '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" '
    'header_type="UInt64" compressor="vtkZLibDataCompressor">'
)


def mesh_of(solution: Solution) -> Mesh:
    """Return a solution's mesh or, if it has no cells, a mesh of its points alone."""
    mesh = solution.mesh
    if not (mesh and mesh.cells):
        if not (axes := axis_columns([name for name, _ in solution.columns])):
            raise MsdError("no columns are named x and y. Rename those that hold the coordinates.")
        mesh = Mesh(np.column_stack([solution.columns[k][1] for k in axes]).astype(float), NO_CELLS)
    if not np.isfinite(mesh.nodes).all():
        raise MsdError("its coordinates are not all finite. Export it again.")
    return mesh


def write_on(mesh: Mesh, at: Callable[[Array], dict[str, Array]], out: PathLike) -> tuple[int, int]:
    """Evaluate `at` on the mesh's nodes and cell centres, and write the result as a .vtu file.

    Return the number of nodes, and how many of them got NaN.
    """
    at_points, at_cells = at(mesh.nodes), at(mesh.cells.centres(mesh.nodes)) if mesh.cells else {}
    if not mesh.cells:
        mesh = Mesh(mesh.nodes, Cells.alike(VERTEX, np.arange(len(mesh.nodes))[:, None]))
    write_atomically(out, vtu_bytes(mesh, at_points, at_cells))
    return len(mesh.nodes), int(np.isnan(next(iter(at_points.values()))).sum())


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
    # VTK's compression header, for a single block.
    header = np.array([1, len(raw), len(raw), len(packed)], dtype="<u8")
    width = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    text = (b64encode(header.tobytes()) + b64encode(packed)).decode()
    return (
        f'<DataArray type="{kind}" Name={quoteattr(name)}{width} format="binary">{text}</DataArray>'
    )
