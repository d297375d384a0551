"""The services of the page that its sessions use."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from .jobs import Jobs
from .uploads import Uploads


class Carrier(Protocol):
    """Whatever carries files from the browser to the upload buttons."""

    def serve(self, button: Any) -> None: ...


@dataclass(frozen=True, eq=False)
class Host:
    """The page's jobs, uploads and callbacks, all of which outlast a change of data."""

    jobs: Jobs
    redraw: Callable[[], None]
    notify: Callable[[str], None]  # shows a message until it is dismissed
    open_study: Callable[..., None]  # takes the data's name in links, and its study if loaded
    uploads: Uploads
    courier: Carrier
    import_controls: Callable[[], list[Any]]
    is_live: bool = True  # False while the views are recorded for the exported site
