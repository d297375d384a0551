"""A box that shows one of several pages, and keeps the others ready in the browser."""

from collections.abc import Hashable, Iterable
from typing import Any

from .controls import column

# A hidden page keeps its size, so that nothing needs to be laid out or painted when it returns.
# These are styles, since a change of a class or of `visible` makes Bokeh lay out the page anew.
_SHOWN = {"position": "relative", "visibility": "", "content-visibility": ""}
_HIDDEN = {"position": "absolute", "visibility": "hidden", "content-visibility": "hidden"}


class Deck:
    """One place on the page, which shows the page of any one of `keys`."""

    def __init__(self, keys: Iterable[Hashable], **params: Any) -> None:
        # Each page has its slot from the start: adding a child to a box repaints all the others.
        self._slots = {key: column() for key in keys}
        for slot in self._slots.values():
            slot.styles = slot.styles | {"inset": "0"} | _HIDDEN
        self.layout = column(*self._slots.values(), **params)

    def has(self, key: Hashable) -> bool:
        """Return whether the slot of `key` has its page."""
        return bool(self._slots[key].objects)

    def show(self, key: Hashable, page: Any) -> None:
        """Show `page` in the slot of `key`, and hide the others."""
        for other, slot in self._slots.items():
            slot.styles = slot.styles | (_SHOWN if other == key else _HIDDEN)
        if self._slots[key].objects != [page]:
            self._slots[key][:] = [page]
