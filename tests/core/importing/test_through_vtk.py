"""OpenFOAM and the other formats that VTK reads for us."""

import meshio
import numpy as np
import pytest

import msd_core as msd
from msd_core import MsdError
from msd_core.meshes.readers import through_vtk
from msd_core.meshes.uploaded_files import UploadedFiles
from msd_core.support.input_file import InputFile
from tests.moving_fronts import circle, error
from tests.openfoam_cases import quad_mesh, write_case
from tests.samples import SAMPLES, needs_samples
from tests.solver_files import flow, o_grid, write

MESH, TIMES = quad_mesh(np.linspace(0, 1.2, 31), np.linspace(0, 1, 25)), (0, 0.1, 0.2)


def water(x, y, time):
    return {"alpha.water": circle(x, y, time, width=0.06), "U": time * np.c_[x, y, 0 * x]}


def check(data):
    assert data.time.values.tolist() == list(TIMES)
    truth = circle(data.x, data.y, data.time, width=0.06).transpose(*data["alpha.water"].dims)
    return error(data["alpha.water"], truth)


@pytest.mark.parametrize("form", [{}, {"is_binary": True}, {"is_gzipped": True}, {"parts": 2}])
def test_every_time_of_a_case_comes_in_as_it_was_written(tmp_path, form):
    case = write_case(tmp_path / "case", *MESH, TIMES, water, **form)
    data = msd.import_fields(case, ["alpha.water", "U"])
    assert check(data) < 1e-5 and data.attrs["fields"] == ["alpha.water", "U:0", "U:1"]


def test_a_moving_mesh_is_followed_from_a_foam_file_in_a_table(tmp_path):
    def moved(nodes, time):
        return nodes + time * 0.4 * np.sin(np.pi * nodes / [1.2, 1])

    write(write_case(tmp_path / "case", *MESH, TIMES, water, moved=moved) / "case.foam", "")
    table = write(tmp_path / "cases.csv", "file,depth\ncase/case.foam,2\n")
    assert check(data := msd.import_fields(table, "alpha.water")) < 0.05 and data.depth[0] == 2


def test_an_airfoil_is_read_at_its_last_time(tmp_path):
    def fields(x, y, time):
        own = flow(np.c_[x, y], 2, 0.6 + time)
        return {"p": own.p, "U": np.c_[own.u, own.v, 0 * x], "rho": own.rho}

    write_case(tmp_path / "run", *o_grid()[:2], (0.1, 0.2), fields)
    dataset = msd.import_cases(write(tmp_path / "cases.csv", "file,alpha,mach\nrun,2,0.8\n"))
    assert np.median(dataset.cases[0].local_mach) == pytest.approx(0.8, abs=0.05)
    assert "the last was read" in " ".join(dataset.notes)


@pytest.mark.parametrize("name", ["constant/polyMesh/faces", "constant/polyMesh/owner", "0.1/U"])
def test_a_broken_case_gives_a_clear_error(tmp_path, name):
    case = write_case(tmp_path / "case", *MESH, TIMES, water, is_binary=True)
    content = (case / name).read_bytes()
    (case / name).write_bytes(content[:300] + b"\x7f" * 400)
    with pytest.raises(MsdError, match=r"OpenFOAM case cannot be read|could not read one field"):
        msd.import_fields(case, "U")


def test_nothing_in_a_case_is_executed_and_a_first_time_may_lack_a_field(tmp_path):
    case, trace = write_case(tmp_path / "case", *MESH, TIMES, water), tmp_path / "ran"
    header = (case / "0" / "U").read_text().partition("dimensions")[0]
    code = f'internalField #codeStream {{ code #{{ system("touch {trace}"); #}}; }};'
    (case / "0" / "U").write_text(header + code)
    data = msd.import_fields(case, "U")
    assert data.sizes["case"] == 2 and "at time = 0: it lacks U" in data.notes
    assert not trace.exists()


def test_xdmf_comes_through_the_same_door(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("run.xdmf", data_format="XML") as writer:
        writer.write_points_cells(np.c_[MESH[0], 0 * MESH[0][:, 0]], [("quad", MESH[1])])
        for time in TIMES:
            writer.write_data(time, {"alpha.water": water(*MESH[0].T, time)["alpha.water"]})
    assert check(msd.import_fields("run.xdmf", "alpha.water")) < 1e-5


def test_ensight_comes_through_the_same_door(tmp_path):
    def block(values):
        return "".join(f"{each:12.5e}\n" for each in values)

    x, y = MESH[0].T
    start = "a\nb\nnode id off\nelement id off\npart\n1\nfluid\nblock\n31 25 1\n"
    write(tmp_path / "mesh.geo", start + block([*x, *y, *(0 * x)]))
    for k, time in enumerate(TIMES):
        values = water(x, y, time)["alpha.water"]
        write(tmp_path / f"water.{k}", "a\npart\n1\nblock\n" + block(values))
    case = write(
        tmp_path / "run.case",
        "FORMAT\ntype: ensight gold\nGEOMETRY\nmodel: mesh.geo\nVARIABLE\n"
        "scalar per node: 1 alpha.water water.*\nTIME\ntime set: 1\nnumber of steps: 3\n"
        "filename start number: 0\nfilename increment: 1\ntime values: 0 0.1 0.2\n",
    )
    data = msd.import_fields(case, "alpha.water")
    assert check(data.assign(time=data.time.round(6))) < 1e-4
    with pytest.raises(MsdError, match="cannot be uploaded"):
        UploadedFiles.of([InputFile.of(case)]).cases()


def test_without_vtk_the_refusal_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setattr(through_vtk, "find_spec", lambda name: None)
    with pytest.raises(MsdError, match=r'-m pip install "vtk'):
        msd.import_fields(write_case(tmp_path / "case", *MESH, TIMES, water), "U")


@needs_samples
@pytest.mark.filterwarnings("ignore:The cases are too far apart")
def test_a_real_dam_break_predicts_its_alternate_times():
    data = msd.import_fields(SAMPLES / "foam_dam", "alpha.water")
    model = msd.FrontModel().fit(data.isel(case=slice(0, None, 2)))
    assert msd.evaluate(model, data.isel(case=slice(1, None, 2))).rel_l2.mean() < 0.24
