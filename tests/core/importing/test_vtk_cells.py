"""VTK's kinds of cells and its composite files, read and written back."""

from itertools import chain

import numpy as np
import pytest
import shapely

from msd_core.meshes.readers import read_solution
from msd_core.meshes.readers.files import CaseFiles
from msd_core.meshes.readers.pieces import lattice_cells
from msd_core.meshes.readers.vtk_polyhedra import streamed_faces
from msd_core.meshes.vtu_output import vtu_bytes
from msd_core.support.input_file import InputFile
from tests import solver_formats as formats
from tests.solver_files import write
from tests.solver_formats import NODES, QUADS, in_space, state
from tests.synthetic import outline

from .test_formats import check_flow, imported

COUNT, FLAT = len(NODES), in_space(NODES)
THICK = np.vstack([FLAT, FLAT + np.array([0, 0, 0.1])])
# After the nodes: the middle of each edge of each cell, then that of each cell.
MIDDLES = (FLAT[QUADS] + FLAT[np.roll(QUADS, -1, axis=1)]) / 2
CURVED = np.vstack([FLAT, MIDDLES.reshape(-1, 3), FLAT[QUADS].mean(axis=1)])


def prism_stream(base):
    sides = [[a, b, b + COUNT, a + COUNT] for a, b in zip(base, np.roll(base, -1), strict=True)]
    faces = [base[::-1], base + COUNT, *sides]
    return [len(faces), *chain(*([len(face), *face] for face in faces))]


def solids(k, quad):
    if k % 2:
        return [(42, prism_stream(quad))]
    return [(13, [*half, *half + COUNT]) for half in (quad[:3], quad[[0, 2, 3]])]


def curved(k, quad):
    nodes = [*quad, *COUNT + 4 * k + np.arange(4), COUNT + QUADS.size + k]
    return [(28, nodes) if k % 2 else (23, nodes[:8])]


MESHES = {
    name: (points, [*chain(*(cells(k, quad) for k, quad in enumerate(QUADS)))])
    for name, points, cells in [
        ("wedges and polyhedra", THICK, solids),
        ("pixels", FLAT, lambda k, quad: [(8, quad[[0, 1, 3, 2]])]),
        ("quadratic", CURVED, curved),
    ]
}


def words(values):
    return " ".join(map(str, np.ravel(values).tolist()))


def legacy(kind, geometry, points):
    arrays = [
        f"{name} {values[0].size} {len(points)} double\n{words(values)}\n"
        for name, values in state(points[:, :2]).items()
    ]
    head = f"# vtk DataFile Version 4.2\n\nASCII\nDATASET {kind}\n"
    body = f"POINTS {len(points)} double\n{words(points)}\n{geometry}\nPOINT_DATA {len(points)}\n"
    return f"{head}{body}FIELD FieldData 3\n{''.join(arrays)}"


def legacy_cells(points, cells):
    listed = [*chain(*([len(nodes), *nodes] for _, nodes in cells))]
    geometry = f"CELLS {len(cells)} {len(listed)}\n{words(listed)}\n"
    geometry += f"CELL_TYPES {len(cells)}\n{words([kind for kind, _ in cells])}"
    return legacy("UNSTRUCTURED_GRID", geometry, points)


def mesh_of(path, content):
    return read_solution(CaseFiles(InputFile.of(write(path, content)))).mesh


@pytest.mark.parametrize("name", MESHES)
def test_cells_are_written_back_with_their_own_types_and_order(tmp_path, name):
    points, cells = MESHES[name]
    check_flow(dataset := imported(tmp_path, content := legacy_cells(points, cells)))
    assert "from the mesh boundary" in " ".join(dataset.notes)
    assert len(dataset.airfoil) == (157 if name == "quadratic" else 79)
    written = vtu_bytes(mesh_of(tmp_path / "in.vtk", content), {}, {})
    found = mesh_of(tmp_path / "out.vtu", written).cells
    assert found.types.tolist() == [kind for kind, _ in cells]
    plain = [*chain(*(nodes for kind, nodes in cells if kind != 42))]
    assert found.where(found.types != 42).nodes.values.tolist() == plain
    if streams := [nodes for kind, nodes in cells if kind == 42]:
        stream, ends = streamed_faces(found)
        assert stream.tolist() == [*chain(*streams)]
        assert ends[:6].tolist() == [-1, -1, 31, -1, -1, 62]


def test_the_steps_of_a_lattice_do_not_tilt_the_airfoil(tmp_path):
    x, y = np.linspace(-0.6, 1.2, 241), np.sinh(np.linspace(-3, 3, 100)) / 10
    points, cells = np.reshape(np.meshgrid(x, y), (2, -1)).T, lattice_cells([len(y), len(x)])
    is_inside = shapely.contains_xy(shapely.Polygon(outline()), points)
    cells = (np.cumsum(~is_inside) - 1)[cells[~is_inside[cells].any(axis=1)]]
    pixels = [(8, each[[0, 1, 3, 2]]) for each in cells]
    dataset = imported(tmp_path, legacy_cells(in_space(points[~is_inside]), pixels))
    np.testing.assert_array_equal(dataset.cases[0].points, points[~is_inside])
    assert dataset.airfoil[dataset.airfoil[:, 0].argmin()] == pytest.approx([0, 0], abs=0.002)


def test_polyhedra_that_share_their_faces(tmp_path):
    faces = np.array([[0, 1, 2], [0, 1, 3], [1, 2, 3], [0, 2, 3], [0, 1, 4], [1, 2, 4], [0, 2, 4]])
    listed = {
        "connectivity": [0, 1, 2, 3, 0, 1, 2, 4],
        "offsets": [4, 8],
        "types": [42, 42],
        "face_connectivity": faces.ravel(),
        "face_offsets": 3 * np.arange(1, 8),
        "polyhedron_to_faces": [0, 1, 2, 3, 4, 5, 6, 0],
        "polyhedron_offsets": [4, 8],
    }
    piece = formats.vtk_piece(
        'NumberOfPoints="5"',
        Points={"": FLAT[:5]},
        Cells={name: np.array(values) for name, values in listed.items()},
    )
    cells = mesh_of(tmp_path / "in.vtu", formats.vtu(piece)).cells
    assert cells.faces.values.tolist() == faces[listed["polyhedron_to_faces"]].ravel().tolist()


def test_quadratic_cgns_wedges_get_vtks_order(tmp_path):
    def change(file):
        for name in ("wall", "a", "b"):
            del file[f"Base/zone 0/{name}"]
        section = formats.node(file["Base/zone 0"], "wedge", "Elements_t", [15, 0])
        formats.node(section, "ElementRange", "IndexRange_t", [1, 1])
        formats.node(section, "ElementConnectivity", "DataArray_t", np.arange(1, 16))

    cells = mesh_of(tmp_path / "in.cgns", formats.cgns(structured=False, change=change)).cells
    assert cells.types.tolist() == [26]
    assert cells.nodes.values[6:].tolist() == [6, 7, 8, 12, 13, 14, 9, 10, 11]


def block(first, last):
    extent = f"EXTENT 3 81 {first} {last} 0 0"
    return legacy("STRUCTURED_GRID", extent, FLAT[79 * first : 79 * (last + 1)])


def composite(kind, *children):
    listed = "".join(f"CHILD {2 if each else -1} [a name]\n{each}ENDCHILD\n" for each in children)
    return (
        f"# vtk DataFile Version 5.1\n\nASCII\nDATASET {kind}\nCHILDREN {len(children)}\n{listed}"
    )


def test_legacy_blocks_and_extents(tmp_path):
    content = composite("MULTIBLOCK", block(0, 12), "", composite("MULTIPIECE", block(12, 25)))
    check_flow(dataset := imported(tmp_path, content + "FIELD FieldData 1\ntime 1 1 double\n2\n"))
    assert len(dataset.cases[0].cp) == COUNT + 79


@pytest.mark.parametrize("at_cells", [False, True])
def test_hidden_points_are_dropped_with_their_cells(tmp_path, at_cells):
    """In one piece of two, and without the gap that they leave being taken for a body."""
    inner, outer = QUADS[: 78 * 3], QUADS[78 * 3 :] - 79 * 3
    ghosts = np.zeros(COUNT - 79 * 3, "u1")
    ghosts[:79], ghosts[79 * 6 + 15 : 79 * 6 + 25] = 1, 2
    is_spoiled = (ghosts == 2)[outer].any(axis=1) if at_cells else ghosts == 2
    pieces = []
    for cells, nodes in ((inner, NODES[: 79 * 4]), (outer, NODES[79 * 3 :])):
        flow = state(nodes[cells].mean(axis=1) if at_cells else nodes)
        data = {"PointData": {}, "CellData" if at_cells else "PointData": flow}
        if cells is outer:
            flow["Density"][is_spoiled] = -1
            data["PointData"]["vtkGhostType"] = ghosts
        pieces.append(formats.mesh_piece(cells, nodes=nodes, **data))
    check_flow(dataset := imported(tmp_path, formats.vtu(*pieces)))
    assert len(dataset.cases[0].cp) == (len(QUADS) - 22 if at_cells else COUNT + 79 - 10)
