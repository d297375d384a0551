"""Reading the words and arrays of a legacy VTK file in sequence."""

import math
import re

import numpy as np

from ...support.arrays import Array
from ..text import read_numbers
from .solution import truncated

_TYPES = {"char": "i1", "short": "i2", "int": "i4", "long": "i8", "float": "f4", "double": "f8"}
_TYPES |= {"signed_char": "i1", "vtkidtype": "i4", "vtktypeint32": "i4", "vtktypeint64": "i8"}
_TYPES |= {f"unsigned_{name}": f"u{code[1]}" for name, code in _TYPES.items()}
_TYPES |= {"vtktypeuint32": "u4", "vtktypeuint64": "u8"}
_WORD = re.compile(rb"(?i)(?:nan|inf)\b|([a-df-z_])")  # a letter that belongs to no number


class Stream:
    """A cursor over lines of words, with arrays between them as text or as big-endian bytes."""

    def __init__(self, content: bytes) -> None:
        self._content, self._at, self._width = content, 0, 0
        self._is_binary = False

    def begin(self) -> str:
        """Read the header of a file, or of a child within one, and return the kind of dataset."""
        self._line()
        self._line()  # the title
        self._is_binary = self.words()[0].upper() == "BINARY"
        return self.words()[1].upper()

    def words(self) -> list[str]:
        """Return the words of the next line that has any, or [] at the end of the file."""
        while self._at < len(self._content):
            self._skip_metadata()
            if words := self._line():
                return words
        return []

    def comes_next(self, word: bytes) -> bool:
        self._skip_metadata()
        return self._peek().startswith(word)

    def array(self, count: int, width: int, kind: str) -> Array:
        """Read an array (count, width) of the VTK data type `kind`."""
        size, start = count * width, self._at
        if min(count, width) < 0 or max(size, width) > 8 * len(self._content):
            raise truncated("a section declares more values than the file can hold")
        self._width = width
        if not self._is_binary:
            word = next((each for each in _WORD.finditer(self._content, start) if each[1]), None)
            end = self._content.rfind(b"\n", 0, word.start()) if word else len(self._content)
            self._at = max(end, start)
            values = read_numbers(self._content[start : self._at].decode(), size)
        elif kind == "bit":
            self._at += math.ceil(size / 8)
            values = np.unpackbits(np.frombuffer(self._content[start : self._at], "u1"))[:size]
        else:
            values = np.frombuffer(self._content, f">{_TYPES[kind.lower()]}", size, start)
            self._at += values.nbytes
        return values.reshape(count, width)

    def skip_strings(self, count: int) -> None:
        for _ in range(count):
            first = self._content[self._at]
            if self._is_binary:  # two bits say how many bytes the length takes
                size = (8, 4, 2, 1)[first >> 6]
                length = int.from_bytes(self._content[self._at : self._at + size])
                self._at += size + length % 2 ** (8 * size - 2)
            else:
                self._line()

    def _peek(self) -> bytes:
        return self._content[self._at : self._at + 40].lstrip().upper()

    def _skip_metadata(self) -> None:
        if self._peek().split()[:1] == [b"METADATA"]:
            while not self._line():
                pass
            while words := self._line():
                if words == ["COMPONENT_NAMES"]:
                    for _ in range(self._width):
                        self._line()  # a name may be blank, which must not end the metadata

    def _line(self) -> list[str]:
        start, end = self._at, self._content.find(b"\n", self._at)
        self._at = len(self._content) if end < 0 else end + 1
        return self._content[start : min(self._at, start + 2000)].decode("latin-1").split()
