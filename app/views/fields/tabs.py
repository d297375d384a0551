"""Which view each tab and section shows for fields without an airfoil."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..errors import ErrorsView
from ..learn import LearnView
from ..predict import PredictView
from ..sections import Section
from ..sweeps import Sweeps
from ..tune import TuneView
from ..view import View
from .bands import FieldBands
from .data import DataView
from .decompose import DecomposeView
from .modes import ModesView
from .predict import PredictedFields
from .stored import Elsewhere, StoredPredict
from .tune import Compare, Thresholds, Width
from .uncertainty import Uncertainty

_PREDICT: dict[str, Section] = {
    "fields": ("Fields", PredictedFields),
    "bands": ("Error bars", FieldBands),
    "uncertainty": ("Uncertainty", Uncertainty),
}
_TUNE: dict[str, Section] = {
    "width": ("Width σ", Width),
    "thresholds": ("Thresholds", Thresholds),
    "sweeps": ("Sweeps", Sweeps),
    "compare": ("Pin and compare", Compare),
}

FIELD_TABS: dict[str, Callable[[Any], View]] = {
    "Learn": LearnView,
    "Decompose": DecomposeView,
    "Modes": ModesView,
    "Predict": partial(PredictView, sections=_PREDICT),
    "Tune": partial(TuneView, sections=_TUNE),
    "Errors": ErrorsView,
    "Data": DataView,
}
STORED_TABS: dict[str, Callable[[Any], View]] = {
    **dict.fromkeys(FIELD_TABS, Elsewhere),
    "Learn": LearnView,
    "Decompose": DecomposeView,
    "Predict": StoredPredict,
}
