"""Writers of VTK, CGNS and Plot3D files, from their specifications, for the generated flow."""

import io
import struct
from base64 import b64encode

import h5py
import lz4.block
import numpy as np

from tests.solver_files import AROUND, OUTWARD, flow, o_grid

NODES, QUADS = o_grid()
_VTK_TYPES = {"f": "Float64", "i": "Int64", "u": "UInt8", "b": "Bit"}


def in_space(xy):
    return np.column_stack([xy, np.zeros(len(xy))])


def state(points):
    f = flow(points)
    return {"Density": f.rho, "Momentum": in_space(np.c_[f.mx, f.my]), "StagnationEnergy": f.e}


def _data_array(name, values):
    raw = np.packbits(values).tobytes() if values.dtype == bool else values.tobytes()
    packed = lz4.block.compress(raw, store_size=False)
    text = b64encode(struct.pack("<4I", 1, len(raw), len(raw), len(packed))) + b64encode(packed)
    width = values.shape[1] if values.ndim > 1 else 1
    return (
        f'<DataArray type="{_VTK_TYPES[values.dtype.kind]}" Name="{name}" format="binary" '
        f'NumberOfComponents="{width}">{text.decode()}</DataArray>'
    )


def vtk_piece(attributes, **sections):
    body = "".join(
        f"<{tag}>{''.join(_data_array(*each) for each in arrays.items())}</{tag}>"
        for tag, arrays in sections.items()
    )
    return f"<Piece {attributes}>{body}</Piece>"


def vtk_file(kind, body, attributes=""):
    head = f'<VTKFile type="{kind}" byte_order="LittleEndian" compressor="vtkLZ4DataCompressor">'
    return f"{head}<{kind} {attributes}>{body}</{kind}></VTKFile>"


def mesh_piece(cells=QUADS, section="Cells", nodes=NODES, **data):
    listed = {
        "connectivity": cells.ravel(),
        "offsets": cells.shape[1] * np.arange(1, len(cells) + 1),
        "types": np.full(len(cells), {2: 3, 4: 9}[cells.shape[1]], "u1"),
    }
    return vtk_piece(
        f'NumberOfPoints="{len(nodes)}"',
        Points={"": in_space(nodes)},
        **{section: listed, "PointData": state(nodes)} | data,
    )


def vtu(*pieces):
    return vtk_file("UnstructuredGrid", "".join(pieces))


def vts():
    extent = f'Extent="0 {AROUND - 1} 5 {OUTWARD + 4} 0 0"'
    return vtk_file(
        "StructuredGrid", vtk_piece(extent, Points={"": in_space(NODES)}, PointData=state(NODES))
    )


def legacy_vtk(is_binary):
    """A structured grid of version 5.1, among arrays of every awkward kind."""
    f, count = flow(NODES), len(NODES)

    def array(header, values, code=">f8"):
        text = " ".join(map(str, np.ravel(values).tolist())).encode()
        return header.encode() + b"\n" + (values.astype(code).tobytes() if is_binary else text)

    strings = b"\xc3one\x80\x41" + b"x" * 65 if is_binary else b"one\ntwo%20words"
    return b"\n".join(
        [
            b"# vtk DataFile Version 5.1\n",
            b"BINARY" if is_binary else b"ASCII",
            b"DATASET STRUCTURED_GRID\nFIELD FieldData 1\nremarks 1 2 string\n" + strings,
            array(f"DIMENSIONS {AROUND} {OUTWARD} 1\nPOINTS {count} double", in_space(NODES)),
            b"METADATA\nINFORMATION 1\nNAME L2_NORM_RANGE LOCATION vtkDataArray\nDATA 2 0 20\n",
            array(f"POINT_DATA {count}\nNORMALS n float", in_space(NODES), ">f4"),
            array("SCALARS Static%20Pressure double\nLOOKUP_TABLE default", f.p),
            array("VECTORS Velocity double", in_space(np.c_[f.u, f.v])),
            array(f"FIELD FieldData 2\nids 1 {count} vtkIdType", np.arange(count), ">i4"),
            array(f"Mach%20Number 1 {count} double", f.mach) + b"\n",
        ]
    )


def blocks(count):
    """The O-grid as (outward, around, 2) blocks that share a ring of nodes."""
    grid = NODES.reshape(OUTWARD, AROUND, 2)
    return [grid] if count == 1 else [grid[:13], grid[12:]]


def plot3d_in_planes(by_plane, real=None, blanked=False):
    """Two planes of K, as Fortran records or as text: the grid file and the solution file."""
    f, count = flow(NODES), len(NODES)
    places = np.array([[f.x, f.y, np.full(count, z)] for z in (0.0, 0.5)])
    values = np.array([[f.rho, f.mx, f.my, 0 * f.x, f.e]] * 2)
    blanks = np.ones((2, count), int)
    if not by_plane:
        places, values, blanks = [places.swapaxes(0, 1)], [values.swapaxes(0, 1)], [blanks]
    head = [[np.array([AROUND, OUTWARD, 2])]]
    grid = [[each, mask] if blanked else [each] for each, mask in zip(places, blanks, strict=True)]
    solution = [[np.array([0.8, 2, 1e6, 0])], *([each] for each in values)]
    return tuple(
        b"".join(record(each, real, "<", True) for each in head + body) for body in (grid, solution)
    )


def record(parts, real, order, is_marked):
    if not real:
        words = (str(each) for part in parts for each in part.ravel().tolist())
        return " ".join(words).encode() + b"\n"
    raw = b"".join(
        part.astype(order + (real if part.dtype == float else "i4")).tobytes() for part in parts
    )
    mark = struct.pack(f"{order}i", len(raw)) * is_marked
    return mark + raw + mark


def plot3d(count=1, axes=2, real=None, order="<", records=False, blanked=False, span=2):
    """The grid file and the solution file; as text without `real`."""
    grid, solution = [], []
    shapes = [
        np.insert([AROUND, len(block)], span, 1)[:3] if axes == 3 else [AROUND, len(block)]
        for block in blocks(count)
    ]
    head = ([[np.array([count])]] if count > 1 else []) + [[np.ravel(shapes)]]
    for block in blocks(count):
        f = flow(points := block.reshape(-1, 2))
        places, momentum = (
            np.insert(pair, span, 0, axis=0)[:axes] for pair in (points.T, np.array([f.mx, f.my]))
        )
        grid.append([places.ravel(), *([np.ones(len(points), int)] if blanked else [])])
        solution += [[np.array([0.8, 2, 1e6, 0])], [np.vstack([f.rho, momentum, f.e]).ravel()]]
    return tuple(
        b"".join(record(each, real, order, records) for each in head + body)
        for body in (grid, solution)
    )


def node(parent, name, label, data=None):
    group = parent.create_group(name)
    group.attrs.update(name=np.bytes_(name), label=np.bytes_(label), type=np.bytes_("MT"))
    if data is not None:
        group[" data"] = np.frombuffer(data.encode(), "i1") if isinstance(data, str) else data
    return group


def cgns(structured=True, zones=1, at_cells=False, rind=0, mixed=False, change=None):
    with h5py.File(content := io.BytesIO(), "w") as file:
        base = node(file, "Base", "CGNSBase_t", [2, 2])
        for k, block in enumerate(blocks(zones)):
            centres = (block[1:, 1:] + block[1:, :-1] + block[:-1, 1:] + block[:-1, :-1]) / 4
            if not structured:
                block, centres = block.reshape(-1, 2), centres.reshape(-1, 2)
            sizes = np.array([block.shape[-2::-1], centres.shape[-2::-1], [0] * (block.ndim - 1)])
            zone = node(base, f"zone {k}", "Zone_t", sizes)
            grid = node(zone, "GridCoordinates", "GridCoordinates_t")
            for axis, name in enumerate(("CoordinateX", "CoordinateY")):
                node(grid, name, "DataArray_t", block[..., axis])
            if not structured:
                _elements(zone, mixed)
            add_solution(zone, "Flow", centres if at_cells else block, at_cells, rind)
        if change:
            change(file)
    return content.getvalue()


def add_solution(zone, name, places, at_cells=False, rind=0, mach=0.8):
    solution, f = node(zone, name, "FlowSolution_t"), flow(places.reshape(-1, 2), mach=mach)
    if at_cells:
        node(solution, "GridLocation", "GridLocation_t", "CellCenter")
    if rind:
        node(solution, "Rind", "Rind_t", [rind, 0, 1, rind])
    names = "Density", "MomentumX", "MomentumY", "EnergyStagnationDensity"
    for key, values in zip(names, (f.rho, f.mx, f.my, f.e), strict=True):
        values = values.reshape(places.shape[:-1])
        node(
            solution, key, "DataArray_t", np.pad(values, [(1, rind), (rind, 0)]) if rind else values
        )


def _elements(zone, mixed):
    """Two sections of quadrilaterals whose names are out of order, after one of wall edges."""
    first = 1
    for name, cells in (("wall", QUADS[:50, ::3]), ("b", QUADS[:500]), ("a", QUADS[500:])):
        kind = {2: 3, 4: 7}[cells.shape[1]]
        section = node(zone, name, "Elements_t", [20 if mixed else kind, 0])
        node(section, "ElementRange", "IndexRange_t", [first, first + len(cells) - 1])
        listed = np.insert(cells + 1, 0, kind, axis=1) if mixed else cells + 1
        node(section, "ElementConnectivity", "DataArray_t", listed.ravel())
        first += len(cells)
