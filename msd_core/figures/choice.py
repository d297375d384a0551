"""The figures that suit a study."""

from typing import TYPE_CHECKING, Any

from ..study.airfoil import AirfoilStudy
from ..study.base import Study
from ..study.fields import FieldStudy

if TYPE_CHECKING:
    from .base import Figures


def figures_of(study: Study[Any]) -> "Figures[Any]":
    """Return what draws a study. The first call imports HoloViews, which takes seconds."""
    from .airfoil import AirfoilFigures
    from .fields import FieldFigures

    kinds: dict[type, Any] = {AirfoilStudy: AirfoilFigures, FieldStudy: FieldFigures}
    return kinds[type(study)](study)
