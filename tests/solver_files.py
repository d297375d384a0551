"""Small files in each solver's format, all of one generated flow on an O-grid."""

import struct
from types import SimpleNamespace

import meshio
import numpy as np

from msd_core.airfoil.importing.curves import parse_measurements
from tests.synthetic import make_case, outline

AROUND, OUTWARD = 79, 26  # nodes; the first and last around the airfoil coincide


def o_grid(radius=20.0, around=AROUND, thickness=0.12):
    wall = outline((around + 1) // 2, thickness)
    angle = np.linspace(0, 2 * np.pi, around)
    far = np.column_stack([0.5 + radius * np.cos(angle), radius * np.sin(angle)])
    far[-1] = far[0]
    share = np.expm1(np.linspace(0, np.log(1 + radius / 0.06), OUTWARD)) / (radius / 0.06)
    nodes = (wall + share[:, None, None] * (far - wall)).reshape(-1, 2)
    index = np.arange(len(nodes)).reshape(OUTWARD, around)
    corners = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    return nodes, np.stack(corners, axis=-1).reshape(-1, 4)


def gas(points, cp, u, v, local_mach, mach, pressure=101325.0, density=1.225):
    """A solver's variables for a flow given over its freestream values."""
    sound = np.sqrt(1.4 * pressure / density)
    warmth = (1 + 0.2 * mach**2) / (1 + 0.2 * local_mach**2)
    p = pressure * (1 + 0.7 * mach**2 * cp)
    rho, u, v = density * (p / pressure) / warmth, u * mach * sound, v * mach * sound
    return SimpleNamespace(
        x=points[:, 0],
        y=points[:, 1],
        cp=cp,
        mach=local_mach,
        p=p,
        gauge=p - pressure,
        rho=rho,
        u=u,
        v=v,
        mx=rho * u,
        my=rho * v,
        e=p / 0.4 + 0.5 * rho * (u**2 + v**2),
        t=p / rho / 287.05,
        speed=mach * sound,
    )


def flow(points, alpha=2.0, mach=0.8, shift=0.0, **state):
    """The generated velocity field, with the thermodynamics of an isentropic gas."""
    case = make_case(alpha, mach, points, shift=shift)
    speed = np.hypot(case.u, case.v)
    warmth = 1 + 0.2 * mach**2 * (1 - speed**2)
    cp = (warmth**3.5 - 1) / (0.7 * mach**2)
    return gas(points, cp, case.u, case.v, mach * speed / np.sqrt(warmth), mach, **state)


def table(columns, separator=",", quote='"', end=""):
    header = separator.join(f"{quote}{name}{quote}" for name in columns)
    rows = (
        separator.join(f"{value:.9e}" for value in row) + end
        for row in np.column_stack(list(columns.values())).tolist()
    )
    return "\n".join([header, *rows, ""])


def conservative(f):
    return {
        "x": f.x,
        "y": f.y,
        "Density": f.rho,
        "Momentum_x": f.mx,
        "Momentum_y": f.my,
        "Energy": f.e,
    }


def su2_binary(f):
    columns = conservative(f) | {"C<sub>p</sub>": f.cp, "y<sup>+</sup>": f.p}
    names = b"".join((name.encode() + b"\0junk").ljust(33, b"\x7f") for name in columns)
    header = struct.pack("<5i", 535532, len(columns), len(f.x), 1, 8)
    return header + names + np.column_stack(list(columns.values())).tobytes() + bytes(76)


def tecplot(nodes, quads, packing, zone="fe", at_cells=False):
    f = flow(nodes)
    columns = conservative(f)
    if at_cells:
        columns |= {
            k: v for k, v in conservative(flow(nodes[quads].mean(axis=1))).items() if k not in "xy"
        }
    sizes = (
        f"N={len(nodes)}, E={len(quads)}, ZONETYPE=FEQUADRILATERAL"
        if zone == "fe"
        else f"I={AROUND}, J={len(nodes) // AROUND}"
    )
    location = ", VARLOCATION=([3-6]=CELLCENTERED)" if at_cells else ""
    if packing == "POINT":
        body = table(columns, " ").partition("\n")[2]
    else:
        body = (
            "\n".join(
                " ".join(f"{v:.9E}" for v in values[k : k + 5])
                for values in columns.values()
                for k in range(0, len(values), 5)
            )
            + "\n"
        )
    cells = "\n".join(" ".join(map(str, row)) for row in quads + 1) * (zone == "fe")
    head = 'TITLE = "ZONE test"\nVARIABLES = ' + "\n".join(f'"{name}"' for name in columns)
    return f'{head}\nZONE T="flow, N=3" {sizes}\n DATAPACKING={packing}{location}\n{body}{cells}\n'


def vtk_mesh(nodes, quads, at_cells=False, layers=1, span=2):
    """OpenFOAM's names; `layers` of nodes along the axis `span`."""

    def lift(xy, depth):
        return np.insert(xy, span, depth, axis=1)

    places = nodes[quads].mean(axis=1) if at_cells else np.tile(nodes, (layers, 1))
    f = flow(np.tile(places, (max(layers - 1, 1), 1)) if at_cells else places)
    data = {"p": f.p, "rho": f.rho, "T": f.t, "U": lift(np.column_stack([f.u, f.v]), 0)}
    points = np.vstack([lift(nodes, 0.1 * k) for k in range(layers)])
    bricks = [np.hstack([quads, quads + len(nodes)]) + k * len(nodes) for k in range(layers - 1)]
    cells = [("hexahedron", np.vstack(bricks)) if bricks else ("quad", quads)]
    if at_cells:
        return meshio.Mesh(
            points, cells, cell_data={name: [values] for name, values in data.items()}
        )
    return meshio.Mesh(points, cells, point_data=data)


def appended_vtu(nodes, quads):
    """Raw appended data, as SU2 and ParaView write it."""
    f, zero = flow(nodes), np.zeros(len(nodes))
    sections = {
        "Points": {"": np.column_stack([nodes, zero])},
        "Cells": {
            "connectivity": quads.ravel(),
            "offsets": 4 * np.arange(1, len(quads) + 1),
            "types": np.full(len(quads), 9, "u1"),
        },
        "PointData": {
            "Density": f.rho,
            "Momentum": np.column_stack([f.mx, f.my, zero]),
            "Energy": f.e,
        },
    }
    markup, data = "", b""
    for section, arrays in sections.items():
        markup += f"<{section}>"
        for name, values in arrays.items():
            kind = {"f": "Float64", "i": "Int64", "u": "UInt8"}[values.dtype.kind]
            markup += f'<DataArray type="{kind}" Name="{name}" '
            markup += f'NumberOfComponents="{values[0].size}" '
            markup += f'offset="{len(data)}" format="appended"/>'
            data += struct.pack("<Q", values.nbytes) + values.tobytes()
        markup += f"</{section}>"
    head = '<VTKFile type="UnstructuredGrid" byte_order="LittleEndian" header_type="UInt64">'
    piece = f'<Piece NumberOfPoints="{len(nodes)}" NumberOfCells="{len(quads)}">{markup}</Piece>'
    start = f'{head}<UnstructuredGrid>{piece}</UnstructuredGrid><AppendedData encoding="raw">\n_'
    return start.encode() + data + b"\n</AppendedData>\n</VTKFile>\n"


def write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def parse_measurement(content):
    return parse_measurements(content)[0]
