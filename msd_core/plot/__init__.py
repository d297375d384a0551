"""HoloViews figures of the library's objects: `show(thing)`.

The modules that draw single figures load when they are first used, and HoloViews with them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import cases, errors, fields, look, mesh, shocks, spectra, theme, trials, words  # noqa: F401
    from .layouts import show

__all__ = ["show"]

_MODULES = "cases errors fields look mesh shocks spectra style theme trials words"


def __getattr__(name: str) -> Any:
    if name == "show":
        return import_module(".layouts", __name__).show
    if name in _MODULES.split():
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
