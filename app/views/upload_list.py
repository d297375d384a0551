"""The datasets that this browser tab holds, each with its files."""

from functools import partial
from typing import Any

import panel as pn

from ..session import BaseSession
from ..uploads import UploadedSet
from ..widgets.controls import bar, button
from ..widgets.text import Text

_NAMED_FILES = 6
_REMOVED = "{} is removed. Undo brings it back with its settings, until you add or remove another."


class UploadList:
    """The list of uploads in the Data tab, with buttons to open or remove each."""

    def __init__(self, session: BaseSession) -> None:
        self._session = session
        self.layout = pn.Column(sizing_mode="stretch_width")
        self._listed: list[str] = []

    def update(self) -> None:
        uploads = self._session.uploads
        keys = [*(each.key for each in uploads), uploads.removed.key if uploads.removed else ""]
        if self._listed == keys:
            return
        self._listed, lines = keys, [self._line(each) for each in uploads]
        if uploads.removed:
            about = Text(_REMOVED.format(uploads.removed.label), "warning", align="center")
            lines.append(bar(about, button("Undo", self._undo)))
        self.layout[:] = [Text("Uploaded in this tab", "heading"), *lines] if lines else []

    def _line(self, upload: UploadedSet) -> Any:
        is_open, more = upload.key == self._session.state.data, len(upload.files) - _NAMED_FILES
        files = ", ".join(upload.files[:_NAMED_FILES])
        if more > 0:
            files += f" and {more} more"
        about = pn.Column(
            Text(upload.label, "lead", margin=(0, 8)),
            Text(f"Cases: {len(upload.dataset.cases)}, from {files}", "caption", margin=(0, 8)),
            sizing_mode="stretch_width",
        )
        opening = partial(self._session.open_study, upload.key)
        return bar(
            about,
            button("In use" if is_open else "Open", opening, disabled=is_open),
            button("Remove", partial(self._remove, upload.key)),
        )

    def _remove(self, key: str) -> None:
        self._session.uploads.remove(key, is_in_use := key == self._session.state.data)
        if is_in_use:
            self._session.open_study("")
        self._session.redraw()

    def _undo(self) -> None:
        uploads = self._session.uploads
        if uploads.removed and uploads.was_in_use:
            self._session.open_study(uploads.removed.key)
        uploads.undo_removal()
        self._session.redraw()
