"""The dashboard, made quick for tests of its wiring.

- Airfoils are gridded coarsely.
- The bundled airfoils are cut down to parts, which refit several times faster.
- The sliders' error curves are not computed, and no tab is built ahead of its visit.
- Faults and delays are planted. Each acts only while its file is in the folder `switches`.
"""

import math
import time
from contextlib import contextmanager
from functools import partial

from msd_app import idle, sidebar, studies, tabs
from msd_app.plots.field import FieldPlot
from msd_app.views import import_panel
from msd_app.views.airfoil.modes import ModesView
from msd_app.views.predict import PredictView
from msd_core.study.airfoil import AirfoilStudy
from msd_core.study.opening import open_study
from msd_core.tuning import search
from tests.synthetic import QUICK_GRID, naca_family_part, rae2822_part

PARTS = {"rae2822": rae2822_part, "naca-family": naca_family_part}


def open_quickly(data, **options):
    return open_study(PARTS[data]() if data in PARTS else data, grid=QUICK_GRID, **options)


def make_quick(patch, switches):
    """`patch` is `setattr`, or that of a `MonkeyPatch`."""

    def plant(owner, name, before):
        real = getattr(owner, name)
        patch(owner, name, lambda *arguments, **options: before() or real(*arguments, **options))

    def fail():
        if (switches / "fault").exists():
            raise ZeroDivisionError("planted")

    def wait(gate):
        while (switches / gate).exists():
            time.sleep(0.02)

    patch(studies, "open_study", open_quickly)
    patch(tabs, "_BUILT_AHEAD", ())
    patch(idle, "_QUIET", math.inf)
    plant(FieldPlot, "show", fail)
    plant(ModesView, "__init__", fail)
    plant(PredictView, "_open_test_case", fail)
    plant(sidebar, "read_settings", fail)
    plant(sidebar, "settings_to_json", fail)
    plant(AirfoilStudy, "model", partial(wait, "gate"))
    plant(search, "sweep", partial(wait, "sweep-gate"))
    plant(import_panel, "prepare", partial(wait, "import-gate"))


@contextmanager
def present(path):
    """Turn a switch on for the block."""
    path.touch()
    try:
        yield
    finally:
        path.unlink()
