"""The dashboard with faults planted in it, as `python -m tests.browser.faulty_app DATA PORT`."""

import sys
import time
from pathlib import Path

from msd_app import server, sidebar
from msd_app.plots.field import FieldPlot
from msd_app.views.modes import ModesView
from msd_app.views.predict import PredictView
from msd_core.study import Study
from tests.browser import without_idle_work  # noqa: F401

data, port = sys.argv[1:]
fault, gate = Path(data).with_name("fault"), Path(data).with_name("gate")


def plant(owner, name, before):
    real = getattr(owner, name)
    setattr(owner, name, lambda *arguments, **options: before() or real(*arguments, **options))


def fail():
    if fault.exists():
        raise ZeroDivisionError("planted")


def wait():
    while gate.exists():
        time.sleep(0.02)


plant(FieldPlot, "show", fail)
plant(ModesView, "__init__", fail)
plant(PredictView, "_open_test_case", fail)
plant(sidebar, "read_settings", fail)
plant(sidebar, "settings_to_json", fail)
plant(Study, "model", wait)
server.serve(data, None, int(port), open_browser=False)
