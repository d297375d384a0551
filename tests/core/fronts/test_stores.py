"""Data and models that stay on disk, against the same ones in memory."""

import errno
import json
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
from scipy import stats

import msd_core as msd
from msd_core.cli.main import main
from msd_core.fronts.files.field_store import write_field_store
from msd_core.fronts.registration import frames
from msd_core.stored import store, zarr_arrays
from tests.large_fields import blast, blasts

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FIXTURES = Path(__file__).parents[2] / "fixtures"
AT = {"energy": 1.3, "time": 0.45}


def line(times=5):
    return blasts((120,), [1, 1.5, 2, 2.5], np.linspace(0.1, 0.7, times))


def ring():
    """A wave that keeps its total, wraps round, and has two cases so close that they merge."""
    time, x = np.r_[np.linspace(0, 0.8, 9), 0.4001], np.arange(90) / 90
    wave = np.tanh(8 * np.sin(2 * np.pi * (x - time[:, None])))
    return xr.Dataset({"p": (("time", "x"), wave)}, {"time": time, "x": ("x", x, {"period": 1})})


def plane_with_solid():
    data = blasts((40, 50), [1, 2], np.linspace(0.1, 0.7, 4))
    data["q"] = data.p.isel(x=slice(None, None, -1)).variable  # fronts of its own
    return data.assign({name: data[name].where((data.x > 0.2) | (data.y < 0.8)) for name in "pq"})


def moving_solid():
    data = line()
    return data.assign(p=data.p.where(data.x > 0.1 * data.time + 0.02 * data.energy))


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """A folder with data.zarr, and the model.zarr that `msd fit` makes of it."""
    folder = tmp_path_factory.mktemp("stores")
    write_field_store(line(), folder / "data.zarr")
    assert main(f"fit --data {folder}/data.zarr --out {folder}/model.zarr".split()) == 0
    return folder


@pytest.fixture
def copies(stores, tmp_path, monkeypatch):
    shutil.copytree(stores, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def in_memory():
    return msd.FrontModel().fit(line().compute()).calibrate()


def check_same(model, other, **condition):
    ours, theirs = (each.predict(**condition or AT) for each in (model, other))
    for name in theirs.data_vars:
        np.testing.assert_allclose(ours[name], theirs[name], atol=1e-6)


@pytest.mark.parametrize("make", [ring, plane_with_solid, moving_solid])
def test_a_store_predicts_what_memory_does(make, tmp_path):
    data = make()
    at = {name: value for name, value in AT.items() if name in data.variables}
    usual = msd.FrontModel().fit(data.compute())
    fitted = msd.FrontModel().fit(data, store=tmp_path / "fitted.zarr")
    msd.save_model(usual, tmp_path / "saved.zarr")
    msd.save_model(fitted, tmp_path / "file.nc")
    loaded = [msd.load_model(tmp_path / name) for name in ("fitted.zarr", "saved.zarr", "file.nc")]
    for model in (fitted, *loaded):
        check_same(model, usual, **at)
    assert repr(fitted) == repr(usual) and ("conserve" in repr(usual)) == (make is ring)


def test_files_that_each_repeat_their_mesh_are_read_lazily(tmp_path, in_memory):
    data = line().rename(x="point")
    data = data.assign(x=("point", data.point.values)).drop_vars("point")
    for case in range(data.sizes["case"]):
        data.isel(case=[case]).to_netcdf(tmp_path / f"{case:02}.nc", engine="h5netcdf")
    options = {"combine": "nested", "concat_dim": "case", "data_vars": "all", "engine": "h5netcdf"}
    with xr.open_mfdataset(sorted(tmp_path.glob("*.nc")), **options) as lazy:
        model = msd.FrontModel().fit(lazy, "p", ["energy", "time"], store=tmp_path / "model.zarr")
    check_same(model, in_memory)


def test_every_question_has_the_same_answer_from_a_store(stores, in_memory):
    unseen = blasts((120,), [1.2, 2.2], [0.3, 0.5])
    taps = {"x": np.linspace(0, 1, 120)[::3], "p": blast((120,), **AT)[::3]}
    answers = []
    for model in (msd.load_model(stores / "model.zarr"), in_memory):
        spread = msd.propagate(model, {"energy": stats.norm(1.5, 0.1), "time": 0.4}, draws=8)
        found = [
            msd.evaluate(model, unseen).rel_l2,
            model.band(model.predict(**AT)).p,
            spread.p_std,
        ]
        found.append([msd.match(model, taps).condition[name] for name in AT])
        answers.append(np.concatenate(found))
    np.testing.assert_allclose(*answers, rtol=1e-2, atol=1e-5)
    assert answers[0][-2:] == pytest.approx(list(AT.values()), abs=0.03)


def test_a_slice_and_probes_read_a_part_of_a_volume(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_CACHED_ROW", 0)
    monkeypatch.setattr(store, "tiles_of", lambda lattice: (12, 12, 12))
    data = blasts((36, 34, 32), [1.0], np.linspace(0.3, 0.5, 4))
    model, asked = msd.FrontModel().fit(data, store=tmp_path / "model.zarr"), []
    read = zarr_arrays.WholeStore.get
    monkeypatch.setattr(
        zarr_arrays.WholeStore, "get", lambda *a, **k: asked.append(1) or read(*a, **k)
    )
    whole = model.predict(time=0.42).p
    shares, count = [], len(asked)
    plane = {"x": data.x.values, "y": data.y.values[:, None], "z": data.z.values[17]}
    for places in (plane, {"x": [0.47, 0.1], "y": [0.3, 0.9], "z": [0.2, 0.05]}):
        asked.clear()
        found = model.predict_at(places, time=0.42)
        wanted = whole.interp({name: found[name].variable for name in "xyz"})
        np.testing.assert_allclose(found.p, wanted, atol=1e-9)
        shares.append(len(asked) / count)
    assert max(shares) < 0.6
    assert np.isnan(model.predict_at({"x": 2, "y": 0, "z": 0}, time=0.42).p)
    with pytest.raises(msd.MsdError, match="x, y, z"):
        model.predict_at({"x": 0}, time=0.42)


@pytest.fixture
def registered(monkeypatch):
    """A list that grows by one for each pair that is registered."""
    calls, match = [], frames.match
    monkeypatch.setattr(frames, "match", lambda *a: calls.append(1) or match(*a))
    return calls


@pytest.mark.parametrize("writes", [0, 30, 90, 170])
def test_a_full_disk_leaves_the_earlier_model_and_the_fit_resumes(
    copies, writes, in_memory, registered, monkeypatch
):
    other, write = line(6), store.write_array
    left = iter(range(writes))

    def fill_up(*arguments):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, "")
        write(*arguments)

    with monkeypatch.context() as patch, pytest.raises(msd.MsdError, match=r"No space.*whole"):
        patch.setattr(store, "write_array", fill_up)
        msd.FrontModel().fit(other, store="model.zarr")
    check_same(msd.load_model("model.zarr"), in_memory)
    msd.FrontModel().fit(other, store="model.zarr")
    pairs = len(
        np.unique(
            np.sort(msd.load_model("model.zarr").parts_.registration.neighbourhood.pairs), axis=0
        )
    )
    assert pairs <= len(registered) <= pairs + 8  # each thread may lose the pair in its hands
    check_same(msd.load_model("model.zarr"), msd.FrontModel().fit(other.compute()))


@pytest.mark.slow
def test_a_killed_fit_is_refused_by_name_and_then_resumes(copies, in_memory):
    command = ["fit", "--data", "data.zarr", "--out", "new.zarr"]
    with subprocess.Popen([sys.executable, "-m", "msd_core", *command]) as fit:
        while len(list(Path().glob("new.zarr/matches-*"))) < 10:
            assert fit.poll() is None
            time.sleep(0.005)
        fit.kill()
    with pytest.raises(msd.MsdError, match=r"new\.zarr is unfinished"):
        msd.load_model("new.zarr")
    done = {each: each.stat().st_mtime_ns for each in Path().glob("new.zarr/matches-*/zarr.json")}
    assert main(command) == 0
    assert all(each.stat().st_mtime_ns == when for each, when in done.items())
    assert not list(Path("new.zarr").glob(".*"))
    check_same(msd.load_model("new.zarr"), in_memory)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_model(copies, in_memory):
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address=None, silence_logs=100, **options) as cluster:

        def lose_one(task, fraction):
            if task == "Following the fronts" and fraction and not lost:
                lost.append(psutil.Process(cluster.workers[0].pid))
                lost[0].kill()

        lost, data = [], msd.load_fields("data.zarr")
        how = {"store": "new.zarr", "scheduler": cluster.scheduler_address}
        msd.FrontModel().fit(data, progress=lose_one, **how)
        cluster.wait_for_workers(2)  # or closing would meet its restart
    assert lost
    check_same(msd.load_model("new.zarr"), in_memory)


def a_chunk(store_name, pattern):
    return next(each for each in sorted(Path(store_name).glob(pattern)) if each.is_file())


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


DAMAGES = {
    "removed": Path.unlink,
    "emptied": lambda path: path.write_bytes(b""),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-9]),
    "flipped": flip,
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("part", ["parts-*-0/c/**/*", "conditions-*/c/**/*", "zarr.json"])
def test_a_damaged_model_is_refused_by_name(copies, part, damage):
    DAMAGES[damage](a_chunk("model.zarr", part))
    with pytest.raises(msd.MsdError, match=r"model\.zarr.*damaged"):
        msd.load_model("model.zarr").predict(**AT)


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("part", ["p/c/3/*", "time/c/*", "energy/zarr.json"])
def test_damaged_data_is_refused_by_name(copies, part, damage, capsys):
    DAMAGES[damage](a_chunk("data.zarr", part))
    assert main(["fit", "--data", "data.zarr", "--out", "new.zarr"]) == 1
    assert "data.zarr" in (message := capsys.readouterr().err) and "damaged" in message


def test_a_foreign_store_may_lack_chunks_but_not_in_silence(tmp_path):
    encoding = {"p": {"fill_value": 0.0}}
    line().to_zarr(tmp_path / "theirs.zarr", encoding=encoding, consolidated=False)
    a_chunk(tmp_path / "theirs.zarr", "p/c/3/*").unlink()
    with pytest.warns(UserWarning, match="Some chunks of p are not in"):
        msd.load_fields(tmp_path / "theirs.zarr")


@pytest.mark.parametrize("file", ["x/.zarray", ".zmetadata"])
def test_a_store_that_would_unpickle_is_not_opened(tmp_path, file):
    line().to_zarr(path := tmp_path / "old.zarr", zarr_format=2, consolidated=True)
    assert msd.load_fields(path).p.shape == (20, 120)
    text = (path / file).read_text()
    (path / file).write_text(text.replace('"filters": null', '"filters": [{"id": "pickle"}]'))
    with pytest.raises(msd.MsdError, match="might run code"):
        msd.load_fields(path)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit --data data.zarr --out data.zarr", "no model store of ours"),
        ("fit --data model.zarr --out new.zarr", "holds a model"),
        ("fit --out new.zarr", "without an airfoil"),
        ("fit --data data.zarr --out m.nc --scheduler tcp://127.0.0.1:1", "ends in .zarr"),
        ("predict data.zarr --set time=1 --out p.nc", "holds fields"),
        ("predict gone.zarr --set time=1 --out p.nc", "does not exist"),
        ("import t.csv --fields p --out model.zarr", "t.csv"),
    ],
)
def test_a_store_in_the_wrong_place_is_named(copies, command, message, capsys):
    before = sorted(Path().rglob("*"))
    assert main(command.split()) == 1
    assert message in capsys.readouterr().err and sorted(Path().rglob("*")) == before


def test_a_later_version_and_a_missing_extra_say_what_to_do(copies):
    hidden = "import sys; sys.modules['zarr'] = None; from msd_core.cli.main import main; main()"
    command = [sys.executable, "-c", hidden, *["fit", "--data", "data.zarr", "--out", "new.zarr"]]
    assert "'.[zarr]'" in subprocess.run(command, capture_output=True, text=True).stderr
    for name, read in (("model.zarr", msd.load_model), ("data.zarr", msd.load_fields)):
        group = json.loads((path := Path(name, "zarr.json")).read_text())
        group["attributes"]["msd_store_version"] = 2
        path.write_text(json.dumps(group))
        with pytest.raises(msd.MsdError, match="Upgrade"):
            read(name)


@pytest.mark.parametrize(
    ("shape", "cases", "is_moving", "has_store", "message"),
    [
        ((160, 160, 160), 9, False, False, r"nodes are beyond.*\.zarr"),
        ((1000, 1000), 300, False, False, r"values are beyond.*\.zarr"),
        ((2000, 2000), 50, True, False, r"nodes are beyond.*\.zarr"),
        ((400, 400, 400), 9, False, True, "nodes are beyond.*Coarsen"),
        ((1000, 1000), 300, True, True, "differs between the cases"),
    ],
)
def test_too_much_is_refused_before_it_is_read(
    shape, cases, is_moving, has_store, message, tmp_path
):
    import dask.array

    def block(block_id):
        read.append(block_id)
        return np.full((1, *shape), block_id[0], "f4")

    read, axes = [], ("case", *("kji" if is_moving else "zyx")[-len(shape) :])
    meta = np.empty((0,) * len(axes), "f4")
    array = dask.array.map_blocks(block, chunks=((1,) * cases, *shape), meta=meta)
    data = xr.Dataset({"p": (axes, array), "time": ("case", np.arange(cases))})
    if is_moving:
        line = np.arange(shape[0], dtype="f4")
        data = data.assign_coords(x=(axes, array + line), y=(axes, array + line[:, None]))
    with pytest.raises(msd.MsdError, match=message):
        msd.FrontModel().fit(data, store=tmp_path / "model.zarr" if has_store else None)
    assert len(read) <= 8


def test_the_stores_of_version_1_still_open(tmp_path):
    shutil.unpack_archive(FIXTURES / "stores-v1.zip", tmp_path)
    data, model = msd.load_fields(tmp_path / "data.zarr"), msd.load_model(tmp_path / "model.zarr")
    np.testing.assert_allclose(
        data.p[5], blast((60,), float(data.energy[5]), float(data.time[5])), 1e-6
    )
    with xr.open_dataset(tmp_path / "prediction.nc", engine="h5netcdf") as then:
        now = model.predict(**AT)
        np.testing.assert_allclose(now.p, then.p, atol=1e-9)
        np.testing.assert_allclose(model.band(now).p, then.p_band, atol=1e-6)


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "large-data.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    write_field_store(blasts((16, 16, 16), [1.0], np.linspace(0.3, 0.7, 4)), "big.zarr")
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names := {})
    assert names["plane"].p.shape == (100, 100) and names["plane"].p.notnull().all()


@pytest.mark.parametrize(
    "command",
    [
        "evaluate --data data.zarr",
        "decompose --data data.zarr --set energy=1 --set time=0.1 --out parts.nc",
        "report --data data.zarr --out report.html",
        "fit --data data.zarr --out model.nc",
        "next model.zarr --out next.csv",
        "propagate model.zarr --set energy=2 --uniform time=0.2,0.4 --draws 4 --out s.nc",
    ],
)
def test_the_other_commands_take_a_store(copies, command):
    before = sorted(Path().glob("*.zarr/**/*"))
    assert main(command.split()) == 0
    assert sorted(Path().glob("*.zarr/**/*")) == before


def test_a_store_keeps_the_order_of_its_parameters(tmp_path):
    names = ["time", "energy", "b", "a", "c"]
    data = line().assign({name: line().time for name in names[2:]})[["p", *names]]
    write_field_store(data, tmp_path / "ours.zarr")
    data.to_zarr(tmp_path / "theirs.zarr", consolidated=False)
    assert list(msd.load_fields(tmp_path / "ours.zarr")) == ["p", *names]
    assert list(msd.load_fields(tmp_path / "theirs.zarr")) == sorted(["p", *names])


def test_saving_a_loaded_model_in_place_keeps_its_registered_pairs(copies, registered, in_memory):
    msd.save_model(msd.load_model("model.zarr"), "model.zarr")
    check_same(msd.load_model("model.zarr"), in_memory)
    assert main(["fit", "--data", "data.zarr", "--out", "model.zarr"]) == 0 and not registered
