"""The compressed values and arrays of one page of the site, each stored once."""

import base64
import json
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh.core.serialization import Buffer

_PART_BYTES = 500_000  # of one file, so that a slow line delivers the first stops early


class Pool:
    """Numbered items, in parts that the browser loads one by one. pool.js reads them.

    An item is [the URL-safe base64 of its deflated bytes, the row length of an image or else 0].
    """

    def __init__(self) -> None:
        self._numbers: dict[tuple[bytes, int], int] = {}
        self._parts: list[list[tuple[str, int]]] = [[]]

    def add(self, value: Any) -> int:
        """Store what Bokeh has serialized, and return its number. Its arrays are stored apart."""
        arrays: list[int] = []
        content = self._without_arrays(value, arrays)
        return self._add_bytes(json.dumps([content, arrays], separators=(",", ":")).encode())

    def end_part(self) -> None:
        """Put all further items into new files."""
        if self._parts[-1]:
            self._parts.append([])

    def parts(self) -> Iterator[list[tuple[str, int]]]:
        return filter(None, self._parts)

    def _without_arrays(self, value: Any, arrays: list[int]) -> Any:
        """Replace each array's bytes by the number of an item, and add that to `arrays`."""
        if isinstance(value, list | tuple):
            return [self._without_arrays(each, arrays) for each in value]
        if not isinstance(value, dict):
            return value
        if value.get("type") == "ndarray" and isinstance(value["array"], dict):
            is_image = value["dtype"] == "int16" and len(value["shape"]) == 2
            buffer: Buffer = value["array"]["data"]
            arrays.append(self._add_bytes(buffer.to_bytes(), value["shape"][1] if is_image else 0))
            return value | {"array": {"type": "bytes", "data": {"id": str(arrays[-1])}}}
        return {key: self._without_arrays(each, arrays) for key, each in value.items()}

    def _add_bytes(self, content: bytes, width: int = 0) -> int:
        if (content, width) not in self._numbers:
            if sum(len(text) for text, _ in self._parts[-1]) > _PART_BYTES:
                self.end_part()
            packed = zlib.compress(_differences(content, width) if width else content)
            self._parts[-1].append((base64.urlsafe_b64encode(packed).decode(), width))
            self._numbers[content, width] = len(self._numbers)
        return self._numbers[content, width]


def _differences(content: bytes, width: int) -> bytes:
    """Return a 16-bit image as differences along both axes: all low bytes, then all high ones.

    A smooth field then compresses to a third, with no loss. Signs go into the lowest bit, so that
    the high bytes of small differences are all zero.
    """
    image = np.frombuffer(content, "<i2").reshape(-1, width)
    for axis in (0, 1):
        image = np.diff(image, axis=axis, prepend=np.int16(0))
    folded = (image << 1) ^ (image >> 15)
    return folded.astype("<i2").view(np.uint8).reshape(-1, 2).T.tobytes()
