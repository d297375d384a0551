"""Solutions in several files, which never reach beyond their folder or their upload."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from msd_core import MsdError, import_cases
from msd_core.airfoil.files.solver_files import import_files
from msd_core.airfoil.importing.case_table import Row
from msd_core.support.input_file import InputFile
from msd_core.uploads.airfoil import sort_files
from tests.solver_files import write
from tests.solver_formats import (
    QUADS,
    cgns,
    mesh_piece,
    node,
    plot3d,
    plot3d_in_planes,
    vtk_file,
    vtu,
)

from .test_formats import check_flow, imported


def pvtu(*names):
    return vtk_file("PUnstructuredGrid", "".join(f'<Piece Source="{name}"/>' for name in names))


def vtm(*names):
    listed = "".join(f'<DataSet file="{name}"/>' for name in names)
    return vtk_file("vtkMultiBlockDataSet", f"<Block>{listed}<DataSet/></Block>")


@pytest.fixture
def case(tmp_path):
    """A folder with two halves that overlap by ghost cells, and a wall patch."""
    (folder := tmp_path / "case" / "parts").mkdir(parents=True)
    ghosts = {"vtkGhostType": (np.arange(len(QUADS)) < 100).astype("u1")}
    write(folder / "a.vtu", vtu(mesh_piece(QUADS[:100])))
    write(folder / "b.vtu", vtu(mesh_piece(CellData=ghosts)))
    write(
        folder / "wall.vtp", vtk_file("PolyData", mesh_piece(QUADS[:9, :2], "Lines", PointData={}))
    )
    write(folder / "both.pvtu", pvtu("a.vtu", "b.vtu"))
    write(tmp_path / "outside.vtu", vtu(mesh_piece()))
    return folder.parent


@pytest.mark.parametrize(
    "content", [pvtu("parts/a.vtu", "parts\\b.vtu"), vtm("parts/both.pvtu", "parts/wall.vtp")]
)
def test_parts_are_joined_without_ghosts_or_boundaries(case, content):
    check_flow(dataset := imported(case, content))
    assert "from the mesh boundary" in " ".join(dataset.notes)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("../outside.vtu", "outside its own folder"),
        ("parts/../../outside.vtu", "outside its own folder"),
        ("{}/outside.vtu", "outside its own folder"),
        ("link.vtu", "outside its own folder"),
        ("C:\\outside.vtu", "outside its own folder"),
        ("gone.vtu", "gone.vtu, which does not exist"),
        ("flow.dat", "twice"),
    ],
)
def test_a_reference_stays_in_its_folder(case, name, message):
    (case / "link.vtu").symlink_to(case.parent / "outside.vtu")
    with pytest.raises(MsdError, match=message):
        imported(case, pvtu(name.format(case.parent)))


def test_the_parts_share_one_limit(case, monkeypatch):
    monkeypatch.setattr("msd_core.support.limits.MAX_POINTS", 3000)
    with pytest.raises(MsdError, match="beyond the limit"):
        imported(case, pvtu("parts/a.vtu", "parts/b.vtu"))


def uploaded(*paths):
    batch = sort_files([InputFile(path, path.name) for path in paths])
    rows = batch.rows or [Row(2, 0.8)]
    return import_files(list(zip(batch.solutions, rows, strict=True)), None, {}, 0, "upload")


def test_an_upload_sees_only_what_came_with_it(case):
    whole, first, second = (case / "parts" / name for name in ("both.pvtu", "a.vtu", "b.vtu"))
    check_flow(uploaded(first, whole, second))
    with pytest.raises(MsdError, match=r"b\.vtu, which was not uploaded"):
        uploaded(whole, first)
    check_flow(uploaded(write(case / "flow.cgns", cgns())))


def linking_to(name):
    def change(file):
        zone = file["Base/zone 0"]
        del zone["GridCoordinates"]
        link = node(zone, "GridCoordinates", "")
        link.attrs["type"] = np.bytes_("LK")
        for key, text in ((" file", name), (" path", "/Base/zone 0/GridCoordinates")):
            link[key] = np.frombuffer(text.encode() + b"\0", "i1")

    return cgns(change=change)


def test_a_cgns_link_is_followed_within_the_folder_alone(case):
    for folder in (case, case.parent):
        write(folder / "grid.cgns", cgns())
    check_flow(imported(case, linking_to("grid.cgns")))
    with pytest.raises(MsdError, match="outside its own folder"):
        imported(case, linking_to("../grid.cgns"))


def test_cgns_data_kept_in_another_file_is_not_read(case):
    raw = write(case / "raw", bytes(8 * 26 * 79))

    def change(file):
        density = file["Base/zone 0/Flow/Density"]
        del density[" data"]
        density.create_dataset(" data", (26, 79), "f8", external=[(str(raw), 0, 8 * 26 * 79)])

    with pytest.raises(MsdError, match="damaged"):
        imported(case, cgns(change=change))


def with_grid(folder, grid, solution):
    write(folder / "mesh", grid), write(folder / "flow.dat", solution)
    return import_cases(write(folder / "t.csv", "file,grid,alpha,mach\nflow.dat,mesh,2,0.8"))


PLOT3D = [
    {},
    {"count": 2, "axes": 3, "blanked": True},
    {"real": "f8"},
    {"real": "f4", "axes": 3, "span": 1, "order": ">", "blanked": True},
    {"real": "f8", "axes": 3, "count": 2, "records": True},
    {"real": "f4", "count": 2, "records": True, "order": ">", "blanked": True},
]


@pytest.mark.parametrize("options", PLOT3D, ids=str)
def test_plot3d(tmp_path, options):
    grid, solution = plot3d(**options)
    check_flow(with_grid(tmp_path, grid, solution))
    with pytest.raises(MsdError, match=r"flow\.dat.*truncated"):
        with_grid(tmp_path, grid, solution[:-400])


@pytest.mark.parametrize("by_plane", [False, True])
@pytest.mark.parametrize("options", [{}, {"real": "f4", "blanked": True}], ids=str)
def test_plot3d_whole_or_plane_by_plane(tmp_path, by_plane, options):
    check_flow(with_grid(tmp_path, *plot3d_in_planes(by_plane, **options)))


def test_plot3d_finds_its_grid_or_asks_for_it(tmp_path):
    grid, solution = plot3d()
    with pytest.raises(MsdError, match="column grid"):
        imported(tmp_path, solution)
    with pytest.raises(MsdError, match="Plot3D grid, with no flow"):
        imported(tmp_path, grid)
    with pytest.raises(MsdError, match="mesh is not a Plot3D grid with the same blocks"):
        with_grid(tmp_path, plot3d(count=2)[0], solution)
    check_flow(uploaded(write(tmp_path / "mesh", grid), tmp_path / "flow.dat"))
    check_flow(uploaded(*(tmp_path / name for name in ("t.csv", "mesh", "flow.dat"))))
    write(tmp_path / "flow.xyz", grid)
    check_flow(imported(tmp_path, solution))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([plot3d(**options) for options in PLOT3D[1::2]]),
    st.booleans(),
    st.integers(0, 60) | st.integers(0, 10**5),
    st.binary(min_size=1, max_size=4),
)
def test_any_damage_to_plot3d_gives_data_or_a_clear_error(tmp_path, pair, which, place, junk):
    pair = list(pair)
    pair[which] = pair[which][:place] + junk + pair[which][place + len(junk) :]
    try:
        assert np.isfinite(with_grid(tmp_path, *pair).cases[0].cp).all()
    except MsdError as error:
        assert "flow.dat" in str(error)
