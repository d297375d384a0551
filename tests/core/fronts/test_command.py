"""From solver files to a prediction on their mesh, by the command."""

import json

import meshio
import numpy as np
import pytest

import msd_core as msd
from msd_core.meshes.readers import CaseFiles, read_solution
from msd_core.support.input_file import InputFile
from tests import solver_formats as formats
from tests.moving_fronts import circle, circles, error, step, steps
from tests.samples import SAMPLES, needs_samples

TIMES = np.linspace(0, 0.24, 7)


def channel(nx=60, ny=50):
    """Quadrilaterals over a curved wall, less a block of them."""
    x, share = np.meshgrid(np.linspace(0, 1.2, nx), np.linspace(0, 1, ny))
    floor = 0.1 * np.sin(x * np.pi / 1.2)
    nodes, index = (
        np.c_[x.ravel(), (floor + share * (1 - floor)).ravel()],
        np.arange(x.size).reshape(x.shape),
    )
    quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], -1).reshape(
        -1, 4
    )
    return nodes, quads[np.abs(nodes[quads].mean(axis=1) - [1.05, 0.8]).max(axis=1) > 0.06]


def write_series(folder, name="run", height=1.0):
    nodes, quads = channel()
    listed = []
    for k, time in enumerate(TIMES):
        data = {
            "T <K>": circle(*nodes.T, time, height, 0.025),
            "U": np.pad(nodes, ((0, 0), (0, 1))),
        }
        piece = formats.mesh_piece(
            quads, nodes=nodes, PointData={k.replace("<", "&lt;"): v for k, v in data.items()}
        )
        (folder / f"{name}{k}.vtu").write_text(formats.vtu(piece))
        listed.append(f'<DataSet timestep="{time}" part="0" file="{name}{k}.vtu"/>')
    (folder / f"{name}.pvd").write_text(formats.vtk_file("Collection", "".join(listed[::-1])))


@pytest.mark.slow
def test_a_paraview_series_to_a_prediction_on_its_mesh(run, tmp_path):
    for name, height in (("a", 1), ("b", 2)):
        write_series(tmp_path, name, height)
    (tmp_path / "cases.csv").write_text("file;height;split\na.pvd;1,0;train\nb.pvd;2,0;train\n")
    run(
        "import cases.csv --parameters height time --out my.nc --fields U",
        tmp_path.__class__("T <K>"),
    )
    data = msd.load_fields("my.nc")
    assert data.attrs["fields"] == ["U:0", "U:1", "T <K>"] and data["T <K>"].dims == (
        "case",
        "y",
        "x",
    )
    np.testing.assert_allclose(data.time, np.tile(TIMES, 2))
    first = data["U:0"][0]
    solid = [
        bool(first.sel(x=x, y=y, method="nearest").isnull())
        for x, y in [(0.6, 0.05), (1.05, 0.8), (0.6, 0.14), (0.05, 0.05)]
    ]
    assert solid == [True, True, False, False] and abs(first - first.x).max() < 1e-5
    run("fit --data my.nc --out m.nc")
    run("predict m.nc --set time=0.1 --set height=1.5 --mesh a.pvd --out p.vtu")
    mesh = meshio.read("p.vtu")
    assert error(mesh.point_data["T <K>"], circle(*mesh.points.T[:2], 0.1, 1.5, 0.025)) < 0.06
    assert np.isfinite(mesh.point_data["T <K>"]).all() and "T <K>_band" in mesh.cell_data


@pytest.mark.parametrize("header", ["SOLUTIONTIME={time}", "STRANDID=1, SOLUTIONTIME={time}", ""])
def test_each_step_of_a_tecplot_file_is_a_case(run, tmp_path, header):
    data, lines = circles(shape=(12, 16)).fillna(0), ['VARIABLES = "X" "Y" "Rho"']
    for case in range(7):
        lines.append("ZONE I=16, J=12, DATAPACKING=POINT " + header.format(time=TIMES[case]))
        lines += [f"{x} {y} {p}" for (y, x), p in data.p[case].to_series().items()]
    (tmp_path / "run.dat").write_text("\n".join(lines) + "\n")
    said = run("import run.dat --fields density --out my.nc")
    found = msd.load_fields("my.nc")
    np.testing.assert_allclose(found.Rho, data.p, atol=1e-6)
    np.testing.assert_allclose(found.time, TIMES if header else range(7))
    assert ("numbered from 0" in said) == (not header)


def test_each_step_of_a_cgns_file_is_a_case(run, tmp_path):
    def change(file):
        zone, names = file["Base/zone 0"], ["C", "A", "Flow"]
        for name, mach in (("C", 0.7), ("A", 0.75)):
            formats.add_solution(zone, name, formats.blocks(1)[0], mach=mach)
        letters = np.array([list(name.ljust(32).encode()) for name in names], "i1")
        formats.node(
            formats.node(zone, "Steps", "ZoneIterativeData_t"),
            "FlowSolutionPointers",
            "DataArray_t",
            letters,
        )
        formats.node(
            formats.node(file["Base"], "Times", "BaseIterativeData_t"),
            "TimeValues",
            "DataArray_t",
            [0.5, 1.5, 2.5],
        )

    (tmp_path / "run.cgns").write_bytes(formats.cgns(change=change))
    run("import run.cgns --fields MomentumX --grid 60 --out my.nc")
    found = msd.load_fields("my.nc")
    assert found.time.values.tolist() == [0.5, 1.5, 2.5] and found.sizes["x"] == 60
    assert (found.MomentumX.median(["x", "y"]).diff("case") > 0).all()


def test_curves_from_tables_of_points(run, tmp_path):
    x, rows = np.linspace(0, 1, 200), ["file,time"]
    for k, time in enumerate(TIMES):
        values = step(x, time) * (np.nan if k == 3 else 1)
        np.savetxt(f"{k}.csv", np.c_[x, values][::-1], delimiter=",", header="x,rho", comments="")
        rows.append(f"{k}.csv,{time}")
    (tmp_path / "cases.csv").write_text("\n".join(rows))
    assert "Dropped 3.csv" in run("import cases.csv --fields rho --out my.nc")
    expected = step(x, np.delete(TIMES, 3)[:, None])
    np.testing.assert_allclose(msd.load_fields("my.nc").rho, expected, atol=1e-6)
    steps(7).to_dataframe().to_csv("long.csv")
    run("import long.csv --fields p --out long.nc")
    np.testing.assert_allclose(msd.load_fields("long.nc").p, steps(7).p, atol=1e-6)


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ("file,a\nrun0.vtu,1", "--fields rho", "no field 'rho'. It has"),
        ("file,a\nrun0.vtu,low", "--fields U --parameters a", "a is 'low'. Give a number"),
        ("file,a\nrun0.vtu,1\nrun1.vtu,1", "--fields U", "duplicate conditions"),
        ("file\nrun0.vtu\nrun1.vtu", "--fields U", "No parameter"),
        ("file,time\nrun.pvd,1", "--fields U", "7 time steps"),
        ("file,a\nnone.vtu,1", "--fields U", "does not exist"),
        ("file,a\nrun0.vtu,1", "--fields U --grid 90000", "beyond the limit"),
        ("file,mach\nrun0.vtu,1", "", "--fields"),
    ],
)
def test_a_bad_import_writes_nothing(run, tmp_path, table, flags, message):
    write_series(tmp_path)
    (tmp_path / "cases.csv").write_text(table)
    assert message in run("import cases.csv --out my.nc", flags, status=1)
    assert not (tmp_path / "my.nc").exists()


@pytest.mark.slow
def test_every_command_takes_fields(run, tmp_path):
    means = json.loads(run("evaluate --data tube --json"))
    assert means["front"]["test"]["fields"]["density"] < means["standard"]["test"]["rel_l2"] / 3
    tuned = json.loads(
        run("tune --data tube --sweep sigma --values 0.002 0.1 --sigma 0.002 --json --out s.json")
    )
    assert tuned["recommended"] and msd.load_settings("s.json") == msd.FrontSettings(sigma=0.1)
    run("decompose --data tube --settings s.json --set p_left=1.01 --set time=0.24 --out d.nc")
    parts = msd.load_fields("d.nc")
    assert (parts.p_left, parts.attrs["sigma"]) == (1, 0.1) and parts.density_indicator.max() == 1
    run("fit --data tube --settings s.json --out m.nc")
    (tmp_path / "at.csv").write_text("time\n0.1\n0.2\n")
    run("predict m.nc --cases at.csv --set p_left=0.9 --out p.nc")
    expected = msd.load_model("m.nc").predict(p_left=0.9, time=0.2)
    np.testing.assert_array_equal(msd.load_fields("p.nc").pressure[1], expected.pressure)
    assert "72 frames along p_left" in run("animate --data tube --along p_left --out a.gif")
    for words, message in {
        "animate --out x.gif": "needs fields without an airfoil",
        "evaluate --data tube --tau-s 0.1": "--tau-s is for airfoils",
        "evaluate --settings s.json": "do not suit this data",
        "fit --data tube --model paper --out x.nc": "Choose front",
        "predict m.nc --set time=0.1 --out x.nc": "p_left is missing",
        "decompose --data tube --mach 1 --out x.nc": "no parameter 'mach'",
    }.items():
        assert message in run(words, status=1)


def test_tuning_on_dask_gives_the_same_trials(run, tmp_path, monkeypatch):
    from distributed import LocalCluster

    steps(heights=(1, 1.5, 2)).to_netcdf("my.nc", engine="h5netcdf")
    words = "tune --data my.nc --sweep sigma --values 0.01 0.1 --json"
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        there = json.loads(run(words, "--scheduler", cluster.scheduler_address))
    monkeypatch.setenv("MSD_CACHE_DIR", str(tmp_path / "other"))
    assert there["trials"] == json.loads(run(words))["trials"]


@needs_samples
def test_the_bump_from_import_to_a_prediction_on_its_mesh(run):
    folder = SAMPLES / "bump_su2"
    run("import", folder / "cases.csv", "--fields Pressure Mach --parameters mach --out my.nc")
    run("fit --data my.nc --out m.nc")
    run("predict m.nc --mach 0.74 --out p.vtu --mesh", folder / "m0.74.vtu")
    found, solver = (
        meshio.read("p.vtu"),
        read_solution(CaseFiles(InputFile.of(folder / "m0.74.vtu"))),
    )
    for name in ("Pressure", "Mach"):
        assert np.isfinite(found.point_data[name]).all()
        assert error(found.point_data[name], dict(solver.columns)[name]) < 0.08


@needs_samples
def test_an_import_that_finds_no_airfoil_gives_the_other_command(run, tmp_path):
    (tmp_path / "cases.csv").write_text(f"file,alpha,mach\n{SAMPLES}/bump_su2/m0.8.vtu,0,0.8")
    assert "--fields" in run("import cases.csv --out my.nc", status=1)
