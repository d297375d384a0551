"""What the page as a whole does in the browser: its address, its history and its connection."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from . import style


class Shell(JSComponent):
    """The page's link to the browser: its URL, its key presses and the connection banners."""

    query = param.String()
    place = param.String(doc="A change of this becomes an entry of the browser's history")
    stored = param.Dict({}, doc="Texts that the browser keeps across a reload, by key")
    file_name = param.String(doc="Of the browser's own downloads; msd_what stands for each one")
    is_projected = param.Boolean(doc="Whether the arrow keys move through the lesson")
    holds_uploads = param.Boolean(doc="Whether the browser asks before the page is left")
    frame = param.Integer(0, doc="The number of redraws so far, sent with each one")

    _esm = "".join(
        map(style.read, ("connection.js", "enlarge.js", "keyboard.js", "touch.js", "shell.js"))
    )

    def __init__(
        self,
        on_ping: Callable[[int], None],
        on_travel: Callable[[str, bool], None],
        on_first_paint: Callable[[], None],
        on_key: Callable[[str], None],
        on_stored: Callable[[dict[str, Any]], None],
    ) -> None:
        super().__init__(width=0, margin=0)
        self._on_ping, self._on_travel, self._on_first_paint = on_ping, on_travel, on_first_paint
        self._on_key, self._on_stored = on_key, on_stored

    def answer(self, ping: int, is_busy: bool) -> None:
        """Answer a ping with the number of the latest redraw, and whether work is under way."""
        self._send_msg({"ping": ping, "frame": self.frame, "busy": is_busy})

    def _handle_msg(self, data: Any) -> None:
        if data is True:
            self._on_first_paint()
        elif isinstance(data, int):
            self._on_ping(data)
        elif isinstance(data, dict) and isinstance(data.get("stored"), dict):
            self._on_stored(data["stored"])
        elif isinstance(data, dict) and "address" in data:
            self._on_travel(str(data["address"])[:10_000], bool(data.get("isFromHistory")))
        elif isinstance(data, dict):
            self._on_key(str(data.get("key")))


class CopyLink(JSComponent):
    """The button that copies the page's address."""

    _stylesheets = [style.CONTROLS]  # noqa: RUF012
    _esm = """
    export function render() {
      const button = Object.assign(document.createElement("button"), {className: "bk-btn own"})
      const rest = () => { button.textContent = "Copy link" }
      button.onclick = async () => {
        window.mollifiedSharp.writeAddress()
        const isUpload = /[?&]data=upload-/.test(location.search)
        try {
          await navigator.clipboard.writeText(location.href)
          button.textContent = isUpload ? "Copied, but your data stays here" : "Copied"
          setTimeout(rest, isUpload ? 5000 : 1500)
        } catch {
          prompt(`Copy this link${isUpload ? ". Your data stays here" : ""}`, location.href)
        }
      }
      rest()
      return button
    }
    """

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"align": "center", "margin": (3, 4), **params})
