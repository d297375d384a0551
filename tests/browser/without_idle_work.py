"""For `panel serve --setup`: the sliders' error curves would take a core from every other test."""

import math

from msd_app import idle

idle._QUIET = math.inf
