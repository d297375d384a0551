"""The server's datasets, loaded once for all browser tabs. They share one budget of memory."""

import threading

from msd_core import Dataset, Settings, load_dataset
from msd_core.for_app import Cache, Study, report

Data = str | Dataset | None  # a path or a bundled name, data in memory, or the default

_cache = Cache(0, take_turns=True)
_loading = threading.Lock()
_checked: dict[Data, Dataset] = {}
_ready: dict[Data, Study] = {}


def check_data(data: Data) -> None:
    """Fail in the terminal, before serving, if the file cannot be read."""
    _checked[_usual_name(data)] = _read(data)


def ready_study(data: Data) -> Study | None:
    return _ready.get(_usual_name(data))


def load_study(data: Data) -> Study:
    data = _usual_name(data)
    with _loading:
        if data not in _ready:
            _ready[data] = prepare(_checked.get(data) or _read(data), _cache)
            _checked.pop(data, None)
    return _ready[data]


def forget(data: Data) -> None:
    _ready.pop(data, None)
    _checked.pop(data, None)


def prepare(dataset: Dataset, cache: Cache | None = None) -> Study:
    """Do the slow first-time work now, so that none of it blocks a page later."""
    study = Study(dataset, lean=True, cache=cache)  # a server holds models and ensembles besides
    study.survey(Settings())
    report("Compiling the decomposition", 0.5)
    parts = study.decompose(study.snapshots.nearest(0, 100), Settings(tau_s=0, tau_i=0))
    parts.aligned()
    parts.split.densities()
    parts.snapshot.wall  # noqa: B018
    return study


def _usual_name(data: Data) -> Data:
    return "rae2822" if data is None else data


def _read(data: Data) -> Dataset:
    report("Reading the cases", 0.1)
    return data if isinstance(data, Dataset) else load_dataset(data)
