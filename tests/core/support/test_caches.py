import gc
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pytest

import msd_core as msd
from msd_core import Grid, PaperModel, Settings, to_grid
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.study.airfoil import AirfoilStudy
from msd_core.support import disk_cache
from msd_core.support.cache import Cache
from msd_core.support.files import atomic_path
from msd_core.support.progress import reporting
from msd_core.support.threads import map_threads
from tests.moving_fronts import steps


@dataclass
class Numbers:
    values: np.ndarray


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MSD_CACHE_DIR", str(tmp_path))
    return tmp_path


def fetch(key, value):
    """The first number stored under a key: `value` only if it had to be computed."""
    return disk_cache.on_disk(Numbers, (key,), lambda: Numbers(np.full(1000, value))).values[0]


def test_entries_are_keyed_by_their_inputs_and_the_code(folder, monkeypatch):
    assert [fetch("a", 1), fetch("a", 2), fetch("b", 3)] == [1, 1, 3]
    monkeypatch.setattr(disk_cache, "code_version", lambda: "edited")
    assert fetch("a", 4) == 4


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:500], lambda data: data[:900] + b"\xff" + data[901:]],
)
def test_a_damaged_entry_is_rebuilt(folder, damage):
    fetch("a", 1)
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [fetch("a", 2), fetch("a", 3)] == [2, 2]


def test_an_unusable_folder_only_costs_time(folder, monkeypatch):
    (folder / "file").touch()
    monkeypatch.setenv("MSD_CACHE_DIR", str(folder / "file" / "cache"))
    assert [fetch("a", 1), fetch("a", 2)] == [1, 2]


def test_the_folder_is_bounded_and_others_files_are_left(folder, monkeypatch):
    (folder / "mine.npz").write_bytes(bytes(50_000))
    monkeypatch.setattr(disk_cache, "MAX_BYTES", 30_000)
    for key in range(10):
        fetch(key, key)
    assert len(list(folder.iterdir())) == 4
    assert (folder / "mine.npz").exists()


@pytest.mark.parametrize("name", MODELS)
def test_a_model_from_disk_predicts_the_same_without_fitting(folder, small_dataset, name):
    study, later = (AirfoilStudy(small_dataset, Grid(50, 50)) for _ in range(2))
    fitted = study.model(name, Settings()).predict(1.3, 0.77).values
    tasks = []
    with reporting(lambda task, _: tasks.append(task)):
        stored = later.model(name, Settings()).predict(1.3, 0.77).values
    assert not tasks
    np.testing.assert_array_equal(stored, fitted)


def test_equal_settings_share_one_fit_and_sigma_leaves_the_standard_model(small_dataset):
    study = AirfoilStudy(small_dataset, Grid(50, 50))
    parts = {
        name: [study.model(name, Settings(sigma=sigma)).parts_ for sigma in (0.1, 0.1, 0.11)]
        for name in ("standard", "paper")
    }
    assert parts["paper"][0] is parts["paper"][1] is not parts["paper"][2]
    assert parts["standard"][0] is parts["standard"][2]


def test_threads_share_one_computation_and_old_results_go():
    calls, cache = [], Cache(250_000)

    def compute(key):
        calls.append(key)
        time.sleep(0.05)
        return np.zeros(100_000, dtype=np.uint8)

    def slow(key):
        return cache.get(key, lambda: compute(key))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(slow, "aaaa"))
    for key in "bca":
        slow(key)
    assert calls == list("abca")


def test_a_listener_can_cancel_threaded_work():
    def listen(task, fraction):
        if fraction > 0:
            raise KeyboardInterrupt

    done, before = [], threading.active_count()
    with pytest.raises(KeyboardInterrupt), reporting(listen):
        map_threads(lambda item: (time.sleep(0.01), done.append(item)), range(500), "work")
    assert len(done) < 500
    assert threading.active_count() <= before


def test_no_item_is_started_after_one_has_failed():
    started, has_failed = [], threading.Event()

    def work(item):
        started.append(item)
        if item == 1:
            has_failed.set()
            raise OSError("full")
        if item == 0 and has_failed.wait(10):
            time.sleep(0.3)  # the caller waits for this one, and sees no error yet

    with pytest.raises(OSError, match="full"):
        map_threads(work, range(50), "work", threads=2)
    assert max(started) == 1


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (tmp_path / "kept").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(tmp_path / "kept") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_least_recently_used_result_goes_and_one_over_the_budget_is_not_kept():
    cache = Cache(350_000)
    for key in "abcad":
        cache.get(key, lambda: Numbers(np.zeros(12_500)))
    cache.get("e", lambda: np.zeros(50_000))
    assert [key for key in "abcde" if cache.peek(key) is not None] == list("acd")
    assert 300_000 <= cache.used <= cache.budget


def test_what_came_from_an_upload_goes_with_it(folder, small_dataset):
    study = AirfoilStudy(replace(small_dataset, private=True), Grid(50, 50))
    results = [study.model(name, Settings()).parts_ for name in MODELS]
    results += [study.scores("paper", Settings(), "test"), study.dataset, study.snapshots[0].values]
    references = [weakref.ref(each) for each in results]
    del results
    assert all(each() is not None for each in references)
    del study
    gc.collect()
    assert all(each() is None for each in references) and not list(folder.iterdir())


def test_snapshots_keep_their_own_results_for_a_refit(small_dataset):
    def decomposes(snapshots, energy):
        tasks = []
        with reporting(lambda task, _: tasks.append(task)):
            PaperModel(energy=energy).fit(snapshots.train)
        return "Decomposing the training cases" in tasks

    first, second = (to_grid(small_dataset, Grid(50, 50)) for _ in range(2))
    assert decomposes(first, 0.99) and decomposes(second, 0.99) and not decomposes(first, 0.9)


def test_the_results_on_a_users_fields_go_with_their_last_model():
    def fitted(shift):
        return msd.FrontModel().fit(steps().assign(p=lambda data: data.p + shift), progress=False)

    kept = fitted(0)
    gone = [weakref.ref(fitted(shift).cases_.cache) for shift in range(1, 6)]
    gc.collect()
    assert [each() is None for each in gone] == [True, True, True, False, False]
    assert fitted(0).cases_.cache is kept.cases_.cache
