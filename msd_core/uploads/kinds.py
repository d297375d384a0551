"""Telling what an uploaded file is, so that one given to the wrong button can be redirected."""

import re
from contextlib import suppress
from enum import Enum, auto

import numpy as np

from ..airfoil.importing.curves import read_airfoil, read_measurements
from ..fronts.files.field_file import holds_fields
from ..meshes.readers import read_solution
from ..meshes.readers.files import CaseFiles
from ..meshes.text import plain_name
from ..meshes.uploaded_files import UploadedFiles, is_dataset
from ..stored.netcdf import open_hdf5
from ..support.errors import MsdError
from ..support.input_file import InputFile

_SMALL = 5_000_000  # bytes; files up to this size are read on trial
_CURVE_BYTES = 500_000  # no outline or table of taps is larger
_SETTINGS = re.compile(rb'"msd_format"\s*:\s*"settings"')
_THICKEST = 0.45  # chords from an airfoil's lowest point to its highest; Cp spans more
_FEWEST_COLUMNS = 5  # of a flow: x, y, two velocities and a pressure


class FileKind(Enum):
    """What an uploaded file can be."""

    SETTINGS = auto()
    MODEL = auto()
    CFD = auto()  # a dataset, fields, a solver's file, or a table of cases
    OUTLINE = auto()
    MEASUREMENT = auto()


def kind_of(file: InputFile) -> FileKind | None:
    """Return what the file plainly is, or None where there is any doubt."""
    size = file.path.stat().st_size
    if _is_model(file):  # first, since it holds its settings too
        return FileKind.MODEL
    if size < _CURVE_BYTES and _SETTINGS.search(file.path.read_bytes()):
        return FileKind.SETTINGS
    if is_dataset(file) or holds_fields(file) or UploadedFiles.of([file]).table:
        return FileKind.CFD
    if size < _CURVE_BYTES and (curve := _kind_of_curve(file)):
        return curve
    with suppress(MsdError):
        if size < _SMALL and len(read_solution(CaseFiles(file)).columns) >= _FEWEST_COLUMNS:
            return FileKind.CFD
    return None


def check_solver_files(files: list[CaseFiles]) -> None:
    """Refuse unreadable files before the user types their conditions. Large ones are sampled."""
    for place, file in enumerate(files):
        if place == 0 or file.source.path.stat().st_size < _SMALL:
            read_solution(file)


def _is_model(file: InputFile) -> bool:
    with suppress(Exception), open_hdf5(file) as opened:  # HDF5 raises many kinds of error
        return bool(opened.attributes.get("msd_format") == "model")
    return False


def _kind_of_curve(file: InputFile) -> FileKind | None:
    """Tell an outline from a Cp distribution, which spans more and peaks at the nose."""
    measured = None
    with suppress(MsdError):
        measured = read_measurements(file)[0]
        if "cp" in plain_name(measured.taps.column.title):
            return FileKind.MEASUREMENT
    with suppress(MsdError):
        chord, height = np.ptp(read_airfoil(file), axis=0)
        if 0.04 * chord < height < _THICKEST * chord:
            return FileKind.OUTLINE
    if measured and (span := np.ptp(measured.cp)) > _THICKEST:
        at_nose = measured.cp[measured.x.argmin()]
        if (
            abs(at_nose) < 2
            and min(measured.cp.max() - at_nose, at_nose - measured.cp.min()) < span / 4
        ):
            return FileKind.MEASUREMENT
    return None
