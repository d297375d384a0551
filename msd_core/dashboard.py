"""Opening the dashboard from Python."""

from importlib import import_module
from typing import Any

from .airfoil.data.dataset import Dataset
from .airfoil.settings import Settings
from .support import MsdError


def explore(
    dataset: Dataset,
    settings: Settings | None = None,
    port: int | None = None,
    open_browser: bool = True,
) -> Any:
    """Serve the dashboard on a dataset, to this computer alone, and print its address.

    In a script this returns once Ctrl+C is pressed. In a notebook it returns the running server at
    once, and that server's `stop()` ends it. `port` is 5006, or a free one if that is taken.
    """
    if not isinstance(dataset, Dataset):
        raise MsdError("explore needs a Dataset. Give one from load_dataset or import_cases.")
    if not isinstance(settings, Settings | None):
        raise MsdError("settings must be a Settings. Give Settings(...) or load_settings(path).")
    # By name and only now: the library never depends on the dashboard.
    return import_module("msd_app.server").explore(dataset, settings, port, open_browser)
