"""Opening the dashboard from Python."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from .airfoil.data.dataset import Dataset
from .airfoil.settings import Settings
from .field_study import FieldSet
from .fronts.data.cases import as_dataset, is_fields
from .fronts.settings import FrontSettings, front_settings
from .support.errors import MsdError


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
    if is_fields(dataset):
        dataset = replace(FieldSet.of(as_dataset(dataset), "Your fields"), private=True)
        settings = front_settings(settings)
    elif not isinstance(dataset, Dataset):
        raise MsdError(
            "explore needs a Dataset. Give one from load_dataset, import_cases or load_fields."
        )
    elif not isinstance(settings, Settings | None):
        raise MsdError("settings must be a Settings. Give Settings(...) or load_settings(path).")
    # By name and only now: the library never depends on the dashboard.
    return import_module("msd_app.server").explore(dataset, settings, port, open_browser)
