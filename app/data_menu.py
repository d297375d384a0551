"""The menu in the header, which names the data in use and switches to another set."""

from collections.abc import Callable
from pathlib import PurePath

import panel as pn

from msd_core.study.opening import DataSource

from .labels import BUNDLED_SETS
from .studies import name_or_default
from .uploads import Uploads
from .widgets import style

_OWN, _OWN_LABEL = "own", "Your own data…"
_MAX_NAME_LENGTH = 60  # characters of a name


class DataMenu:
    """The menu of data sets: the server's own, the bundled ones and the uploads."""

    def __init__(
        self,
        served: DataSource,
        uploads: Uploads,
        choose: Callable[[str], None],
        open_uploads: Callable[[], None],
    ) -> None:
        """Build the menu.

        `choose` is called with the chosen data's name in links, and `open_uploads` when the user
        picks "Your own data…".
        """
        self._served, self._uploads = name_or_default(served), uploads
        self._choose, self._open_uploads, self._shown = choose, open_uploads, ""
        self.widget = pn.widgets.Select(
            label="Data in use",
            width=190,
            margin=(0, 4),
            align="center",
            stylesheets=[style.CONTROLS],
            css_classes=["data-menu"],
        )
        self.widget.param.watch(lambda event: self._chosen(event.new), "value")
        self._is_updating = False

    def show(self, data: str) -> None:
        """List the data sets and select `data`, the name in links of the one in use or loading."""
        names = {name: each.title for name, each in BUNDLED_SETS.items()}
        if isinstance(self._served, str) and self._served in names:
            data = data or self._served
        else:
            served = self._served
            names = {"": PurePath(served).name if isinstance(served, str) else served.name} | names
        names |= {each.key: each.label for each in self._uploads} | {_OWN: _OWN_LABEL}
        options: dict[str, str] = {}
        for key, name in names.items():
            label = name[:_MAX_NAME_LENGTH]
            options[f"{label} ({key})" if label in options else label] = key
        self._shown, self._is_updating = data if data in names else next(iter(names)), True
        try:
            self.widget.param.update(options=options, value=self._shown)
        finally:
            self._is_updating = False

    def _chosen(self, data: str) -> None:
        if self._is_updating or data == self._shown:
            return
        if data == _OWN:
            self._open_uploads()
        else:
            self._choose(data)
