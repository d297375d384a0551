"""`msd lesson` on the data of the quick dashboard, with few stops where no test counts them."""

import sys
from importlib import import_module

from msd_app.site import explore
from msd_app.views.learn import exercises, idealized, lesson_step
from msd_core.cli.main import main

if __name__ == "__main__":
    import_module("tests.browser.quick_server")
    lesson_step._SITE_STOPS, explore._SIGMA_STOPS = 21, 3
    for page in (exercises.Exercises, idealized.Staircase, idealized.RandomPosition):
        page.recorded = dict.fromkeys(page.recorded, 2)
    sys.exit(main(["lesson", *sys.argv[1:]]))
