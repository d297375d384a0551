"""Every format must give back the flow that was written, whatever the file is called."""

import re
import struct
import zlib
from base64 import b64encode

import meshio
import numpy as np
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from msd_core import MsdError, import_cases
from tests import solver_files as files
from tests import solver_formats as formats
from tests.solver_files import conservative, flow, table, vtk_mesh, write
from tests.synthetic import outline

NODES, QUADS = files.o_grid()
F = flow(NODES)


def two_zones():
    half = 13 * files.AROUND
    inner, outer = (
        files.tecplot(part, QUADS, "POINT", "ordered")
        for part in (NODES[:half], NODES[half - files.AROUND :])
    )
    return inner + outer[outer.index("\nZONE") :]


def through_meshio(kind, mesh=None, **options):
    def content(path):
        getattr(meshio, kind).write(path, vtk_mesh(NODES, QUADS, **(mesh or {})), **options)
        return path.read_bytes()

    return content


FORMATS = {
    "su2 v7 csv": lambda _: table({"PointID": np.arange(len(NODES))} | conservative(F), ", "),
    "su2 v3 restart": lambda _: (
        table(
            {"x": F.x, "y": F.y}
            | {f"Conservative_{k + 1}": v for k, v in enumerate((F.rho, F.mx, F.my, F.e))},
            "\t",
            end="\t",
        )
        + "AOA= 2.0\nEXT_ITER= 99\n"
    ),
    "su2 binary": lambda _: files.su2_binary(F),
    "fluent": lambda _: table(
        {
            "nodenumber": F.x,
            "x-coordinate": F.x,
            "y-coordinate": F.y,
            "pressure": F.gauge,
            "density": F.rho,
            "x-velocity": F.u,
            "y-velocity": F.v,
            "mach-number": F.mach,
            " x-coordinate": F.x,
        },
        "    ",
        quote="",
    ),
    "paraview": lambda _: table(
        {
            "p": F.p,
            "U:0": F.u,
            "U:1": F.v,
            "U:2": 0 * F.u,
            "Ma": F.mach,
            "Points:0": F.x,
            "Points:1": F.y,
            "Points:2": 0 * F.x,
        }
    ),
    "cgns names, upper case": lambda _: table(
        {
            "COORDINATEX": F.x,
            "COORDINATEY": F.y,
            "COEFPRESSURE": F.cp,
            "VELOCITYX": F.u,
            "VELOCITYY": F.v,
            "MACH": F.mach,
        }
    ),
    "spreadsheet": lambda _: (
        ("Run 7\n\n" + table(conservative(F), ";").replace(".", ","))
        .replace("\n", "\r\n")
        .encode("utf-16")
    ),
    "tecplot point": lambda _: files.tecplot(NODES, QUADS, "POINT"),
    "tecplot block": lambda _: files.tecplot(NODES, QUADS, "BLOCK", "ordered"),
    "tecplot cells": lambda _: files.tecplot(NODES, QUADS, "BLOCK", at_cells=True),
    "tecplot zones": lambda _: two_zones(),
    "vtu appended": lambda _: files.appended_vtu(NODES, QUADS),
    "vtu zlib": through_meshio("vtu"),
    "vtu lzma, cells": through_meshio("vtu", {"at_cells": True}, compression="lzma"),
    "vtu base64, thick": through_meshio("vtu", {"layers": 2}, compression=None),
    "vtu ascii, thick in y": through_meshio(
        "vtu", {"layers": 2, "span": 1, "at_cells": True}, binary=False
    ),
    "vtu lz4, bits, an empty piece": lambda _: formats.vtu(
        '<Piece NumberOfPoints="0"><Points/></Piece>',
        formats.mesh_piece(CellData={"flag": np.ones(len(QUADS), bool)}),
    ),
    "vtp": lambda _: formats.vtk_file("PolyData", formats.mesh_piece(section="Polys")),
    "vts": lambda _: formats.vts(),
    "vtk 5.1 structured": lambda _: formats.legacy_vtk(is_binary=True),
    "vtk 5.1 structured ascii": lambda _: formats.legacy_vtk(is_binary=False),
    "cgns zones, cells, rind": lambda _: formats.cgns(zones=2, at_cells=True, rind=2),
    "cgns unstructured": lambda _: formats.cgns(structured=False),
    "cgns mixed, cells": lambda _: formats.cgns(structured=False, at_cells=True, mixed=True),
    "vtk 5.1 binary": through_meshio("vtk"),
    "vtk 4.2 ascii, thick, cells": through_meshio(
        "vtk", {"layers": 2, "at_cells": True}, fmt_version="4.2", binary=False
    ),
}


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("formats") / "scratch"
    return {name: write(scratch, make(scratch)).read_bytes() for name, make in FORMATS.items()}


def imported(folder, content, alpha=2, mach=0.8, **options):
    write(folder / "flow.dat", content)
    return import_cases(
        write(folder / "cases.csv", f"file,alpha,mach\nflow.dat,{alpha},{mach}\n"), **options
    )


def check_flow(dataset, tolerance=2e-3):
    (case,) = dataset.cases
    exact = flow(case.points)
    # Averaged at the worst, since a point moved by round-off differs where the shock is steep.
    for ours, theirs in (
        (case.cp, exact.cp),
        (case.local_mach, exact.mach),
        (case.u, exact.u / exact.speed),
        (case.v, exact.v / exact.speed),
    ):
        assert np.quantile(np.abs(ours - theirs), 0.99) < tolerance
    assert (
        shapely.hausdorff_distance(shapely.Polygon(dataset.airfoil), shapely.Polygon(outline(40)))
        < tolerance
    )


@pytest.mark.parametrize("name", FORMATS)
def test_format(tmp_path, contents, name):
    check_flow(imported(tmp_path, contents[name]))


@pytest.mark.parametrize("name", FORMATS)
def test_a_truncated_file_is_named(tmp_path, contents, name):
    with pytest.raises(MsdError, match=r"flow\.dat.*truncated"):
        imported(tmp_path, contents[name][: 2 * (len(contents[name]) // 3) + 14])


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    place=st.integers(0, 700) | st.integers(0, 10**6),
    cut=st.integers(0, 40),
    junk=st.binary(max_size=6) | st.text('019 ,.\n"=*-e', max_size=12).map(str.encode),
)
def test_any_damage_gives_data_or_a_clear_error(tmp_path, contents, name, place, cut, junk):
    place %= len(contents[name])
    try:
        dataset = imported(tmp_path, contents[name][:place] + junk + contents[name][place + cut :])
    except MsdError as error:
        assert "flow.dat" in str(error)
    else:
        assert np.isfinite(dataset.cases[0].cp).all()


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(
        [b"", b"# vtk DataFile Version 4.2\n", b"<VTKFile", b"VARIABLES=x y\nZONE", b"\xec+\x08\0"]
    ),
    st.binary(max_size=200),
)
def test_any_bytes_give_a_clear_error(tmp_path, start, junk):
    with pytest.raises(MsdError, match=r"flow\.dat"):
        imported(tmp_path, start + junk)


@pytest.mark.parametrize("kind", ["vtu", "vtk"])
@pytest.mark.parametrize("at_cells", [False, True])
def test_a_3d_mesh_is_refused(tmp_path, kind, at_cells):
    with pytest.raises(MsdError, match=r"flow\.dat.*3-D mesh"):
        imported(
            tmp_path, through_meshio(kind, {"layers": 3, "at_cells": at_cells})(tmp_path / "mesh")
        )


def swollen(file):
    density = file["Base/zone 0/Flow/Density"]
    del density[" data"]
    density.create_dataset(" data", (10**5, 10**5), "f8", chunks=(10, 10))


def test_declared_sizes_are_refused_before_allocating(tmp_path, contents):
    huge = b"4000000000"
    claims = [
        struct.pack("<5i", 535532, 6, 2_000_000_000, 0, 0),
        re.sub(rb"N=\d+, E", b"N=" + huge + b", E", contents["tecplot point"]),
        re.sub(rb'(?<=NumberOfPoints=")\d+', huge, contents["vtu zlib"]),
        re.sub(rb"(?<=POINTS )\d+", huge, contents["vtk 5.1 binary"]),
        contents["vts"].replace(b'Extent="0 78', b'Extent="0 ' + huge),
        formats.cgns(
            change=lambda file: file["Base/zone 0/ data"].write_direct(np.full((3, 2), 10**5))
        ),
        formats.cgns(change=swollen),
    ]
    for content in claims:
        with pytest.raises(MsdError, match="beyond the limit"):
            imported(tmp_path, content)


@pytest.mark.parametrize(
    ("declared", "message"), [(4_000_000_000, "beyond the limit"), (100, "damaged")]
)
def test_compressed_data_is_not_unpacked_past_its_limits(tmp_path, contents, declared, message):
    packed = zlib.compress(bytes(10_000_000))
    block = b64encode(struct.pack("<4I", 1, declared, declared, len(packed))) + b64encode(packed)
    with pytest.raises(MsdError, match=message):
        imported(tmp_path, re.sub(rb'(?<=format="binary">)[^<]*', block, contents["vtu zlib"]))


def test_a_units_row_and_an_empty_column_are_passed_over_but_an_error_cell_is_not(tmp_path):
    header, *rows = table(conservative(F)).splitlines()
    check_flow(
        imported(
            tmp_path, "\n".join([f"{header},note", "m,m,-,-,-,-,", *(f"{row}," for row in rows)])
        )
    )
    rows[0] = "#DIV/0!," + rows[0].partition(",")[2]
    with pytest.raises(MsdError, match="line 2 has '#DIV/0!' for x"):
        imported(tmp_path, "\n".join([header, *rows]))
