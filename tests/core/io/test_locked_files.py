"""Files that another program has open. HDF5's locks are real here; those of Windows are staged."""

import errno
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import h5py
import pytest

from msd_core import MsdError, Settings, load_dataset, load_model, load_settings, save_settings
from msd_core.cli.main import main
from msd_core.support import files, locks

HOLD = "import h5py, sys; file = h5py.File(*sys.argv[1:]); print(flush=True); sys.stdin.read()"


@contextmanager
def held(path, mode):
    command = [sys.executable, "-c", HOLD, path, mode]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline()
        yield


@pytest.fixture
def path(small_file, tmp_path, monkeypatch):
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    monkeypatch.setattr(files, "_PAUSES", (0, 0, 0))
    return Path(shutil.copy(small_file, tmp_path))


def test_a_file_is_shared_with_a_reader(path):
    with held(path, "r"):
        assert load_dataset(path).cases
        assert not locks.is_held(path) or locks.IS_WINDOWS


def test_a_file_with_a_writer_is_neither_read_nor_replaced(path, capsys):
    with held(path, "r+"):
        for load in (load_dataset, load_model):
            with pytest.raises(MsdError, match=r"small\.nc is in use.*Close it"):
                load(path)
        assert main(["fit", "--out", str(path)]) == 1
        assert "in use" in capsys.readouterr().err
        with pytest.raises(MsdError, match="in use") as refusal:
            save_settings(Settings(sigma=0.1), path)
    (spare,) = set(path.parent.iterdir()) - {path}
    assert str(spare) in str(refusal.value) and load_settings(spare).sigma == 0.1
    assert load_dataset(path).cases


def refuse_locks(monkeypatch, error):
    real = h5py.File.__init__

    def init(self, name, *arguments, locking=None, **options):
        if locking is not False and isinstance(name, str | Path):
            raise error
        real(self, name, *arguments, locking=locking, **options)

    monkeypatch.setattr(h5py.File, "__init__", init)


def test_a_drive_without_locks_is_read(path, monkeypatch):
    refuse_locks(monkeypatch, OSError(errno.ENOLCK, "unable to lock file, errno = 37"))
    assert load_dataset(path).cases


def test_the_lock_of_hdf5_on_windows_is_known(path, monkeypatch):
    refuse_locks(monkeypatch, OSError("unable to lock file, errno = 0, Win32 GetLastError() = 33"))
    with pytest.raises(MsdError, match="in use"):
        load_dataset(path)


def violate_sharing(monkeypatch, method, path, times=100):
    real, left = getattr(Path, method), iter(range(times))

    def refusing(*arguments, **options):
        if path in arguments and next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return real(*arguments, **options)

    monkeypatch.setattr(locks, "IS_WINDOWS", True)
    monkeypatch.setattr(Path, method, refusing)


@pytest.mark.parametrize(
    "use", [load_dataset, load_model, load_settings, partial(files.check_writable, kind="NetCDF")]
)
def test_a_sharing_violation_is_called_in_use(path, monkeypatch, use):
    violate_sharing(monkeypatch, "open", path)
    with pytest.raises(MsdError, match=r"in use.*Close it"):
        use(path)


def test_a_brief_hold_is_waited_out_and_a_long_one_loses_nothing(path, monkeypatch):
    violate_sharing(monkeypatch, "replace", path, times=2)
    files.write_atomically(path, b"first")
    violate_sharing(monkeypatch, "replace", path)
    with pytest.raises(MsdError, match=r"in use.*The result is in"):
        files.write_atomically(path, b"second")
    assert path.read_bytes() == b"first"
    assert {each.read_bytes() for each in path.parent.iterdir()} == {b"first", b"second"}
