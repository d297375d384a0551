"""A pickled dictionary of arrays in an .npy file, read without running anything from it.

The pickle builds harmless placeholders instead of NumPy objects, and the arrays' bytes stay
on disk until a row is asked for. Memory therefore does not grow with the file.
"""

import math
import pickle
import re
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.limits import MAX_POINTS

_MAX_STRUCTURE_BYTES = 200_000_000  # everything in the pickle but the arrays' own bytes
_MIN_READ_COST = 40  # bytes charged per read at least, since a one-byte opcode may build an object
_NUMERIC = re.compile("[fiub][1248]")


@dataclass(frozen=True)
class _Span:
    """A range of bytes in an open file."""

    file: BinaryIO
    start: int
    size: int


class _Dtype:
    """A placeholder for `numpy.dtype` that records only the type code and the byte order."""

    def __init__(self, code: str, *_: Any) -> None:
        self.code, self.order = str(code), "="

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.order = ">" if state[1] == ">" else "<"


class UnreadArray:
    """An array whose values have not been read."""

    def __init__(
        self, data: Any = b"", dtype: Any = None, shape: Any = (), order: Any = "C"
    ) -> None:
        self._data, self._dtype, self.shape, self._is_fortran = data, dtype, shape, order == "F"

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.shape, self._dtype, self._is_fortran, self._data = state[-4:]

    @property
    def holds_objects(self) -> bool:
        return isinstance(self._data, list)

    def __len__(self) -> int:
        return int(self.shape[0])

    def __getitem__(self, row: int) -> Any:
        if self.holds_objects:
            width = math.prod(self.shape[1:])
            return (
                self._data[row]
                if len(self.shape) == 1
                else self._data[row * width : (row + 1) * width]
            )
        return self._values(row)

    def whole(self) -> Any:
        """Read and return the whole array, or the Python objects that it holds."""
        if self.holds_objects:
            return self._data if self.shape else self._data[0]
        return self._values(...)

    def _values(self, index: Any) -> Array:
        if not _NUMERIC.fullmatch(self._dtype.code):
            raise ValueError("not numbers")
        dtype, shape = np.dtype(self._dtype.order + self._dtype.code), tuple(map(int, self.shape))
        count, data = math.prod(shape if index is ... else shape[1:]), self._data
        if not isinstance(data, _Span):
            return np.frombuffer(data, dtype).reshape(
                shape, order="F" if self._is_fortran else "C"
            )[index]
        if count > 2 * MAX_POINTS or math.prod(shape) * dtype.itemsize != data.size:
            raise ValueError("wrong size")
        if not data.size:
            return np.zeros(shape)[index]
        mapped = np.memmap(
            data.file, dtype, "r", data.start, shape or (1,), "F" if self._is_fortran else "C"
        )
        return np.array(mapped.reshape(shape)[index] if not shape else mapped[index])


def numbers(value: Any) -> Array:
    """Return a stored array, a list or a number as an array of floats."""
    while isinstance(value, UnreadArray):
        value = value.whole()
    if isinstance(value, list | tuple):
        # Unpack only one level, since a list can contain itself, or one row a million times.
        rows = [each.whole() if isinstance(each, UnreadArray) else each for each in value]
        if (
            sum(
                np.size(row)
                if isinstance(row, np.ndarray)
                else len(row)
                if isinstance(row, list | tuple)
                else 1
                for row in rows
            )
            > 2 * MAX_POINTS
        ):
            raise ValueError("too large")
        value = [
            [float(cell) for cell in row] if isinstance(row, list | tuple) else row for row in rows
        ]
    return np.array(value, dtype=float)


def longest_row(value: Any) -> int:
    """Return the size of the largest row of an array or a list of arrays, without reading it."""
    if isinstance(value, UnreadArray) and (len(value.shape) > 1 or not value.holds_objects):
        return math.prod(value.shape[1:])
    rows = value.whole() if isinstance(value, UnreadArray) else value
    sizes = (math.prod(row.shape) if isinstance(row, UnreadArray) else len(row) for row in rows)
    return max(sizes, default=0)


def read_pickled_dict(file: BinaryIO) -> dict[Any, Any]:
    """Return the dictionary in an .npy file, with a `UnreadArray` in place of each array.

    The file must stay open while those are in use.
    """
    try:
        if np.lib.format.read_magic(file) == (1, 0):
            _, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            _, _, dtype = np.lib.format.read_array_header_2_0(file)
        content = _Unpickler(file).load() if dtype.hasobject else None
        content = content.whole() if isinstance(content, UnreadArray) else content
    except MsdError:
        raise
    except Exception as error:  # a damaged pickle can raise almost any exception
        raise MsdError("it is truncated, damaged or not an .npy file. Fetch it again.") from error
    if not isinstance(content, dict):
        raise MsdError("it does not hold a dictionary of arrays. Is it the right file?")
    return content


class _LimitedReader:
    """A file wrapper that limits how much the unpickler may read.

    The unpickler would otherwise allocate whatever a length field in the file says.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._left = file, _MAX_STRUCTURE_BYTES

    def read(self, size: int) -> bytes:
        self._left -= max(size, _MIN_READ_COST)
        if self._left < 0:
            raise MsdError(
                "its structure is beyond the limit of 200 MB. Save it with a current NumPy."
            )
        return self._file.read(size)

    def readline(self) -> bytes:
        line = self._file.readline(1000)
        self._left -= len(line)
        return line


class _Unpickler(pickle._Unpickler):
    """Python's own pure-Python unpickler, whose opcodes can be overridden."""

    dispatch = dict(pickle._Unpickler.dispatch)  # noqa: RUF012

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(_LimitedReader(file), encoding="latin-1")  # type: ignore[arg-type]
        self._file, start = file, file.tell()
        self._end = file.seek(0, 2)
        file.seek(start)

    def find_class(self, module: str, name: str) -> Any:
        # The functions are new on each call, so a pickle cannot set attributes that outlast it.
        placeholders = {
            "numpy ndarray": lambda: None,
            "numpy dtype": lambda *arguments: _Dtype(*arguments),
            "numpy.core.multiarray _reconstruct": lambda *_: UnreadArray(),
            "numpy.core.multiarray scalar": lambda dtype, data: UnreadArray(data, dtype),
            "numpy.core.numeric _frombuffer": lambda *arguments: UnreadArray(*arguments[:4]),
            "_codecs encode": lambda text, _: str.encode(text, "latin-1"),
            "collections OrderedDict": lambda: {},
        }
        if found := placeholders.get(f"{module.replace('._core', '.core')} {name}"):
            return found
        raise MsdError(
            f"it is refused: its pickle holds {module[:40]}.{name[:40]}, and only arrays and plain "
            "containers are read. Fetch it again from its source."
        )

    def _skip_bytes(self, layout: str) -> None:
        """Skip a byte string and push its `_Span`. `layout` is the struct format of its length."""
        (size,) = struct.unpack(layout, self._file.read(struct.calcsize(layout)))
        start = self._file.tell()
        if start + size > self._end:
            raise EOFError
        self._file.seek(size, 1)
        self.append(_Span(self._file, start, size))  # type: ignore[attr-defined]

    dispatch[pickle.BINBYTES[0]] = lambda self: self._skip_bytes("<I")  # type: ignore[attr-defined]
    dispatch[pickle.BINBYTES8[0]] = lambda self: self._skip_bytes("<Q")  # type: ignore[attr-defined]
    dispatch[pickle.BYTEARRAY8[0]] = dispatch[pickle.BINBYTES8[0]]
    # Ignore frames: they only batch the reading, and would hide the file offsets of the arrays.
    dispatch[pickle.FRAME[0]] = lambda self: self._file.read(8)  # type: ignore[attr-defined,assignment]
