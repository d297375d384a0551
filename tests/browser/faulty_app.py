"""The dashboard with faults planted in it, as `python -m tests.browser.faulty_app DATA PORT`."""

import sys
import time
from functools import partial
from pathlib import Path

from msd_app import server, sidebar
from msd_app.plots.field import FieldPlot
from msd_app.views import import_panel
from msd_app.views.airfoil.modes import ModesView
from msd_app.views.predict import PredictView
from msd_core.study.airfoil import AirfoilStudy
from msd_core.tuning import search
from tests.browser import without_idle_work  # noqa: F401

data, port = sys.argv[1:]
fault = Path(data).with_name("fault")


def plant(owner, name, before):
    real = getattr(owner, name)
    setattr(owner, name, lambda *arguments, **options: before() or real(*arguments, **options))


def fail():
    if fault.exists():
        raise ZeroDivisionError("planted")


def wait(gate):
    while Path(data).with_name(gate).exists():
        time.sleep(0.02)


plant(FieldPlot, "show", fail)
plant(ModesView, "__init__", fail)
plant(PredictView, "_open_test_case", fail)
plant(sidebar, "read_settings", fail)
plant(sidebar, "settings_to_json", fail)
plant(AirfoilStudy, "model", partial(wait, "gate"))
plant(search, "sweep", partial(wait, "sweep-gate"))
plant(import_panel, "prepare", partial(wait, "import-gate"))
server.serve(data, None, int(port), open_browser=False)
