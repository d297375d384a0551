import json

import numpy as np
import pytest
import xarray as xr

from msd_core import Grid, PaperModel, evaluate, load_dataset, to_grid
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.cli.main import main


@pytest.mark.slow
def test_decompose_writes_the_promised_fields(tmp_path, capsys):
    assert main(["decompose", "--alpha", "2.1", "--mach", "0.86", "--out", f"{tmp_path}/d.nc"]) == 0
    assert "α = 2.00°, M∞ = 0.860" in capsys.readouterr().out
    file = xr.load_dataset(tmp_path / "d.nc", engine="h5netcdf")
    plain = [
        "cp",
        "cp_mollified",
        "cp_sharp",
        "weight",
        "indicator",
        "u",
        "v",
        "local_mach",
        "solid",
    ]
    expected = dict.fromkeys(plain, ("y", "x"))
    expected |= dict.fromkeys(["cp_sharp_sector", "weight_sector"], ("sector", "y", "x"))
    assert {name: file[name].dims for name in file} == expected
    assert all(np.isfinite(file[name]).all() for name in file)
    np.testing.assert_allclose(
        file.cp, file.cp_mollified + file.cp_sharp_sector.sum("sector"), atol=1e-13
    )
    np.testing.assert_allclose(file.weight, file.weight_sector.sum("sector"), atol=1e-13)
    assert np.abs(file.cp_sharp).max() > 0.1


@pytest.mark.slow
def test_evaluate_prints_json_alone_and_obeys_its_flags(small_file, capsys):
    flags = ["--data", str(small_file), "--grid", "60", "--sigma", "0.1", "--s0", "1/10"]
    assert main(["evaluate", "--json", *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert list(printed) == [*MODELS, "spline"]
    snapshots = to_grid(load_dataset(small_file), Grid(60, 60))
    model = PaperModel(sigma=0.1, s0=0.1).fit(snapshots.train)
    assert list(printed["paper"]) == ["train", "test"]
    for subset, means in printed["paper"].items():
        scores = evaluate(model, getattr(snapshots, subset))
        assert means == pytest.approx(scores.means() | scores.solver_means())
    assert main(["evaluate", *flags]) == 0
    assert f"{printed['paper']['test']['rel_l2']:.4f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("evaluate --sigma -1", "sigma must be a number from"),
        ("evaluate --sigma nan", "sigma must be a number from"),
        ("evaluate --s0 0.9", "Lower s0 or raise s1"),
        ("evaluate --aligned-nodes 10.5", "whole number"),
        ("evaluate --grid 100000", "nodes on each side"),
        ("evaluate --data missing.nc", "missing.nc does not exist"),
        ("serve --data missing.nc --no-browser", "missing.nc does not exist"),
        ("serve --port 99999", "Choose another with --port"),
        ("decompose --alpha 1 --mach 0.8 --out no/folder.nc", "does not exist"),
        ("decompose --alpha 1 --mach 0.8 --out a.nc --data a.nc", "one of the inputs"),
    ],
)
def test_bad_input_gives_one_line_and_a_failure(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 1
    output = capsys.readouterr()
    assert output.out == ""
    assert message in output.err and output.err.count("\n") == 1
