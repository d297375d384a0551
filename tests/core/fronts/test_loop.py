"""The loop with the solver: suggested cases, appended ones, and results as .vtu."""

import gc
import re
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import msd_core as msd
from msd_core.cli.main import main
from msd_core.fronts.registration import frames
from msd_core.meshes.readers.files import SolverFile
from tests.large_fields import blast

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PAGE = (Path(__file__).parents[3] / "docs" / "loop.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MSD_CACHE_DIR", str(tmp_path / "cache"))


def run(command):
    assert main(command.split()) == 0


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.S)[1]


def test_the_manuals_loop_lowers_the_error_and_a_prediction_saves_steps(monkeypatch, capsys):
    def steps_of(command):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", command.split()[1:])
        runpy.run_path("solver.py")
        return int(capsys.readouterr().out.split()[-2])

    def error():
        model, misses = msd.load_model("model.nc"), []
        for b, k in np.random.default_rng(0).uniform([0.8, 0.5], [1.2, 0.8], (20, 2)):
            u = model.predict(b=b, k=k).u
            exact = np.where(u.x < (1 - b + k) / (2 * k), 1 - k * u.x, k * (1 - u.x) - b)
            misses.append(float(abs(u - exact).mean()))
        return np.mean(misses)

    Path("solver.py").write_text(block("python"), "utf-8")
    Path("cases.csv").write_text(block("text"))
    errors, steps = [], []
    for command in filter(None, block("sh").splitlines()):
        if command.startswith("python"):
            steps.append(steps_of(command))
        else:
            run(command.removeprefix("msd"))
            errors += [error()] if command.startswith("msd fit") else []
    assert errors[1] < 0.8 * errors[0]
    assert steps[1] < steps_of("python solver.py next.csv") / 2
    assert list(pd.read_csv("next.csv").file) == [f"case-{k}.csv" for k in range(7, 11)]


def write_runs(table, times, shape=(24, 30), extent=1.0):
    """Write a CSV file with p and a vector for each time, and the table that lists them."""
    y, x = np.meshgrid(*(np.linspace(0, extent, count) for count in shape), indexing="ij")
    for time in times:
        p = np.tanh((0.2 + 0.6 * time - x - 0.1 * y) / 0.06)
        columns = {"r": x, "y": y, "p": p, "U:0": 2 * p, "U:1": y - p, "U:2": 0 * p}
        pd.DataFrame({k: v.ravel() for k, v in columns.items()}).to_csv(f"{time}.csv", index=False)
    pd.DataFrame({"file": [f"{time}.csv" for time in times], "time": times}).to_csv(
        table, index=False
    )


TIMES = [0.0, 0.1, 0.2, 0.3, 0.5, 0.6, 0.7]
IMPORT = "--fields p U --map x=r --out"


@pytest.mark.parametrize("suffix", ["nc", "zarr"])
def test_appending_gives_the_set_of_all_and_a_refit_registers_only_new_pairs(suffix, monkeypatch):
    write_runs("first.csv", TIMES)
    write_runs("more.csv", [0.4, 0.8])
    run(f"import first.csv {IMPORT} data.{suffix}")
    calls, match = [], frames.match
    monkeypatch.setattr(frames, "match", lambda *a: calls.append(1) or match(*a))
    monkeypatch.setattr("msd_core.study.base.Study.complete_model", _without_error_bars)
    run(fit := f"fit --data data.{suffix} --out model.{suffix}")
    assert len(calls) == 6
    run(f"import more.csv --append data.{suffix}")
    run(fit)
    assert len(calls) == 6 + 3
    data = msd.load_fields(f"data.{suffix}")
    assert list(data.time.values) == [*TIMES, 0.4, 0.8] and set(data.split.values) == {"train"}
    np.testing.assert_allclose(
        data["U:1"][-1].values.ravel(), pd.read_csv("0.8.csv")["U:1"], atol=1e-6
    )
    assert "U:2" not in data
    anew = msd.FrontModel().fit(data.compute()).predict(time=0.45)
    np.testing.assert_allclose(
        msd.load_model(f"model.{suffix}").predict(time=0.45).p, anew.p, atol=1e-6
    )


def _without_error_bars(study, name, settings):
    """The folds have pairs of their own, which would be counted too."""
    return study.model(name, settings), ""


@pytest.mark.parametrize("suffix", ["nc", "zarr"])
@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([0.9, 0.3], {}, "has the case time = 0.3 already"),
        ([0.9], {"extent": 0.5}, "uncovered"),
        ([0.9, "gone"], {}, "gone.csv"),
    ],
)
def test_a_refused_addition_changes_nothing(suffix, times, options, message, capsys):
    write_runs("first.csv", TIMES)
    run(f"import first.csv {IMPORT} data.{suffix}")
    before = msd.load_fields(f"data.{suffix}").compute()
    write_runs("more.csv", [each for each in times if each != "gone"], **options)
    with Path("more.csv").open("a") as table:
        table.write("gone.csv,2\n" if "gone" in times else "")
    assert main(f"import more.csv --append data.{suffix}".split()) == 1
    assert message in capsys.readouterr().err
    xr.testing.assert_identical(msd.load_fields(f"data.{suffix}").compute(), before)
    assert not list(Path().glob(".*"))


def test_a_case_on_another_mesh_is_interpolated_onto_a_users_own_set(capsys):
    time, x = np.linspace(0.1, 0.5, 5), np.linspace(0, 1, 80)
    values = [blast((80,), 1, each) for each in time]
    data = xr.Dataset({"p": (("time", "x"), values, {"units": "Pa"})}, {"time": time, "x": x})
    data = data.assign(label=("time", list("abcde")), residual=("time", time / 100))
    data.assign_attrs(fields="p", parameters="time").to_netcdf("data.nc", engine="h5netcdf")
    pd.DataFrame({"x": (fine := np.linspace(0, 1, 301)), "p": 2 - fine}).to_csv(
        "a.csv", index=False
    )
    Path("more.csv").write_text("file,time\na.csv,0.6")
    run("import more.csv --append data.nc")
    notes = capsys.readouterr().out
    assert "interpolated onto the set's points" in notes and "no label, residual" in notes
    whole = msd.load_fields("data.nc")
    np.testing.assert_allclose(whole.p, [*values, 2 - x], atol=1e-6)
    assert whole.p.units == "Pa" and whole.time[-1] == 0.6


@pytest.mark.parametrize("shape", [(60,), (30, 20)])
def test_a_larger_mesh_is_cut_with_a_note_and_other_units_are_refused(shape, capsys):
    def listed(name, times, length):
        for time in times:
            places = np.meshgrid(*(np.linspace(0, length, count) for count in shape))
            table = pd.DataFrame(dict(zip("xy", map(np.ravel, places), strict=False)))
            table.assign(p=np.tanh((table.x - time) / 0.1)).to_csv(f"{time}.csv", index=False)
        Path(name).write_text("file,time\n" + "".join(f"{t}.csv,{t}\n" for t in times))
        return name

    run(f"import {listed('cases.csv', [0.2, 0.3, 0.4, 0.5], 1)} --fields p --out data.nc")
    before = Path("data.nc").read_bytes()
    assert main(["import", listed("more.csv", [0.6], 1000), "--append", "data.nc"]) == 1
    assert "in the same units" in capsys.readouterr().err
    assert Path("data.nc").read_bytes() == before
    run(f"import {listed('more.csv', [0.6], 1.5)} --append data.nc")
    assert "Left out what lies beyond the set's points" in capsys.readouterr().out
    listed("more.csv", [0.5], 1000)  # in place of a file of the first table
    with pytest.warns(UserWarning, match="one unit of length"):
        msd.FrontModel().fit(msd.import_fields("cases.csv", "p"))


def test_an_airfoil_goes_round_the_loop_too(small_file, capsys):
    shutil.copy(small_file, "data.nc")
    run("fit --data data.nc --model refined --grid 50 --out model.nc")
    run("next model.nc --count 2 --out next.csv")
    assert list(pd.read_csv("next.csv")) == ["file", "alpha", "mach"]
    run("predict model.nc --alpha 1 --mach 0.75 --out cp.vtu")
    grid, arrays = read_vtu("cp.vtu")
    np.testing.assert_allclose(arrays["cp"], msd.load_model("model.nc").predict(1, 0.75).cp.ravel())
    assert grid.GetNumberOfCells() == 49**2
    whole = msd.load_dataset()
    msd.save_dataset(msd.Dataset(whole.cases[:3], whole.airfoil), "three.nc")
    columns = np.c_[(case := whole.cases[40]).points, case.cp, case.u, case.v, case.local_mach]
    np.savetxt("run.csv", columns, delimiter=",", header="x,y,cp,u,v,mach", comments="")
    Path("more.csv").write_text(f"file,alpha,mach\nrun.csv,{case.alpha},{case.mach}")
    run("import more.csv --append three.nc")
    assert [each.label for each in msd.load_dataset("three.nc").cases][3:] == [case.label]
    assert main(["import", "more.csv", "--append", "three.nc"]) == 1
    assert "already" in capsys.readouterr().err


def read_vtu(path):
    """Return the grid as VTK reads it, with its cells' sizes, and its arrays by name."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    (reader := vtkXMLUnstructuredGridReader()).SetFileName(str(path))
    (sizes := vtkCellSizeFilter()).SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    both = grid.GetPointData(), grid.GetCellData()
    arrays = (each.GetArray(k) for each in both for k in range(each.GetNumberOfArrays()))
    found = {each.GetName(): vtk_to_numpy(each) for each in arrays}
    return grid, found | {"points": vtk_to_numpy(grid.GetPoints().GetData())}


@pytest.mark.parametrize(
    ("axes", "size"), [("x", "Length"), ("xy", "Area"), ("zyx", "Volume"), ("xyz", "Volume")]
)
def test_vtk_reads_predictions_and_statistics_on_the_models_own_grid(axes, size):
    lines = {name: np.linspace(0, k + 1, 12 + k) for k, name in enumerate(sorted(axes))}
    data = xr.Dataset(coords={"time": np.arange(4.0), **lines})
    place = sum(10**k * data[name] for k, name in enumerate(sorted(axes)))
    place = (place + data.time).transpose("time", *axes)
    data = data.assign({"p": place, "U:0": 2 * place, "U:1": -place})
    msd.save_model(msd.FrontModel().fit(data), "model.nc")
    run("predict model.nc --set time=1 --out p.vtu")
    _, arrays = read_vtu("p.vtu")
    exact = arrays["points"] @ [1, 10, 100] + 1
    np.testing.assert_allclose(arrays["p"], exact, atol=1e-3)
    np.testing.assert_allclose(arrays["U"], exact[:, None] * [2, -1, 0], atol=1e-3)
    assert arrays[size].min() > 0 and "U:0" not in arrays
    assert arrays[size].sum() == pytest.approx(np.prod([each[-1] for each in lines.values()]))
    run("propagate model.nc --uniform time=1,2 --draws 8 --out s.vtu")
    _, arrays = read_vtu("s.vtu")
    assert arrays["U_mean"].shape == arrays["U_quantile_0.95"].shape == (len(exact), 3)
    np.testing.assert_allclose(arrays["p_mean"], exact + 0.5, atol=0.3)


@pytest.mark.slow
def test_vtk_reads_a_wings_own_surface():
    data = msd.load_fields("wing")
    model = msd.FrontModel().fit(data.sel(case=(data.split == "train") & (data.alpha < 2.5)))
    msd.save_model(model, "model.nc")
    run("predict model.nc --alpha 1 --mach 0.8 --out cp.vtu")
    _, arrays = read_vtu("cp.vtu")
    np.testing.assert_allclose(arrays["cp"], model.predict(alpha=1, mach=0.8).cp.values.ravel())
    assert 1.5 < arrays["Area"].sum() / (data.x.max() * data.y.max() / 2) < 4


def test_an_import_lets_go_of_each_file_without_the_garbage_collector():
    write_runs("first.csv", TIMES)
    gc.collect()
    gc.disable()
    try:
        run(f"import first.csv {IMPORT} data.zarr")
        assert sum(isinstance(each, SolverFile) for each in gc.get_objects()) == 0
    finally:
        gc.enable()
