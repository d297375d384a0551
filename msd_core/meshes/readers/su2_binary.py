"""SU2's binary restart: five int32, a 33-byte name per field, then float64 rows."""

import struct

import numpy as np

from ...support.errors import MsdError
from ...support.limits import check_points
from .files import Format, SolverFile
from .solution import Solution, truncated

_MAGIC = struct.pack("<i", 535532)
_HEADER, _NAME = 20, 33
_MAX_FIELDS = 10_000


def _read(file: SolverFile) -> Solution:
    if file.size < _HEADER:
        raise truncated("its header is incomplete")
    _, fields, points, _, _ = struct.unpack_from("<5i", file.start)
    if fields < 1 or points < 1:
        raise MsdError("its SU2 header is damaged. Export it again.")
    if fields > _MAX_FIELDS:
        raise MsdError(f"{fields:,} fields are beyond the limit of {_MAX_FIELDS:,}. Export fewer.")
    check_points(points)
    start = _HEADER + _NAME * fields
    if file.size < start + 8 * fields * points:
        raise truncated(f"it should hold {points:,} points of {fields:,} fields")
    content = file.content
    names = [
        content[at : at + _NAME].split(b"\0")[0].decode("latin-1")
        for at in range(_HEADER, start, _NAME)
    ]
    values = np.frombuffer(content, "<f8", fields * points, start).reshape(points, fields)
    return Solution("SU2 binary restart", list(zip(names, values.T, strict=True)))


FORMAT = Format(lambda file: file.start.startswith(_MAGIC), _read)
