"""A record of the states that a Bokeh document goes through."""

from pathlib import Path
from typing import Any

import numpy as np
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import ColumnDataSource
from panel.io.resources import CDN_DIST, DIST_DIR

from .pool import Pool

Key = tuple[Model, str]  # a model, and the name of one of its properties
Frame = dict[Key, int]  # the number in the pool of each value that may differ from the first state

_SHORT = 16  # a list of more numbers than this is stored as an array


class Tape:
    """The first state of a document, and a `Frame` for any later one."""

    def __init__(self, document: Document, pool: Pool) -> None:
        self._pool, self._models = pool, set(document.models)
        self.first = pool.add(_with_inline_styles(document.to_json(deferred=True).content))
        self._first_values = {
            (model, name): _copied(value)
            for model in self._models
            for name, value in model.properties_with_values(include_undefined=True).items()
        }
        self._changed: set[Key] = set()
        self._frame: Frame = {}
        self._document = document
        document.on_change(self._note)
        document.hold()  # or Panel, which finds no browser, would drop the changes to its own parts

    def frame(self) -> Frame:
        """Return the document's present state."""
        self._document.unhold()
        self._document.hold()
        for model, name in sorted(self._changed, key=lambda key: (key[0].id, key[1])):
            self._frame[model, name] = self._stored(model, model.lookup(name).get_value(model))
        self._changed.clear()
        return dict(self._frame)

    def varying(self, frames: list[Frame]) -> list[Key]:
        """Return the properties that differ between these frames."""
        keys = dict.fromkeys(key for frame in frames for key in frame)
        return [key for key in keys if len(set(self.column(key, frames))) > 1]

    def column(self, key: Key, frames: list[Frame]) -> list[int]:
        """Return the value of one property in each frame."""
        first = self._stored(key[0], self._first_values[key])
        return [frame.get(key, first) for frame in frames]

    def _note(self, event: Any) -> None:
        # A model that came later is stored whole, as a part of the value that holds it.
        if getattr(event, "model", None) in self._models:
            self._changed.add((event.model, event.attr))

    def _stored(self, model: Model, value: Any) -> int:
        if isinstance(model, ColumnDataSource) and isinstance(value, dict):
            value = {name: _as_arrays(column) for name, column in value.items()}
        encoded = Serializer(references=self._models, deferred=True).encode(value)
        return self._pool.add(_with_inline_styles(encoded))


def _copied(value: Any) -> Any:
    """Return a value that later changes in place will not reach."""
    if isinstance(value, dict):
        return dict(value)
    return list(value) if isinstance(value, list) else value


def _as_arrays(column: Any) -> Any:
    """Return a column with its long lists of numbers as arrays, which take a quarter the room."""
    if not isinstance(column, list):
        return column
    if len(column) > _SHORT and all(isinstance(each, float) for each in column):
        return np.array(column, np.float32)
    return [_as_arrays(each) for each in column]


def _with_inline_styles(value: Any) -> Any:
    """Return serialized models with the text of Panel's style sheets in place of their address."""
    if isinstance(value, list | tuple):
        return [_with_inline_styles(each) for each in value]
    if not isinstance(value, dict):
        return value
    if value.get("name") == "ImportedStyleSheet":
        name = value["attributes"]["url"].removeprefix(CDN_DIST).partition("?")[0]
        css = Path(DIST_DIR, name).read_text("utf-8")
        return value | {"name": "InlineStyleSheet", "attributes": {"css": css}}
    return {key: _with_inline_styles(each) for key, each in value.items()}
