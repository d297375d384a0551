"""One HTML file on a dataset and its models, which opens with no server and no network."""

from ..airfoil.settings import Settings
from ..study import Study


def report_bytes(study: Study, settings: Settings) -> bytes:
    from .page import render  # HoloViews takes seconds to import

    return render(study, settings).encode()
