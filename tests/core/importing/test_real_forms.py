"""The forms that files take outside a clean export."""

import io

import numpy as np
import pytest
import scipy.io
import shapely

from msd_core import MsdError, import_cases
from msd_core.airfoil.importing.case_table import parse_case_table
from msd_core.airfoil.importing.curves import parse_airfoil
from tests import solver_formats as formats
from tests.solver_files import conservative, flow, o_grid, parse_measurement, table, tecplot, write
from tests.synthetic import outline

from .test_formats import NODES, QUADS, F, check_flow, imported
from .test_inference import columns, selig

ZONE = "ZONE I=79, J=26"


def rows(f, per_line=6, names=None):
    numbers = np.column_stack(list((names or conservative(f)).values())).ravel()
    lines = (numbers[k : k + per_line] for k in range(0, len(numbers), per_line))
    return "\n".join(" ".join(f"{each:.9E}" for each in line) for line in lines) + "\n"


HEAD = "VARIABLES = " + ", ".join(f'"{name}"' for name in conservative(F)) + "\n"
EARLY = rows(flow(NODES, mach=0.79))
FLOW_ONLY = rows(F, 4, {name: values for name, values in conservative(F).items() if len(name) > 1})
SHAPES = 'GEOMETRY X=1, Y=2, T=LINE,\n ZN=1\n1\n2\n0 0\n1 1\nTEXT X=5, Y=5,\n T="ZONE I=1"\n'
SHUFFLED = {"p": F.p, "u": F.u, "v": F.v, "x/c": F.x, "y/c": F.y}


@pytest.mark.parametrize(
    "content",
    [
        f"{HEAD}{ZONE}, SOLUTIONTIME=10\n{rows(F)}{ZONE}, SOLUTIONTIME=9\n{EARLY}",
        f"{HEAD}{ZONE}\n{EARLY}{HEAD}{ZONE}\n{rows(F)}",
        f"{HEAD}{ZONE} SOLUTIONTIME=1\n{EARLY}{ZONE} SOLUTIONTIME=2 VARSHARELIST=([1-2]=1)\n"
        + FLOW_ONLY,
    ],
    ids=["marked", "unmarked", "shared"],
)
def test_of_tecplot_time_steps_the_last_is_read(tmp_path, content):
    check_flow(dataset := imported(tmp_path, content))
    assert len(dataset.cases[0].cp) == len(NODES) and "the last was read" in " ".join(dataset.notes)


@pytest.mark.parametrize(
    "content",
    [
        f"{HEAD}{SHAPES}{ZONE}\n{rows(F)}{SHAPES}",
        f'TITLE = "a VARIABLES = b" {HEAD.strip()} {ZONE}\n{rows(F)}',
        tecplot(NODES, QUADS, "POINT").replace("ZONETYPE", "FACENEIGHBORCONNECTIONS=2 ZONETYPE")
        + "1 2 3\n3 4 1\n",
        f"{HEAD}{ZONE}\n" + rows(F).replace("0.000000000E+00", "0.1234-100").replace(" -", "-"),
        f"{HEAD}{ZONE}\n{rows(F, 5)}",
        tecplot(NODES, QUADS, "BLOCK", "ordered").replace("DATAPACKING=BLOCK", ""),
        f"{HEAD}{ZONE}\n" + rows(F, 6, {"": np.concatenate(list(conservative(F).values()))}),
        f"VARIABLES = {', '.join(SHUFFLED)}\n{ZONE}\n{rows(F, 3, SHUFFLED)}",
        f'{HEAD}ZONE\nT="step\n2", I=\n79, J\n=\n26 SOLUTIONTIME=\n.5\n{rows(F)}',
        tecplot(NODES, QUADS, "BLOCK", at_cells=True).replace("[3-6]=", "[3,4,\n5-\n6]\n="),
    ],
    ids=[
        *("shapes", "one line", "neighbours", "fortran", "wrapped", "block", "by six", "order"),
        *("wrapped header", "wrapped list"),
    ],
)
def test_tecplot_variants_give_the_clean_field(tmp_path, content):
    check_flow(dataset := imported(tmp_path, content))
    assert "from the mesh boundary" in " ".join(dataset.notes)


def ring(first, last, options, mach=0.8):
    values = rows(flow(NODES[79 * first : 79 * (last + 1)], mach=mach))
    return f"ZONE I=79, J={last - first + 1}, {options}\n{values}"


@pytest.mark.parametrize("static", ["STRANDID=0, SOLUTIONTIME=0", "SOLUTIONTIME=9 STRANDID=0", ""])
def test_static_tecplot_zones_belong_to_the_last_step(tmp_path, static):
    steps = ring(0, 12, "STRANDID=1, SOLUTIONTIME=2") + ring(0, 12, "SOLUTIONTIME=1", 0.79)
    initial = ring(0, 12, static, 0.78)
    check_flow(dataset := imported(tmp_path, HEAD + ring(12, 25, static) + steps + initial))
    assert len(dataset.cases[0].cp) == len(NODES) + 79


def test_steps_that_are_all_called_static_are_not_blended(tmp_path):
    moved = rows(flow(NODES * (1 + 1e-5), mach=0.79))
    zones = (
        f"{ZONE} STRANDID=0 SOLUTIONTIME={t}\n{each}" for t, each in ((2, rows(F)), (1, moved))
    )
    check_flow(dataset := imported(tmp_path, HEAD + "".join(zones)))
    assert len(dataset.cases[0].cp) == len(NODES)


def test_the_arrays_that_hold_the_flow_are_chosen(tmp_path):
    at_cells = formats.state(NODES[QUADS].mean(axis=1))
    for data, count in (
        ({"CellData": {name: np.ones(len(QUADS)) for name in "abcde"}}, len(NODES)),
        ({"PointData": dict.fromkeys("abcde", F.x), "CellData": at_cells}, len(QUADS)),
    ):
        check_flow(dataset := imported(tmp_path, formats.vtu(formats.mesh_piece(**data))))
        assert len(dataset.cases[0].cp) == count


def test_points_masked_after_resampling_are_dropped(tmp_path):
    points = np.mgrid[-1:1:201j, -1:2:301j][::-1].reshape(2, -1).T
    valid = ~shapely.contains_xy(shapely.Polygon(outline()), points)
    data = {name: (values.T * valid).T.copy() for name, values in formats.state(points).items()}
    piece = formats.vtk_piece(
        'Extent="0 300 0 200 0 0"', PointData=data | {"vtkValidPointMask": valid.astype("u1")}
    )
    image = formats.vtk_file("ImageData", piece, 'Origin="-1 -1 0" Spacing="0.01 0.01 1"')
    dataset = imported(tmp_path, image)
    np.testing.assert_allclose(dataset.cases[0].points, points[valid], atol=1e-9)
    np.testing.assert_allclose(dataset.cases[0].cp, flow(points[valid]).cp, atol=2e-3)


@pytest.mark.parametrize(
    "named",
    [
        {"X (m)": F.x, "Y (m)": F.y, "Pressure (Pa)": F.p, "Temperature [K]": F.t}
        | {"Velocity[i] (m/s)": F.u, "Velocity[j] (m/s)": F.v, "Velocity[k] (m/s)": 0 * F.v},
        {"X [ m ]": F.x, "Y [ m ]": F.y, "Pressure [ Pa ]": F.gauge, "Mach Number": F.mach}
        | {"Velocity u [ m s^-1 ]": F.u, "Velocity v [ m s^-1 ]": F.v},
        {"x_coord": F.x, "y_coord": F.y, "rho": F.rho, "rhoU": F.mx, "rhoV": F.my, "E": F.e},
        {"x": F.x, "y": F.y, "rho": F.rho, "u": F.u, "v": F.v, "E": F.e / F.rho},
    ],
    ids=["STAR-CCM+", "CFD-Post", "energy", "specific energy"],
)
def test_other_solvers_names(tmp_path, named):
    check_flow(imported(tmp_path, table(named)))


@pytest.mark.parametrize("names", ["p mach", "p rho", "p t", "p", "p mach rho"])
@pytest.mark.parametrize("zero", [2e5, 2e4, 5e3, -1e5])
def test_a_gauge_pressure_of_one_sign_is_told_by_physics(tmp_path, names, zero):
    dataset = imported(tmp_path, table(columns(F, names) | {"pressure": F.p - zero}))
    check_flow(dataset, 0.005)
    assert "Pressure taken as gauge." in dataset.notes


@pytest.mark.parametrize("names", ["p mach", "p rho", "p t", "gauge"])
def test_a_diverged_solution_is_refused(tmp_path, names):
    f = flow(NODES)
    f.u[300:310], f.mach[300:310] = 1e5, 300
    with pytest.raises(MsdError, match="diverged"):
        imported(tmp_path, table(columns(f, names)))


def pitched(alpha, pivot=0.25, radius=20):
    f, turn = flow(o_grid(radius)[0], alpha), np.exp(-1j * np.radians(alpha))
    places, momentum = (f.x - pivot + 1j * f.y) * turn + pivot, (f.mx + 1j * f.my) * turn
    f.x, f.y, f.mx, f.my = places.real, places.imag, momentum.real, momentum.imag
    return table(conservative(f))


@pytest.mark.parametrize("alpha", [0.4, 1.25, -3, 12])
@pytest.mark.parametrize(("pivot", "radius", "airfoil"), [(0.25, 20, False), (1, 3, True)])
def test_a_pitched_airfoil_gives_the_level_field(tmp_path, alpha, pivot, radius, airfoil):
    options = {"airfoil": write(tmp_path / "foil.dat", selig())} if airfoil else {}
    level, turned = (
        imported(tmp_path, content, alpha, **options)
        for content in (
            table(conservative(flow(o_grid(radius)[0], alpha))),
            pitched(alpha, pivot, radius),
        )
    )
    assert "pitched" in " ".join(turned.notes) and "pitched" not in " ".join(level.notes)
    for name in ("points", "cp", "u", "v"):
        np.testing.assert_allclose(*(getattr(d.cases[0], name) for d in (level, turned)), atol=1e-5)


def test_cases_too_slightly_pitched_to_tell_follow_the_others(tmp_path):
    for alpha in (0.05, 0, 2):
        write(tmp_path / f"{alpha}.csv", pitched(alpha))
    listed = "file,alpha,mach\n0.05.csv,0.05,0.8\n0.csv,0,0.8\n2.csv,2,0.8"
    dataset = import_cases(write(tmp_path / "cases.csv", listed))
    assert [case.alpha for case in dataset.cases] == [0.05, 0, 2]
    for case in dataset.cases:
        np.testing.assert_allclose(case.points, NODES, atol=1e-6)


def test_surfaces_that_cross_near_the_tail_keep_their_chord(tmp_path):
    nodes = NODES.copy()
    nodes[[1, 2, 76, 77], 1] *= -0.1
    dataset = imported(tmp_path, tecplot(nodes, QUADS, "POINT"))
    assert len(dataset.airfoil) == 79


def test_a_case_table_may_have_units_and_a_total():
    plain = "file,alpha,mach\na,1,0.8\nb,2,0.7\n"
    dressed = plain.replace("mach\n", "mach\n,deg,[-]\n") + "Total,3,1.5\n"
    assert parse_case_table(dressed.encode()) == parse_case_table(plain.encode())
    with pytest.raises(MsdError, match="line 2 gives α in radians"):
        parse_case_table(dressed.replace("deg", "[rad]").encode())


def test_a_file_name_in_another_code_page_is_explained(tmp_path):
    write(tmp_path / "крыло.csv", table(conservative(F)))
    listed = write(tmp_path / "cases.csv", "file,alpha,mach\nкрыло.csv,2,0.8".encode("cp1251"))
    with pytest.raises(MsdError, match=r"line 2.*encoding.*UTF-8"):
        import_cases(listed)


X, Y = outline(20).T
CP = 1.1 * np.exp(-80 * X) - 0.9 * np.sqrt(X) * (1 - X)


@pytest.mark.parametrize(
    ("content", "is_scaled"),
    [
        ("NACA 0012\n Alfa = 0.0 Re = 0.0\n#" + table({"x": X, "y": Y, "Cp": CP}, "  ", ""), False),
        (table({"-Cp": -CP, "Points_0": X, "Points_1": Y, "Points_2": 0 * X}, " ", ""), False),
        (table({"PointID": Y, "x_coord": X, "y_coord": Y, "Pressure_Coefficient": CP}), False),
        ("[Data]\n" + table({"X [ m ]": 0.95 * X, "Cp [ m s^-1 ]": CP}, quote=""), True),
        (table({"x (mm)": 100 + 610 * X, "Cp": CP}, "\t"), True),
        (table({"a": 0.447 * X, "b": CP}), True),
    ],
)
def test_cp_tables(content, is_scaled):
    measured = parse_measurement(content.encode())
    np.testing.assert_allclose([measured.x, measured.cp], [X, CP], atol=1e-8)
    assert ("scaled" in measured.note) == is_scaled


@pytest.mark.parametrize(
    "content",
    [
        selig().replace("\n", "\n -2.0 3.0 -2.5 3.5\n", 1),
        selig() + "\n\nThickness: 12 %\nRevised 3 1998\n\n\n12 1998\nThe end",
    ],
)
def test_outlines_with_asides(content):
    np.testing.assert_allclose(parse_airfoil(content.encode()), outline(40), atol=1e-6)


def test_a_tangle_is_no_outline():
    x, y = np.random.default_rng(0).random((2, 5000))
    with pytest.raises(MsdError, match="do not trace an outline"):
        parse_airfoil(table({"x": np.r_[1, x, 1], "y": np.r_[0, y, 0]}).encode())


def saved(save):
    save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("/* C++ */\nFoamFile\n{\n format ascii;\n}\n", "OpenFOAM case.*folder"),
        (b"\xc0\xa8\xa3\xa9ADF Database Version B02012>", "ADF.*cgnsconvert"),
        (b"#!TDV112\x01\0\0\0", "binary Tecplot.*ASCII"),
        ("FORMAT\ntype: ensight gold\n", "EnSight case cannot be read"),
        (b"C Binary".ljust(80, b"\0"), r"EnSight.*\.case file"),
        (saved(lambda file: scipy.io.savemat(file, {"p": F.p})), r"\.mat.*loadmat.*Dataset"),
        (saved(lambda file: np.savez(file, p=F.p)), r"\.npz.*numpy\.load.*Dataset"),
    ],
    ids=range(7),
)
def test_an_unread_format_is_named_with_a_way_around(tmp_path, content, message):
    with pytest.raises(MsdError, match=message):
        imported(tmp_path, content)


@pytest.mark.parametrize("inside", ["system", "constant", "1000/U", "U"])
def test_an_openfoam_folder_is_named(tmp_path, inside):
    (tmp_path / "run" / inside).mkdir(parents=True)
    with pytest.raises(MsdError, match=r"OpenFOAM"):
        import_cases(write(tmp_path / "cases.csv", "file,alpha,mach\nrun,2,0.8"))
