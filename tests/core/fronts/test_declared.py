"""What a Dataset or a file of arrays says of itself beats any guess, and units of time are kept."""

import warnings

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr
from scipy import stats

import msd_core as msd
from msd_core import MsdError
from msd_core.fronts.data.reading import cases_of
from tests.moving_fronts import error, step, steps
from tests.openfoam_cases import quad_mesh
from tests.solver_files import write

TIMES, X = np.linspace(0, 0.4, 6), np.linspace(0, 1, 40)


def front(x, time):
    return step(x, time, width=0.08)


def fit(data):
    return msd.FrontModel().fit(data, progress=False)


def ugrid(at, names=("east", "north")):
    nodes, quads = quad_mesh(np.linspace(0, 1, 21), np.linspace(0, 0.3, 5))
    corners = np.r_[quads[:, :3], quads[:, [0, 2, 3]]]
    x = nodes[:, 0] if at == "node" else nodes[corners, 0].mean(axis=1)
    mesh = {"cf_role": "mesh_topology", "node_coordinates": " ".join(names)}
    variables = {
        "mesh": ((), 0, mesh | {"face_node_connectivity": "corners"}),
        "corners": (("n_face", "n_corner"), corners),
        "p": (("time", f"n_{at}"), front(x, TIMES[:, None]), {"mesh": "mesh", "location": at}),
    }
    variables |= {name: ("n_node", each) for name, each in zip(names, nodes.T, strict=True)}
    return xr.Dataset(variables, {"time": TIMES}), x


def with_areas(data, tmp_path):
    sizes = np.linspace(1, 2, data.sizes[along := data.p.dims[1]])
    return data.assign_coords(area=(along, sizes), depth=(along, sizes**2))


def through_a_file(data, tmp_path):
    data.to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    return xr.load_dataset(tmp_path / "a.nc", engine="h5netcdf", decode_coords="all")


def joined(data, tmp_path):
    return xr.concat([data.isel(time=[k]) for k in range(6)], "time", data_vars="all")


@pytest.mark.parametrize("change", [with_areas, through_a_file, joined])
@pytest.mark.parametrize(("at", "names"), [("node", ("u1", "a2")), ("face", ("east", "north"))])
def test_a_ugrid_mesh_gives_the_positions(tmp_path, change, at, names):
    data, x = ugrid(at, names)
    model = fit(change(data, tmp_path))
    assert model.cases_.places.points[:, 0] == pytest.approx(x)
    assert error(model.predict(time=0.2).p, front(x, 0.2)) < 0.05


@pytest.mark.parametrize("others", [("z",), ("y", "z")])
def test_z_in_a_npz_is_space(tmp_path, others):
    lines = dict(zip(others, (np.arange(7.0), np.arange(9.0)), strict=False))
    shape = len(TIMES), *(len(each) for each in lines.values()), len(X)
    p = np.moveaxis(np.broadcast_to(front(X, TIMES[:, None]), (*shape[1:-1], 6, 40)), -2, 0)
    np.savez(tmp_path / "a.npz", p=p, x=X, t=TIMES, **lines)
    data = msd.load_fields(tmp_path / "a.npz")
    assert data.attrs["parameters"] == ["t"] and data.p.dims[1:] == (*others, "x")


@pytest.mark.parametrize("suffix", ["npz", "nc"])
@pytest.mark.parametrize(("name", "along"), [("r", "z"), ("depth", "x"), ("Theta", "x")])
def test_a_position_taken_for_a_parameter_is_named_until_it_is_settled(
    tmp_path, suffix, name, along
):
    lines, path = {"t": TIMES, name: np.linspace(0, 0.2, 9), along: X}, tmp_path / f"a.{suffix}"
    p = front(X + 0.1 * lines[name][:, None], TIMES[:, None, None])
    if suffix == "npz":
        np.savez(path, p=p, **lines)
    else:
        xr.Dataset({"p": (list(lines), p)}, lines).to_netcdf(path, engine="h5netcdf")

    def parameters_and_doubts(**choices):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            names = fit(msd.load_fields(path, **choices)).space_.names
        return names, sum("may be a position" in str(each.message) for each in said)

    assert parameters_and_doubts() == (("t", name), 1)
    assert parameters_and_doubts(parameters=["t", name]) == (("t", name), 0)
    assert parameters_and_doubts(coordinates=[along, name]) == (("t",), 0)


@pytest.mark.parametrize("count", [10, 40])
@pytest.mark.parametrize("indexing", ["xy", "ij"])
def test_a_meshgrid_becomes_vectors_and_says_which_axis_is_which(tmp_path, count, indexing):
    x, time = np.meshgrid(X, times := np.linspace(0, 0.4, count), indexing=indexing)
    scipy.io.savemat(tmp_path / "a.mat", {"X": x, "T": time, "u": front(x, time)})
    model = fit(msd.load_fields(tmp_path / "a.mat"))
    assert error(model.predict(T=times[3]).u, front(X, times[3])) < 1e-4


def test_square_plain_hdf5_warns_and_follows_the_users_choice(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["x"], file["t"], file["u"] = X, X / 3, front(X[:, None], X / 3)
    with pytest.warns(UserWarning, match=r"equally long.*dimensions="):
        msd.load_fields(path)
    model = fit(msd.load_fields(path, dimensions=["x", "t"]))
    assert error(model.predict(t=0.2).u, front(X, 0.2)) < 0.01
    with pytest.raises(MsdError, match="x is chosen for two axes"):
        msd.load_fields(path, dimensions=["x", "x"])


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a.nc"])
def test_a_file_that_is_cut_off_is_to_be_copied_again(tmp_path, name):
    path, arrays = tmp_path / name, {"p": steps().p.values, "t": steps().time.values}
    save = {"npz": lambda: np.savez(path, **arrays), "mat": lambda: scipy.io.savemat(path, arrays)}
    save.get(name[2:], lambda: steps().to_netcdf(path, engine="h5netcdf"))()
    with pytest.raises(MsdError, match="Copy or save it again"):
        msd.load_fields(write(path, path.read_bytes()[:3000]))


def test_octaves_text_and_a_lone_field_get_their_own_remedies(tmp_path):
    with pytest.raises(MsdError, match="save -v7"):
        msd.load_fields(write(tmp_path / "a.mat", "# Created by Octave 8.4\n# name: u\n"))
    np.savez(tmp_path / "a.npz", p=steps().p.values)
    with pytest.raises(MsdError, match=r"holds only p\. Save it again with a vector"):
        msd.load_fields(tmp_path / "a.npz")


def test_a_case_that_is_all_nan_is_named():
    data = steps()
    with pytest.warns(UserWarning, match=r"NaN throughout: time = 0\.12"):
        fit(data.where(data.time != data.time[2]))


def test_zarrs_strings_mark_test_cases():
    labels = np.array(["train"] * 8 + ["test"], np.dtypes.StringDType())
    assert fit(steps().assign(split=("time", labels))).cases_.is_test.sum() == 1


@pytest.mark.parametrize("second", [1e-12, 1e-9, 1e9])
def test_no_result_depends_on_the_unit_of_time(second):
    data = steps()
    model, scaled = fit(data), fit(data.assign_coords(time=data.time * second))
    for time in (0, 0.2, 0.48, 0.49, -0.01):
        ours, theirs = model.predict(time=time), scaled.predict(time=time * second)
        assert ours.extrapolated == theirs.extrapolated and error(theirs.p, ours.p) < 1e-4


def test_durations_keep_their_nanoseconds_and_their_unit(tmp_path):
    data = steps().assign_coords(time=(np.arange(9) * 2000).astype("m8[ns]"))
    model, asked = fit(data), pd.Timedelta(2500, "ns")
    assert model.predict(time=asked).time == pytest.approx(2.5e-6)
    assert model.predict_many(time=[asked]).time[0] == pytest.approx(2.5e-6)
    data.to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    again = msd.load_fields(tmp_path / "a.nc")
    assert again.time.units != "s" and msd.evaluate(model, again).rel_l2.max() < 1e-3
    assert error(model.predict_many(again).p, data.p.values) < 1e-3


@pytest.fixture(scope="module")
def model():
    return fit(steps(heights=(1, 2, 3)))


@pytest.mark.parametrize("heights", [[1.5, 2.5], [1.2, 1.5, 2.5]])
def test_a_dataset_of_conditions_holds_every_combination(model, heights):
    grid = xr.Dataset(coords={"height": heights, "time": [0.1, 0.2]})
    found = model.predict_many(grid)
    assert {*zip(found.height.values, found.time.values, strict=True)} == {
        (height, time) for height in heights for time in (0.1, 0.2)
    }
    assert msd.propagate(model, grid).sizes["draw"] == 2 * len(heights)


def test_a_column_of_weights_is_named(model):
    table = pd.DataFrame({"height": 2, "time": [0.1, 0.2], "w": [0.9, 0.1], "label": ["a", "b"]})
    with pytest.warns(UserWarning, match=r"Not used: w\. A column that weighs the rows"):
        msd.propagate(model, table)


def test_each_value_of_a_list_gets_a_fair_share_of_the_draws(model):
    found = msd.propagate(model, {"height": stats.norm(2, 0.1), "time": [0.1, 0.2]}, draws=64)
    for _, each in found[["height", "time"]].groupby("time"):
        assert each.sizes["draw"] == 32 and each.height.mean() == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    "heights",
    [
        stats.rv_histogram(([3, 1], [1, 2, 3]), density=False),
        stats.rv_discrete(values=([1.5, 2.5], [0.75, 0.25])),
    ],
)
def test_a_distribution_from_data_needs_no_freezing(model, heights):
    found = msd.propagate(model, {"height": heights, "time": 0.2}, draws=32)
    assert found.height.mean() == pytest.approx(1.75, abs=0.02)


@pytest.mark.parametrize("order", [1, -1])
def test_fields_lie_on_the_mesh_that_they_name(order):
    random, meshes = np.random.default_rng(0), []
    for name in ("river", "sea"):
        about = {"cf_role": "mesh_topology", "node_coordinates": f"{name}_a {name}_b"}
        places = {f"{name}_{k}": ("node", random.random(300)) for k in "ab"}
        meshes.append({name: ((), 0, about)} | places)
    data = xr.Dataset({k: v for each in meshes[::order] for k, v in each.items()})
    data["p"] = ("time", "node"), random.random((4, 300)), {"mesh": "sea", "location": "node"}
    places = cases_of(data.assign_coords(time=np.arange(4.0))).places
    assert [each.name for each in places.axes] == ["sea_a", "sea_b"]
