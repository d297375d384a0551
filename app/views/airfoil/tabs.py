"""Which view each tab and section shows for an airfoil."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ... import paper_figures
from ..errors import ErrorsView, Reported
from ..learn import LearnView
from ..predict import PredictView
from ..sections import Section
from ..sweeps import Sweeps
from ..tune import TuneView
from ..view import View
from .alternatives import Alternatives
from .bands import AirfoilBands
from .compare import Compare
from .cost import RankAndCost
from .data import DataView
from .decompose import DecomposeView
from .loads import LoadCurves
from .modes import ModesView
from .predict import AirfoilFields
from .shocks import Shocks
from .thresholds import Thresholds
from .uncertainty import Uncertainty
from .width import Width

_PREDICT: dict[str, Section] = {
    "fields": ("Fields", AirfoilFields),
    "bands": ("Error bars", AirfoilBands),
    "loads": ("Loads", LoadCurves),
    "uncertainty": ("Uncertainty", Uncertainty),
}
_TUNE: dict[str, Section] = {
    "width": ("Width σ", Width),
    "thresholds": ("Thresholds", Thresholds),
    "sweeps": ("Sweeps", Sweeps),
    "compare": ("Pin and compare", Compare),
    "alternatives": ("Alternatives", Alternatives),
}
_ERRORS: dict[str, Section] = {
    "shocks": ("Shock features", Shocks),
    "cost": ("Rank and cost", RankAndCost),
}
_REPORTED = Reported(paper_figures.SOURCE, paper_figures.ERRORS, paper_figures.REDUCTIONS)

AIRFOIL_TABS: dict[str, Callable[[Any], View]] = {
    "Learn": LearnView,
    "Decompose": DecomposeView,
    "Modes": ModesView,
    "Predict": partial(PredictView, sections=_PREDICT),
    "Tune": partial(TuneView, sections=_TUNE),
    "Errors": partial(ErrorsView, more=_ERRORS, reported=_REPORTED),
    "Data": DataView,
}
