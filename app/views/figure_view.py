"""A view of the library's HoloViews figures."""

import threading
from importlib import import_module

from .view import AnySession, View

_LOADED = {"figures": threading.Event(), "meshes": threading.Event()}


class FigureView(View[AnySession]):
    """A view that loads the plotting libraries in the background before it draws."""

    def can_draw(self, what: str = "figures") -> bool:
        """Return whether the libraries for "figures" or "meshes" are loaded, and if not, load them.

        HoloViews and Datashader take seconds to import, so that happens in the background.
        """
        if not _LOADED[what].is_set():
            job = self.session.jobs.request(what, None, lambda: _load(what))
            return self.need(job) is not None
        return True


def _load(what: str) -> bool:
    for name in ("showing", "airfoil.shocks"):  # these import the other plot modules
        import_module(f"msd_core.plot.{name}")
    if what == "meshes":
        import_module("msd_core.plot.airfoil.mesh").warm_up()
    _LOADED[what].set()
    return True
