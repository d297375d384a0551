"""A light table of text. With `on_click`, its rows can be sorted and chosen."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

import param
from panel.custom import JSComponent

from ..session import BaseSession
from . import style


class Table(JSComponent):
    """A table of text. If it has a title, it also has a button to download it as CSV."""

    rows = param.List(doc="Lists of cells, each its text and its value; the first is the header")
    text_columns = param.Integer(1, doc="Leading columns that are aligned left")
    title = param.String()
    file = param.String("table", doc="The name of its CSV download")
    active = param.Boolean()
    sorted_by = param.Integer(0, doc="A column counted from 1, negative for descending; 0 for none")

    _esm = style.read("csv.js") + style.read("table.js")
    _stylesheets = [style.TABLE]  # noqa: RUF012

    def __init__(self, on_click: Callable[[int], None] | None = None, **params: Any) -> None:
        defaults = {"sizing_mode": "stretch_width", "margin": (4, 8)}
        super().__init__(active=on_click is not None, **(defaults | params))
        self._on_click = on_click
        self._on_sort: Callable[[int], None] = partial(setattr, self, "sorted_by")

    def fill(self, rows: Sequence[Sequence[str]]) -> None:
        """Replace the rows, header first.

        `Rounded` cells sort and download with all their digits.
        """
        self.rows = [[[str(cell), _value(cell)] for cell in row] for row in rows]

    def keep_order_in(self, session: BaseSession) -> Self:
        """Keep the order of the rows in the state, and so in links and in the data set's memory."""
        self._on_sort = partial(session.state.sort, self.file)
        session.follow(lambda: setattr(self, "sorted_by", session.state.sort_of(self.file)))
        return self

    def filling(self) -> Self:
        """Take the room that is left, and scroll within it."""
        self.param.update(
            css_classes=["filling"],
            sizing_mode="stretch_both",
            styles={"min-height": "0", "overflow": "auto"},
        )
        return self

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self._on_sort(int(data["sort"]))
        elif self._on_click and isinstance(data, int) and 0 <= data < len(self.rows) - 1:
            self._on_click(data)


def _value(cell: str) -> float | str:
    """Return the value by which a cell is sorted and downloaded."""
    value = getattr(cell, "value", cell)
    return str(value) if isinstance(value, str) or not math.isfinite(value) else value
