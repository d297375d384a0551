"""Opening the dashboard from Python."""

from importlib import import_module
from typing import Any

from .airfoil.settings import Settings
from .fronts.settings import FrontSettings
from .study.opening import data_in_memory, study_type


def explore(
    dataset: Any,
    settings: Settings | FrontSettings | None = None,
    port: int | None = None,
    open_browser: bool = True,
) -> Any:
    """Serve the dashboard on a dataset, to this computer alone, and print its address.

    Parameters
    ----------
    dataset : Dataset or xarray.Dataset
        The cases of an airfoil, or any fields that `FrontModel.fit` takes.
    settings : Settings or FrontSettings, optional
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
    data = data_in_memory(dataset)
    settings = study_type(data).checked_settings(settings)
    # Imported by name, and only now: the library never depends on the dashboard.
    return import_module("msd_app.server").explore(data, settings, port, open_browser)
