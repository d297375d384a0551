"""VTK's XML unstructured grids. meshio reads these too, but unpacks without any limit."""

import base64
import lzma
import re
import zlib
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...io.limits import check_bytes, check_points
from ...support.arrays import Array
from ...support.errors import MsdError
from .solution import Mesh, Solution, components

_POINTS_AND_LINES = (1, 2, 3, 4, 21)  # VTK's cell types
_UNPACKERS = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}


def read_vtu(content: bytes) -> Solution:
    try:
        return _read(content)
    except MsdError:
        raise
    except (
        ElementTree.ParseError,
        LookupError,
        TypeError,
        ValueError,
        OverflowError,
        zlib.error,
        lzma.LZMAError,
    ) as error:
        raise MsdError("this VTU file is truncated or damaged. Export or copy it again.") from error


def mesh_solution(
    name: str, mesh: Mesh, at_points: dict[str, Array], at_cells: dict[str, Array]
) -> Solution:
    """From whichever of the point data and the cell data holds more variables."""
    if len(at_points) >= len(at_cells):
        places, arrays, where = mesh.nodes, at_points, "point"
    else:
        places, arrays, where = np.vstack(mesh.centres()), at_cells, "cell"
    if any(len(values) != len(places) for values in arrays.values()):
        raise ValueError("an array has the wrong length")
    columns = [
        column
        for key, values in {"Points": places, **arrays}.items()
        for column in components(key, values)
    ]
    return Solution(f"{name} with {where} data", columns, mesh)


def _read(content: bytes) -> Solution:
    markup, appended = content, b""
    if start := re.search(rb"<AppendedData[^>]{0,200}>\s{0,200}_", content):
        markup = content[: start.end() - 1] + b"</AppendedData></VTKFile>"
        appended = content[start.end() :]
    if b"<!DOCTYPE" in markup:
        raise MsdError("it declares a DOCTYPE, which no VTU file does. Export it again.")
    root = ElementTree.fromstring(markup)
    if root.get("type") != "UnstructuredGrid":
        raise MsdError(
            f"it is VTK's {str(root.get('type'))[:30]}. Save it as an unstructured grid (.vtu)."
        )
    pieces, arrays = root.findall("*/Piece"), _Arrays(root, appended)
    check_points(sum(int(piece.attrib["NumberOfPoints"]) for piece in pieces))
    nodes: list[Array] = []
    cells: list[Array] = []
    at_points: dict[str, list[Array]] = {}
    at_cells: dict[str, list[Array]] = {}
    for piece in pieces:
        listed = {
            name: values.ravel().astype(int)
            for name, values in arrays.named(piece, "Cells").items()
        }
        ends, solid = listed["offsets"], ~np.isin(listed["types"], _POINTS_AND_LINES)
        sizes, order = np.diff(ends, prepend=0), [np.arange(0)]
        if len(ends) and (sizes.min() < 0 or ends[-1] > len(listed["connectivity"])):
            raise ValueError("offsets out of range")
        for size in np.unique(sizes[solid & (sizes > 2)]):
            order.append(members := np.flatnonzero(solid & (sizes == size)))
            cells.append(
                listed["connectivity"][ends[members, None] - np.arange(size, 0, -1)]
                + sum(map(len, nodes))
            )
        nodes.append(arrays.read(piece.findall("Points/DataArray")[0]).astype(float).reshape(-1, 3))
        for name, values in arrays.named(piece, "PointData").items():
            at_points.setdefault(name, []).append(values)
        for name, values in arrays.named(piece, "CellData").items():
            at_cells.setdefault(name, []).append(values[np.concatenate(order)])
    joined = (
        {name: np.concatenate(parts) for name, parts in each.items()}
        for each in (at_points, at_cells)
    )
    return mesh_solution("VTU", Mesh(np.vstack(nodes), cells), *joined)


class _Arrays:
    """Decodes DataArray elements, keeping count of the bytes unpacked."""

    def __init__(self, root: Element, appended: bytes) -> None:
        self._order = ">" if root.get("byte_order") == "BigEndian" else "<"
        self._header = self._dtype(root.get("header_type", "UInt32"))
        self._compressor, self._appended, self._unpacked = root.get("compressor"), appended, 0
        self._is_raw = root.find("AppendedData[@encoding='raw']") is not None
        if self._compressor and self._compressor not in _UNPACKERS:
            raise MsdError("its compression is not read. Save it with zlib or with none.")

    def named(self, piece: Element, section: str) -> dict[str, Array]:
        elements = piece.findall(f"{section}/DataArray")
        return {
            each.attrib["Name"]: self.read(each)
            for each in elements
            if each.get("type") != "String"
        }

    def read(self, element: Element) -> Array:
        dtype, layout = self._dtype(element.attrib["type"]), element.get("format", "ascii")
        if layout == "ascii":
            values = np.array((element.text or "").split(), dtype=float)
        elif layout == "appended":
            stream = memoryview(self._appended)[int(element.attrib["offset"]) :]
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
            unpacker = _UNPACKERS[self._compressor]()  # type: ignore[operator]
            blocks.append(unpacker.decompress(packed[at : at + size], block_size + 1))
            at += size
            if not unpacker.eof:
                raise ValueError("a block is not the size that it declares")
        return b"".join(blocks)

    def _account(self, size: int) -> None:
        self._unpacked += size
        check_bytes(self._unpacked)
