"""HoloViews figures of the library's objects: `show(thing)`.

The modules that draw single figures load when they are first used, and HoloViews with them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import cases, errors, fronts, look, spectrum, trials, words  # noqa: F401
    from .airfoil import fields, mesh, shocks, spectra  # noqa: F401
    from .showing import show

__all__ = ["show"]


def __getattr__(name: str) -> Any:
    if name == "show":
        return import_module(".showing", __name__).show
    if name in ("fields", "mesh", "shocks", "spectra"):
        return import_module(f".airfoil.{name}", __name__)
    if name in ("cases", "errors", "fronts", "look", "spectrum", "trials", "words"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
