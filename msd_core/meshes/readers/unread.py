"""Formats that we recognise but do not read. Each has a message with a workaround."""

import re

from ...support.errors import MsdError
from ...support.messages import Message
from ...support.remedies import Option, Remedy
from .files import Format, SolverFile
from .solution import Solution

_IN_PYTHON = "and pass its arrays to msd_core.Dataset.from_arrays; docs/own-data.md shows how."
_WHOLE_CASE = (
    "Run `msd import CASE --fields NAME --out my.nc` on the folder of the whole case. Without "
    "--fields, that command lists the names."
)
AS_ARRAYS = "Stack the cases in one array, and save it with x and the parameters as .npz."
_SIGNATURES = {
    rb".{0,8}ADF Database": "it is CGNS in the older ADF form. Convert it: cgnsconvert -h OLD NEW.",
    rb"#!TDV|#!SZPLT": "it is binary Tecplot. Export it as ASCII, or as VTU from ParaView.",
    rb"MATLAB 7": f"it is a MATLAB .mat file. Open it with h5py, {_IN_PYTHON}",
    rb"MATLAB \d": f"it is a MATLAB .mat file. Open it with scipy.io.loadmat, {_IN_PYTHON}",
    rb"PK\x03\x04.{26}[^\0]{0,200}\.npy": (
        f"it is a NumPy .npz file. Open it with numpy.load, {_IN_PYTHON}"
    ),
    rb"\x93NUMPY": Message(
        f"it is a NumPy file. Open it with numpy.load, {_IN_PYTHON}",
        Remedy("If it is the paper's database", Option.PAPER_DATABASE),
    ),
    rb"\x89HDF|CDF[\x01\x02\x05]": Message(
        "it is HDF5 or NetCDF, but not CGNS. Export it as VTU.",
        Remedy("If it is a dataset already", Option.DATASET),
    ),
    rb"PK\x03\x04.{26}[^\0]{0,200}\.(npz|mat|nc)": (
        "it is a zip archive. Unpack it, and use the file in it."
    ),
    rb"PK\x03\x04": "it is a zip archive or a workbook. Unpack it, or save it as CSV.",
    rb"\x1f\x8b": "it is compressed. Unpack it first.",
    rb".*\bFoamFile\s*\{": f"it is one file of an OpenFOAM case. {_WHOLE_CASE}",
    rb"(?i).{0,4}(C|Fortran) Binary|.*\nnode id \w+\s+element id": (
        "it is one file of an EnSight case. Run `msd import CASE --fields NAME --out my.nc` on its "
        ".case file."
    ),
    rb"%.*?% *Expressions:.* @ ": (
        "it is a COMSOL table with a column for each time or parameter. Export it from COMSOL as "
        "VTU, one file for each, and list those in a table."
    ),
    rb"\s*\d+\s+(patch|grid)_number": f"it is Clawpack's output. {AS_ARRAYS}",
    rb"(.*\n)?NDIME\s*=": "it is an SU2 mesh, with no flow. List the restart or the .vtu file.",
}


def _advice(file: SolverFile) -> str | None:
    start = file.start[:2000]
    if start.startswith(b"PK\x03\x04") and any(file.matches(rb"system/controlDict|/polyMesh/")):
        return f"it is a zip archive of an OpenFOAM case. Unpack it. {_WHOLE_CASE}"
    return next((text for mark, text in _SIGNATURES.items() if re.match(mark, start, re.S)), None)


def _refuse(file: SolverFile) -> Solution:
    raise MsdError(_advice(file))


FORMAT = Format(lambda file: bool(_advice(file)), _refuse)
