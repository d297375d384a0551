"""Further parameters and differing shapes, from solver files and from arrays."""

import itertools

import numpy as np
import pytest
import xarray as xr

from msd_core import Dataset, MsdError, load_dataset
from msd_core.cli.main import main
from tests.solver_files import conservative, flow, o_grid, table, write
from tests.synthetic import outline, shock_position

IMPORT = ["import", "cases.csv", "--out", "my.nc"]


def write_cases(folder, conditions):
    lines = [",file,alpha,mach,thickness,iterations"]
    for k, (alpha, mach, thickness) in enumerate(conditions):
        nodes = o_grid(around=(119, 139)[k % 2], thickness=thickness)[0]
        solution = flow(nodes, alpha, mach, 3 * (thickness - 0.12))
        write(folder / f"{k}.csv", table(conservative(solution)))
        lines.append(f"{k},{k}.csv,{alpha},{mach},{thickness},{900 + k}")
    write(folder / "cases.csv", "\n".join(lines))


@pytest.mark.slow
def test_from_solver_files_of_several_shapes_to_a_prediction(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_cases(tmp_path, itertools.product((0, 2), (0.74, 0.77, 0.8), (0.09, 0.12, 0.15)))
    assert main([*IMPORT, "--parameters", "thickness"]) == 0
    printed = capsys.readouterr().out
    assert "Left out the numeric columns iterations." in printed
    assert "thickness from 0.09 to 0.15" in printed
    for k, case in enumerate(load_dataset("my.nc").cases):
        exact = outline((60, 70)[k % 2], case.parameters["thickness"])
        np.testing.assert_allclose(case.airfoil, exact, atol=1e-6)
    for command in (
        "fit --data my.nc --grid 80 --model refined --out m.nc",
        "predict m.nc --alpha 1 --mach 0.78 --set thickness=0.135 --out p.nc",
        "decompose --data my.nc --grid 80 --alpha 2 --mach 0.8 --set thickness=0.15 --out d.nc",
    ):
        assert main(command.split()) == 0
    assert xr.load_dataset("d.nc", engine="h5netcdf").thickness == 0.15
    file = xr.load_dataset("p.nc", engine="h5netcdf")
    assert np.ptp(file.wall_y.values) == pytest.approx(0.135, abs=5e-4)
    upper = file.isel(wall=((file.wall_y > 0) & (file.wall_x > 0.2)).values)
    shock = upper.wall_x[np.gradient(upper.wall_cp, upper.wall_x).argmax()]
    assert shock == pytest.approx(shock_position(1, 0.78, 0.06) + 3 * 0.015, abs=0.025)


@pytest.mark.parametrize(
    ("second", "flags", "message"),
    [
        ((1, 0.8, 0.15), [], "no parameter explains"),
        ((2, 0.8, 0.15), [], "with --parameters thickness iterations"),
        ((1, 0.8, 0.15), ["--parameters", "camber"], "column 'camber' is missing"),
        ((1, 0.8, 0.15), ["--parameters", "sigma"], "is taken"),
    ],
)
def test_unexplained_shapes_are_refused(tmp_path, monkeypatch, capsys, second, flags, message):
    monkeypatch.chdir(tmp_path)
    write_cases(tmp_path, [(2, 0.8, 0.09), second])
    assert main([*IMPORT, *flags]) == 1
    assert message in capsys.readouterr().err


NODES, MACHS = o_grid()[0], [0.74, 0.77, 0.8]
FLOWS = [flow(NODES, 2, mach) for mach in MACHS]
ARRAYS = {"alpha": 2, "mach": MACHS, "points": 0.3 * NODES + 1} | {
    name: np.array([getattr(each, member) for each in FLOWS])
    for name, member in {"pressure": "p", "density": "rho", "u": "u", "v": "v"}.items()
}


def test_arrays_in_si_units_are_normalized_and_a_diverged_case_is_dropped():
    pressure = ARRAYS["pressure"] * [[1], [np.nan], [1]]
    dataset = Dataset.from_arrays(
        **ARRAYS | {"pressure": pressure},
        parameters={"reynolds": [1e6, 2e6, 3e6]},
        split=["train", "train", "test"],
    )
    last = dataset.cases[1]
    assert (last.condition, last.is_test) == ({"alpha": 2, "mach": 0.8, "reynolds": 3e6}, True)
    np.testing.assert_allclose(last.points, NODES, atol=1e-3)
    np.testing.assert_allclose(last.cp, FLOWS[2].cp, atol=2e-3)
    assert "Dropped case 1" in dataset.notes[-1] and not dataset.has_shapes


def test_arrays_may_have_a_mesh_and_an_outline_each():
    shapes = {0.09: 79, 0.15: 99}
    meshes = [o_grid(around=around, thickness=thickness)[0] for thickness, around in shapes.items()]
    flows = [flow(each) for each in meshes]
    dataset = Dataset.from_arrays(
        *(2, 0.8),
        points=meshes,
        airfoil=[outline(around // 2 + 1, thickness) for thickness, around in shapes.items()],
        parameters={"thickness": list(shapes)},
        cp=[each.cp for each in flows],
        u=[each.u / each.speed for each in flows],
        v=[each.v / each.speed for each in flows],
        local_mach=[each.mach for each in flows],
    )
    assert [np.ptp(case.airfoil[:, 1]) for case in dataset.cases] == pytest.approx(
        list(shapes), 0.01
    )
    np.testing.assert_allclose(dataset.cases[1].cp, flows[1].cp, atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mach": [0.74, 0.77]}, "for each of the 2 cases"),
        ({"mach": [0.5, 0.6, 0.7]}, "Mach"),
        ({"mach": 0.8, "alpha": [2, 2, 2]}, "duplicate conditions"),
        ({"alpha": "high"}, "alpha must hold numbers"),
        ({"points": NODES.T}, r"\(point, 2\)"),
        ({"points": NODES[1:]}, "one value for each"),
        ({"rho": 1}, "no flow variable 'rho'"),
        ({"split": ["train"]}, "one for each"),
        ({"split": 0.2}, "one for each"),
        ({"parameters": [1, 2, 3]}, "name"),
        ({"alpha": [], "mach": []}, "is no case"),
        ({"u": [[1, 2], [1], [[1], 2]]}, "u must hold numbers"),
        ({"u": [[[1], 2], [1], [1]]}, "u must hold numbers"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arrays_are_explained(changes, message):
    with pytest.raises(MsdError, match=message):
        Dataset.from_arrays(**ARRAYS | changes)
