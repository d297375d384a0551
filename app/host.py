"""The services of the page that its sessions use."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .jobs import Jobs
from .uploads import Uploads

if TYPE_CHECKING:
    from .widgets.upload import Courier


@dataclass(frozen=True, eq=False)
class Host:
    """The page's jobs, uploads and callbacks, all of which outlast a change of data."""

    jobs: Jobs
    redraw: Callable[[], None]
    notify: Callable[[str], None]  # shows a message until it is dismissed
    open_study: Callable[..., None]  # takes the data's name in links, and its study if loaded
    uploads: Uploads
    courier: "Courier"
    import_controls: Callable[[], list[Any]]
