"""One HTML file on a dataset and its models, which opens with no server and no network."""

from typing import Any

from ..field_study import FieldStudy
from ..study import Study


def report_bytes(study: Study | FieldStudy, settings: Any) -> bytes:
    # HoloViews takes seconds to import.
    from . import fronts
    from .airfoil import sections
    from .page import render

    if isinstance(study, FieldStudy):
        return render(fronts.content(study, settings)).encode()
    return render(sections.content(study, settings)).encode()
