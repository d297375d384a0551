"""For `panel serve --setup`: the quick dashboard, with its switches in MSD_TEST_SWITCHES."""

import os
from pathlib import Path

from tests.quick import make_quick

make_quick(setattr, Path(os.environ["MSD_TEST_SWITCHES"]))
