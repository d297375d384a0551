"""Solver files, recognised by their content."""

import re

from ...io.limits import MAX_FILE_BYTES
from ...io.source import Source
from ...support.errors import MsdError
from ..text import decode
from . import su2_binary
from .delimited import read_delimited
from .solution import Solution
from .tecplot import read_tecplot
from .vtk_legacy import read_legacy_vtk
from .vtu import read_vtu

_OTHER_FORMATS = {
    b"\x89HDF": "it is HDF5, CGNS or NetCDF. A dataset goes to --data; export others as VTU.",
    b"#!TDV": "it is binary Tecplot. Export it as ASCII.",
    b"#!SZPLT": "it is binary Tecplot. Export it as ASCII.",
    b"PK\x03\x04": "it is a zip archive or a workbook. Unpack it, or save it as CSV.",
    b"\x1f\x8b": "it is compressed. Unpack it first.",
    b"\x93NUMPY": "it is a NumPy file. The paper's database is read with --catalani.",
}


def read_solution(source: Source) -> Solution:
    content = source.read(MAX_FILE_BYTES)
    with source.blamed():
        if content.startswith(b"# vtk DataFile"):
            return read_legacy_vtk(source.path, content)
        return parse_solution(content)


def parse_solution(content: bytes) -> Solution:
    if content.startswith(su2_binary.MAGIC):
        return su2_binary.read_su2_binary(content)
    if b"<VTKFile" in content[:2000]:
        return read_vtu(content)
    for start, message in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise MsdError(message)
    text = decode(content)
    if re.search(r"^[ \t]*VARIABLES[ \t]*=", text[:20_000], re.I | re.M):
        return read_tecplot(text)
    return read_delimited(text)
