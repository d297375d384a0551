"""The DataArray elements of VTK's XML files. meshio decodes these too, but without any limit."""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element

import lz4.block
import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError

UNPACKING_ERRORS = zlib.error, lzma.LZMAError, lz4.block.LZ4BlockError


def _decompress_bounded(unpacker: Any, packed: bytes, size: int) -> bytes:
    """Decompress a block that declares `size` bytes, without ever unpacking much more."""
    block = unpacker.decompress(packed, size + 1)
    if not unpacker.eof:
        raise ValueError("a block is not the size that it declares")
    return block


_UNPACKERS: dict[str, Callable[[bytes, int], bytes]] = {
    "vtkZLibDataCompressor": lambda *block: _decompress_bounded(zlib.decompressobj(), *block),
    "vtkLZMADataCompressor": lambda *block: _decompress_bounded(lzma.LZMADecompressor(), *block),
    "vtkLZ4DataCompressor": lz4.block.decompress,
}


class DataArrays:
    """A decoder for the DataArray elements of one file: text, base64 or appended bytes."""

    def __init__(self, root: Element, appended: memoryview) -> None:
        self._order = ">" if root.get("byte_order") == "BigEndian" else "<"
        self._header = self._dtype(root.get("header_type", "UInt32"))
        self._compressor, self._appended = root.get("compressor"), appended
        self._is_raw = root.find("AppendedData[@encoding='raw']") is not None
        if self._compressor and self._compressor not in _UNPACKERS:
            raise MsdError("its compression is not read. Save it with zlib or with none.")

    def named(self, piece: Element, section: str) -> dict[str, Array]:
        """Return the numeric arrays in one section of a piece, such as PointData, by name."""
        return {each.attrib["Name"]: self.read(each) for each in numeric_arrays(piece, section)}

    def read(self, element: Element) -> Array:
        if _is_text(element):
            values = np.array((element.text or "").split(), dtype=float)
        else:
            payload = self._payload(*self._stream(element))
            values = np.frombuffer(payload, self._dtype(element.attrib["type"]))
        return values.reshape(-1, width_of(element))

    def declared(self, element: Element) -> tuple[int, int]:
        """Return an array's number of values and bytes per value, without unpacking it.

        The number is 0 for an array stored as text.
        """
        size = self._dtype(element.attrib["type"]).itemsize
        if _is_text(element):
            return 0, size
        stream, is_raw = self._stream(element, most=1000)
        if not self._compressor:
            return self._words(stream, is_raw, 1)[0] // size, size
        blocks, block_size, last = self._words(stream, is_raw, 3)
        return (blocks and (blocks - 1) * block_size + (last or block_size)) // size, size

    def _dtype(self, name: str) -> np.dtype:
        if not re.fullmatch("(Float|U?Int)(8|16|32|64)", name):
            raise ValueError(name)
        return np.dtype(self._order + np.dtype(name.lower()).str[1:])

    def _stream(self, element: Element, most: int | None = None) -> tuple[memoryview, bool]:
        """Return an array's encoded bytes, and whether they are raw rather than base64."""
        if element.get("format") == "appended":
            return self._appended[int(element.attrib["offset"]) :], self._is_raw
        return memoryview("".join((element.text or "").lstrip()[:most].split()).encode()), False

    def _words(self, stream: memoryview, is_raw: bool, count: int) -> list[int]:
        """Return the first `count` integers of an array's header."""
        header = _take(stream, is_raw, 0, count * self._header.itemsize)
        return np.frombuffer(header, self._header).tolist()

    def _payload(self, stream: memoryview, is_raw: bool) -> bytes:
        word, (first,) = self._header.itemsize, self._words(stream, is_raw, 1)
        if not self._compressor:
            # Writers differ in whether the length is encoded on its own or with the data.
            if is_raw or stream[_encoded_size(word, is_raw) - 1] == ord("="):
                return _take(stream, is_raw, _encoded_size(word, is_raw), first)
            return _take(stream, is_raw, 0, word + first)[word:]
        _, block_size, last, *packed_sizes = self._words(stream, is_raw, 3 + first)
        packed = _take(stream, is_raw, _encoded_size(word * (3 + first), is_raw), sum(packed_sizes))
        blocks, at = [], 0
        for k, size in enumerate(packed_sizes, start=1):
            unpacked_size = last if k == first and last else block_size
            blocks.append(_UNPACKERS[self._compressor](packed[at : at + size], unpacked_size))
            at += size
        return b"".join(blocks)


def numeric_arrays(piece: Element, section: str) -> list[Element]:
    elements = piece.findall(f"{section}/DataArray")
    return [each for each in elements if each.get("type") not in ("String", "Bit")]


def width_of(element: Element) -> int:
    return int(element.get("NumberOfComponents") or 1)


def _is_text(element: Element) -> bool:
    return element.get("format", "ascii") == "ascii"


def _encoded_size(size: int, is_raw: bool) -> int:
    """Return how many bytes of the file hold `size` bytes of data."""
    return size if is_raw else 4 * -(-size // 3)


def _take(stream: memoryview, is_raw: bool, start: int, size: int) -> bytes:
    """Return `size` decoded bytes, beginning at the offset `start` in the encoded stream."""
    piece = bytes(stream[start : start + _encoded_size(size, is_raw)])
    piece = (piece if is_raw else base64.b64decode(piece))[:size]
    if len(piece) < size:
        raise ValueError("too short")
    return piece
