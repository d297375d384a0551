"""Opening the dashboard from Python."""

from importlib import import_module
from typing import Any

from .airfoil.data.dataset import Dataset
from .airfoil.settings import Settings
from .support.errors import MsdError


def explore(
    dataset: Dataset,
    settings: Settings | None = None,
    port: int | None = None,
    open_browser: bool = True,
) -> Any:
    """Serve the dashboard on a dataset, to this computer alone, and print its address.

    Parameters
    ----------
    dataset : Dataset
        The cases to open.
    settings : Settings, optional
        Those to start from.
    port : int, optional
        By default 5006, or a free one if that is taken.
    open_browser : bool
        Whether to open the address.

    Returns
    -------
    server or None
        A script waits here until Ctrl+C. In a notebook, or wherever an event loop runs, the server
        is returned at once, and its `stop()` ends it.

    Raises
    ------
    MsdError
        If the port is taken, or an argument is of another type.

    Examples
    --------
    >>> import asyncio
    >>> import msd_core as msd
    >>> async def as_in_a_notebook():
    ...     msd.explore(msd.load_dataset(), open_browser=False).stop()
    >>> asyncio.run(as_in_a_notebook())
    mollified-sharp is at http://localhost:...
    """
    if not isinstance(dataset, Dataset):
        raise MsdError("explore needs a Dataset. Give one from load_dataset or import_cases.")
    if not isinstance(settings, Settings | None):
        raise MsdError("settings must be a Settings. Give Settings(...) or load_settings(path).")
    # By name and only now: the library never depends on the dashboard.
    return import_module("msd_app.server").explore(dataset, settings, port, open_browser)
