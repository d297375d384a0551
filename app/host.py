"""What the page lends to its sessions. All of it outlasts a change of data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .jobs import Jobs
from .uploads import Uploads

if TYPE_CHECKING:
    from .widgets.upload import Courier


@dataclass(frozen=True, eq=False)
class Host:
    jobs: Jobs
    redraw: Callable[[], None]
    notify: Callable[[str], None]  # shows a message until it is dismissed
    open_study: Callable[..., None]  # takes the data's name in links, and its study if at hand
    uploads: Uploads
    courier: "Courier"
    import_controls: Callable[[], list[Any]]
