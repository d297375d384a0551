"""The server's dataset, loaded once for all browser tabs."""

from msd_core import Dataset, Settings, load_dataset
from msd_core.decomposition.survey import survey
from msd_core.study import Study
from msd_core.support.memo import memoize
from msd_core.support.progress import report

_ready: dict[str | None, Study] = {}


def check_data(path: str | None) -> None:
    """Fail in the terminal, before serving, if the file cannot be read."""
    _dataset(path)


def ready_study(path: str | None) -> Study | None:
    return _ready.get(path)


@memoize(1)
def load_study(path: str | None) -> Study:
    _ready[path] = prepare(_dataset(path))
    return _ready[path]


def prepare(dataset: Dataset) -> Study:
    """Do the slow first-time work now, so that none of it blocks a page later."""
    study = Study(dataset, lean=True)  # a server holds three models and their ensembles besides
    survey(study.snapshots.train, Settings())
    report("Compiling the decomposition", 0.5)
    parts = study.decompose(study.snapshots.nearest(0, 100), Settings(tau_s=0, tau_i=0))
    parts.aligned()
    parts.split.densities()
    return study


@memoize(1)
def _dataset(path: str | None) -> Dataset:
    report("Reading the cases", 0.1)
    return load_dataset(path)
