import math
import os

import pytest
from hypothesis import settings

from msd_core import Grid, load_dataset, save_dataset, to_grid
from msd_core.study.airfoil import AirfoilStudy
from tests.synthetic import make_dataset, make_family

# Inherited by the processes that run the tests. They fill the cores, and more threads only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Without these, glibc hands freed arrays back to the system, and each new one costs page faults.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**27))

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Hand out the tests by file, since a file shares fixtures, and the slow browser tests first.

    All tests of the full server form one group, so that only one process starts that server.
    A test that needs a browser or a whole bundled database is slow.
    """
    items.sort(
        key=lambda item: ("server" not in item.fixturenames, "browser" not in item.fixturenames)
    )
    for item in items:
        if {"browser", "bundled", "naca"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        group = "full-server" if "server" in item.fixturenames else item.path.stem
        item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}-{group}"))


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One for the whole run, so that its processes do not fit the same models."""
    folder = tmp_path_factory.getbasetemp()
    is_worker = "PYTEST_XDIST_WORKER" in os.environ
    os.environ["MSD_CACHE_DIR"] = str((folder.parent if is_worker else folder) / "cache")


@pytest.fixture(autouse=True)
def no_timed_progress(monkeypatch):
    """What a command prints must not depend on the speed of the machine."""
    monkeypatch.setattr("msd_core.support.progress._LOG_INTERVAL", math.inf)


@pytest.fixture(autouse=True)
def balanced_ledgers(monkeypatch):
    """Every import in any test must account for all that its files hold."""
    monkeypatch.setattr("msd_core.meshes.readers.ledger.unexplained", pytest.fail)


@pytest.fixture(scope="session")
def bundled(private_cache):
    return AirfoilStudy(load_dataset())


@pytest.fixture(scope="session")
def small_dataset():
    return make_dataset()


@pytest.fixture(scope="session")
def small(small_dataset, private_cache):
    """Generated cases on a coarse grid."""
    return to_grid(small_dataset, Grid(100, 100))


@pytest.fixture(scope="session")
def small_file(small_dataset, tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "small.nc"
    save_dataset(small_dataset, path)
    return path


@pytest.fixture(scope="session")
def family_dataset():
    return make_family()


@pytest.fixture(scope="session")
def family(family_dataset, private_cache):
    """Generated cases whose thickness varies, on a coarse grid."""
    return to_grid(family_dataset, Grid(70, 70))


@pytest.fixture(scope="session")
def naca(private_cache):
    return AirfoilStudy(load_dataset("naca-family"))
