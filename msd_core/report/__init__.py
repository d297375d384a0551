"""One HTML file on a dataset and its models, which opens with no server and no network."""

from typing import Any

from ..study.base import Study


def report_bytes(study: Study[Any], settings: Any) -> bytes:
    """Return the report on a study as an HTML file."""
    # Imported only now, since they bring in HoloViews, which takes seconds.
    from .outline import outline
    from .page import render

    return render(outline(study, settings)).encode()
