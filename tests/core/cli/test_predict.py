import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from msd_core import RefinedModel, load_model, save_model
from msd_core.cli.main import main

ONE = "--alpha 1.3 --mach 0.77 --set thickness=0.14"


@pytest.fixture(scope="module")
def folder(family, tmp_path_factory):
    path = tmp_path_factory.mktemp("predict")
    save_model(RefinedModel().fit(family.train).calibrate(family.train), path / "m.nc")
    (path / "t.csv").write_text("alpha,mach,Thickness\n1.3,0.77,0.14\n5,0.8,0.1\n")
    return path


@pytest.fixture
def expected(folder, monkeypatch):
    monkeypatch.chdir(folder)
    return load_model("m.nc").predict(1.3, 0.77, thickness=0.14)


def modules_loaded_by(command):
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from msd_core.cli.main import main; sys.exit(main())"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, *command.split()])
    return set(printed.decode().splitlines()[-1].split())


@pytest.mark.parametrize("command", ["--version", "--help", "fit --help"])
def test_help_loads_no_numpy(command):
    loaded = modules_loaded_by(command)
    assert "argparse" in loaded and "numpy" not in loaded


@pytest.mark.slow
def test_predict_loads_no_heavy_library(small, tmp_path):
    """With one airfoil. A new shape needs Shapely and SciPy for its mask."""
    save_model(RefinedModel().fit(small.train).calibrate(small.train), tmp_path / "m.nc")
    command = f"predict {tmp_path}/m.nc --alpha 1 --mach 0.8 --out {tmp_path}/p.nc"
    assert main(command.split()) == 0  # compiling needs SciPy
    loaded = modules_loaded_by(command)
    # Numba itself imports SciPy's bare package, to check its version.
    heavy = {"dask", "xarray", "pandas", "sklearn", "scipy.linalg", "scipy.sparse", "shapely"}
    assert "h5py" in loaded and not heavy & loaded


@pytest.mark.slow
def test_fields_carry_the_wall_the_shape_and_units(expected):
    assert main(f"predict m.nc {ONE} --out p.nc".split()) == 0
    assert main(["predict", "m.nc", "--cases", "t.csv", "--out", "many.nc"]) == 0
    one, many = (xr.load_dataset(name, engine="h5netcdf") for name in ("p.nc", "many.nc"))
    xr.testing.assert_equal(many.isel(case=0), one)
    np.testing.assert_array_equal([one.wall_y, one.wall_cp], [expected.wall.y, expected.wall.cp])
    assert many.solid[0].sum() > many.solid[1].sum() and one.wall_x.units == "chord"
    assert all({"units", "long_name"} <= set(each.attrs) for each in many.variables.values())


@pytest.mark.parametrize("flags", [ONE, "--cases t.csv", "--cases t.csv --set thickness=0.14"])
def test_loads_as_csv(expected, flags):
    assert main(f"predict m.nc {flags} --out loads.csv".split()) == 0
    table = pd.read_csv("loads.csv")
    wanted = expected.condition | asdict(expected.loads) | {"extrapolated": False}
    assert table.iloc[0][list(wanted)].to_dict() == pytest.approx(wanted)
    assert (table.drag_band > 0).all() and table.extrapolated[1:].all()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--alpha 1 --mach 0.8 --out p.nc", "thickness is missing. Add --set thickness=VALUE"),
        (f"{ONE} --set flap=1 --out p.nc", "has alpha, mach, thickness"),
        (f"{ONE} --set thickness=0.1 --out p.nc", "once"),
        (f"{ONE} --set flap --out p.nc", "NAME=VALUE"),
        ("--cases t.csv --out p.vtu", "holds one condition"),
        (f"{ONE} --mesh t.csv --out p.nc", "ends in .vtu"),
        (f"{ONE} --mesh t.csv --out p.vtu", "t.csv: "),
        (f"{ONE} --mesh gone.vtu --out p.vtu", "does not exist"),
        ("--cases t.csv --out t.csv", "one of the inputs"),
    ],
)
def test_misuse_gives_one_line(expected, capsys, flags, message):
    assert main(f"predict m.nc {flags}".split()) == 1
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1
