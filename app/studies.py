"""The server's studies, loaded once for all browser tabs. They share one budget of memory."""

import threading
from typing import Any

from msd_core.study.base import Study
from msd_core.study.opening import DEFAULT_DATA, DataSource, LoadedData, open_study, read_data
from msd_core.support.cache import Cache
from msd_core.support.progress import report

_cache = Cache(0, take_turns=True)
_loading: dict[DataSource, threading.Lock] = {}
_checked: dict[DataSource, LoadedData] = {}
_ready: dict[DataSource, Study[Any]] = {}


def check_data(data: DataSource) -> None:
    """Read the data before serving, so that a bad file fails in the terminal."""
    _checked[name_or_default(data)] = read_data(data)


def ready_study(data: DataSource) -> Study[Any] | None:
    """Return the study if it is loaded already."""
    return _ready.get(name_or_default(data))


def load_study(data: DataSource) -> Study[Any]:
    """Return the study, loading it first if necessary, which can be slow."""
    data = name_or_default(data)
    with _loading.setdefault(data, threading.Lock()):
        if data not in _ready:
            report("Reading the cases", 0.1)
            _ready[data] = prepare(_checked.get(data) or data, _cache)
            _checked.pop(data, None)
    return _ready[data]


def forget(data: DataSource) -> None:
    """Free a study that no server shows any more."""
    _ready.pop(data, None)
    _checked.pop(data, None)
    _loading.pop(data, None)


def prepare(data: DataSource, cache: Cache | None = None) -> Study[Any]:
    """Open a study and do its slow first-time work, so that none of that blocks a page later.

    Without `cache`, as for an upload, the study gets its own cache, which is freed with it.
    """
    # Use less memory for the cases, because a server also holds models and ensembles.
    study = open_study(data, cache=cache or _cache.sibling(), lean=True)
    report("Compiling the split", 0.5)
    study.warm_up()
    return study


def name_or_default(data: DataSource) -> str | LoadedData:
    """Return `data`, or the name of the default bundled set if it is None."""
    return DEFAULT_DATA if data is None else data
