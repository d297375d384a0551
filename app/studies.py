"""The server's datasets, loaded once for all browser tabs. They share one budget of memory."""

import threading
from pathlib import Path

from msd_core import Dataset, Settings, load_dataset
from msd_core.for_app import (
    BUNDLED_FIELDS,
    Cache,
    Choices,
    FieldSet,
    FieldStudy,
    InputFile,
    Study,
    chosen_fields,
    field_views,
    holds_fields,
    report,
)

Data = str | Dataset | FieldSet | None  # a path or a bundled name, data in memory, or the default
AnyStudy = Study | FieldStudy

_cache = Cache(0, take_turns=True)
_loading: dict[Data, threading.Lock] = {}
_checked: dict[Data, Dataset | FieldSet] = {}
_ready: dict[Data, AnyStudy] = {}


def check_data(data: Data) -> None:
    """Fail in the terminal, before serving, if the file cannot be read."""
    _checked[usual_name(data)] = _read(data)


def ready_study(data: Data) -> AnyStudy | None:
    return _ready.get(usual_name(data))


def load_study(data: Data) -> AnyStudy:
    data = usual_name(data)
    with _loading.setdefault(data, threading.Lock()):
        if data not in _ready:
            _ready[data] = prepare(_checked.get(data) or _read(data), _cache)
            _checked.pop(data, None)
    return _ready[data]


def forget(data: Data) -> None:
    _ready.pop(data, None)
    _checked.pop(data, None)
    _loading.pop(data, None)


def prepare(dataset: Dataset | FieldSet, cache: Cache | None = None) -> AnyStudy:
    """Do the slow first-time work now, so that none of it blocks a page later.

    Without `cache`, as for an upload, the study gets one of its own, which goes when it is removed.
    """
    cache = cache or _cache.sibling()
    if isinstance(dataset, FieldSet):
        fields = FieldStudy(dataset, cache)
        report("Compiling the split", 0.5)
        field_views.limits_of(fields, 0)
        return fields
    study = Study(dataset, lean=True, cache=cache)  # a server holds models and ensembles besides
    study.survey(Settings())
    report("Compiling the decomposition", 0.5)
    parts = study.decompose(study.snapshots.nearest(0, 100), Settings(tau_s=0, tau_i=0))
    parts.aligned()
    parts.split.densities()
    parts.snapshot.wall  # noqa: B018
    return study


def usual_name(data: Data) -> str | Dataset | FieldSet:
    """Return the data, with the default under its bundled name."""
    return "rae2822" if data is None else data


def _read(data: Data) -> Dataset | FieldSet:
    report("Reading the cases", 0.1)
    if isinstance(data, str) and (data in BUNDLED_FIELDS or holds_fields(InputFile.of(data))):
        return FieldSet.of(chosen_fields(data, Choices()), Path(data).name)
    return data if isinstance(data, Dataset | FieldSet) else load_dataset(data)
