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


def _bounded(unpacker: Any, packed: bytes, size: int) -> bytes:
    block = unpacker.decompress(packed, size + 1)
    if not unpacker.eof:
        raise ValueError("a block is not the size that it declares")
    return block


_UNPACKERS: dict[str, Callable[[bytes, int], bytes]] = {
    "vtkZLibDataCompressor": lambda *block: _bounded(zlib.decompressobj(), *block),
    "vtkLZMADataCompressor": lambda *block: _bounded(lzma.LZMADecompressor(), *block),
    "vtkLZ4DataCompressor": lz4.block.decompress,
}


class DataArrays:
    """`will_unpack` is told each size before that much is allocated."""

    def __init__(
        self, root: Element, appended: memoryview, will_unpack: Callable[[int], None]
    ) -> None:
        self._order = ">" if root.get("byte_order") == "BigEndian" else "<"
        self._header = self._dtype(root.get("header_type", "UInt32"))
        self._compressor, self._appended = root.get("compressor"), appended
        self._account = will_unpack
        self._is_raw = root.find("AppendedData[@encoding='raw']") is not None
        if self._compressor and self._compressor not in _UNPACKERS:
            raise MsdError("its compression is not read. Save it with zlib or with none.")

    def named(self, piece: Element, section: str) -> dict[str, Array]:
        elements = piece.findall(f"{section}/DataArray")
        return {
            each.attrib["Name"]: self.read(each)
            for each in elements
            if each.get("type") not in ("String", "Bit")
        }

    def read(self, element: Element) -> Array:
        dtype, layout = self._dtype(element.attrib["type"]), element.get("format", "ascii")
        if layout == "ascii":
            values = np.array((element.text or "").split(), dtype=float)
        elif layout == "appended":
            stream = self._appended[int(element.attrib["offset"]) :]
            values = np.frombuffer(self._payload(stream, self._is_raw), dtype)
        else:
            stream = memoryview("".join((element.text or "").split()).encode())
            values = np.frombuffer(self._payload(stream, is_raw=False), dtype)
        return values.reshape(-1, int(element.get("NumberOfComponents") or 1))

    def _dtype(self, name: str) -> np.dtype:
        if not re.fullmatch("(Float|U?Int)(8|16|32|64)", name):
            raise ValueError(name)
        return np.dtype(self._order + np.dtype(name.lower()).str[1:])

    def _payload(self, stream: memoryview, is_raw: bool) -> bytes:
        def encoded(size: int) -> int:
            return size if is_raw else 4 * -(-size // 3)

        def take(start: int, size: int) -> bytes:
            piece = bytes(stream[start : start + encoded(size)])
            piece = (piece if is_raw else base64.b64decode(piece))[:size]
            if len(piece) < size:
                raise ValueError("too short")
            return piece

        word = self._header.itemsize
        first = int(np.frombuffer(take(0, word), self._header)[0])
        if not self._compressor:
            self._account(first)
            # Writers differ in whether the length is encoded on its own or with the data.
            is_apart = is_raw or stream[encoded(word) - 1] == ord("=")
            return take(encoded(word), first) if is_apart else take(0, word + first)[word:]
        header = np.frombuffer(take(0, word * (3 + first)), self._header).tolist()
        block_size, packed_sizes = header[1], header[3:]
        self._account(first * block_size)
        packed, blocks, at = take(encoded(word * len(header)), sum(packed_sizes)), [], 0
        for size in packed_sizes:
            blocks.append(_UNPACKERS[self._compressor](packed[at : at + size], block_size))
            at += size
        return b"".join(blocks)
