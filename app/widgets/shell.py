"""What the page as a whole does in the browser: its address, its history and its connection."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from . import style


class Shell(JSComponent):
    """It shows as the button that copies the link."""

    query = param.String()
    place = param.String(doc="A change of this becomes an entry of the browser's history")
    is_projected = param.Boolean(doc="Whether the arrow keys move through the lesson")
    holds_uploads = param.Boolean(doc="Whether the browser asks before the page is left")
    frame = param.Integer(0, doc="Counts redraws, and travels with each")

    _esm = style.read("shell.js")
    _stylesheets = [style.CONTROLS]  # noqa: RUF012

    def __init__(
        self,
        on_ping: Callable[[int], None],
        on_travel: Callable[[str], None],
        on_first_paint: Callable[[], None],
        on_key: Callable[[str], None],
        **params: Any,
    ) -> None:
        super().__init__(**params)
        self._on_ping, self._on_travel, self._on_first_paint = on_ping, on_travel, on_first_paint
        self._on_key = on_key

    def answer(self, ping: int, is_busy: bool) -> None:
        self._send_msg({"ping": ping, "frame": self.frame, "busy": is_busy})

    def _handle_msg(self, data: Any) -> None:
        if data is True:
            self._on_first_paint()
        elif isinstance(data, int):
            self._on_ping(data)
        elif isinstance(data, dict):
            self._on_key(str(data.get("key")))
        elif isinstance(data, str):
            self._on_travel(data[:10_000])
