"""The choice of where a fit works: in memory, or in a store and perhaps on a cluster."""

from contextlib import AbstractContextManager, nullcontext

from ..stored.store_marks import is_store
from ..support.errors import MsdError
from ..support.files import PathLike
from ..support.workspace import Workspace
from .settings import FrontSettings


def workspace_for(
    store: PathLike | None, scheduler: str | None, settings: FrontSettings
) -> AbstractContextManager[Workspace]:
    """Return a context with the workspace of a fit."""
    if store is None:
        if scheduler is not None:
            raise MsdError(
                "A cluster's workers hand in their results through a store. Give the fit one: an "
                "--out that ends in .zarr, or in Python store='model.zarr'."
            )
        return nullcontext(Workspace())
    if not is_store(store):
        raise MsdError(f"The store is {store!r:.80}. Give a folder's name that ends in .zarr.")
    from .model_store import open_store  # which needs the zarr extra

    return open_store(store, scheduler, settings)
