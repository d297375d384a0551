"""Faults of Numba's cache cost only time. A fresh import stands for a new process."""

import importlib
import sys

import numba
import pytest
from numba.core import caching

HEAD = "from msd_core.support.compiler import compiled\n"
CALLEE = HEAD + "@compiled\ndef level(x):\n    return x + {}\n"
CALLER = HEAD + "from callee import level\n@compiled\ndef twice(x):\n    return 2 * level(x)\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Returns the result of a loop, and whether its code came from the cache."""
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    (tmp_path / "caller.py").write_text(CALLER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    def afresh():
        twice = importlib.import_module("caller").twice
        result = twice(1), bool(twice.stats.cache_hits)
        del sys.modules["caller"], sys.modules["callee"]
        return result

    return afresh


def refuse(*_):
    raise PermissionError


def test_an_edit_to_a_loop_in_another_file_is_noticed(run, tmp_path):
    assert [run(), run()] == [(4, False), (4, True)]
    (tmp_path / "callee.py").write_text(CALLEE.format(10))
    assert run() == (22, False)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_an_emptied_file_is_replaced(run, tmp_path, pattern):
    run()
    for path in tmp_path.rglob(pattern):
        path.write_bytes(b"")
    assert [run(), run()] == [(4, False), (4, True)]


@pytest.mark.parametrize(
    ("owner", "method"),
    [(caching._CacheLocator, "ensure_cache_path"), (caching.IndexDataCacheFile, "_open_for_write")],
    ids=["no writable folder", "failed write"],
)
def test_loops_run_where_nothing_can_be_written(run, monkeypatch, owner, method):
    monkeypatch.setattr(owner, method, refuse)
    assert [run(), run()] == [(4, False), (4, False)]
