"""Formats that VTK reads for us, if it is installed: OpenFOAM, EnSight, XDMF and Exodus."""

import json
import re
import subprocess
import sys
import tempfile
import weakref
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...support.errors import MsdError
from ...support.input_file import InputFile
from ...support.notes import left_out
from . import foam_case, vtk_worker, vtk_xml, wedge
from .files import CaseFiles, SolverFile
from .ledger import Part, named, omit_boundaries
from .solution import Solution, TimeStep

NOT_UPLOADED = (
    "it is {}, which consists of many files and cannot be uploaded. Run `msd import CASE --fields "
    "NAME --out my.nc` on it, and upload my.nc. Without --fields, that command lists the names."
)
_INSTALL = 'it is {}, which is read through VTK. Install VTK: "{}" -m pip install "vtk>=9.4"'
_SIGNATURES = {
    "EnSight": rb"(?is).*\btype:\s*ensight",
    "XDMF": rb"(?s).*<Xdmf\b",
    "Exodus": rb"(?s)CDF[\x01\x02\x05].*\bnum_el_blk",
}


def kind_of(source: InputFile) -> str | None:
    """Return the name of the file's format if it is one that VTK reads for us, or else None."""
    with suppress(OSError):
        if is_openfoam_case(source.path) or source.name.endswith((".foam", ".OpenFOAM")):
            return "OpenFOAM"
        with source.path.open("rb") as file:
            start = file.read(2000)
        if start.startswith(b"\x89HDF"):
            return "Exodus" if _has_element_blocks(source.path) else None
        return next((name for name, mark in _SIGNATURES.items() if re.match(mark, start)), None)
    return None


def _has_element_blocks(path: Path) -> bool:
    """Return whether an HDF5 file is Exodus, which may be written as NetCDF-4."""
    import h5py

    with suppress(Exception), h5py.File(path, "r", locking=False) as file:  # damage raises anything
        return {"num_el_blk", "eb_prop1"} <= set(file)
    return False


def is_openfoam_case(path: Path) -> bool:
    marks = "system", "constant", "processor0", "*.foam", "*/polyMesh"
    return path.is_dir() and any(next(path.glob(mark), None) for mark in marks)


def steps_of(listed: CaseFiles, kind: str, with_points: bool = False) -> list[TimeStep]:
    """Return the time steps of a case, which a VTK process reads on demand.

    With `with_points`, OpenFOAM's cell values are also interpolated to the points, including those
    on walls.
    """
    if listed.uploads is not None:  # such a file could refer to any file on the server
        raise MsdError(NOT_UPLOADED.format(kind))
    if find_spec("vtkmodules") is None:
        raise MsdError(_INSTALL.format(kind, sys.executable))
    worker = _Worker(kind, listed.source.path.resolve())
    if kind == "OpenFOAM":
        foam_case.check_all_processors(worker.case)
    times, is_steady = worker.answer()["times"], False
    if kind == "OpenFOAM":
        foam_case.check_not_collated(worker.case, times)
        is_steady = foam_case.is_steady(worker.case, times)
    return [
        TimeStep(time, partial(worker.read, k, with_points), is_steady)
        for k, time in enumerate(times or [None])
    ]


class _Worker:
    """A process in which VTK reads one case. It is stopped once no step refers to it."""

    def __init__(self, kind: str, path: Path) -> None:
        self._kind, self.case = kind, path if path.is_dir() else path.parent
        self._is_wedge = kind == "OpenFOAM" and foam_case.is_wedge(self.case)
        self._folder = folder = tempfile.TemporaryDirectory(prefix="msd-vtk-")
        # -P keeps the script's folder off sys.path, where its modules would shadow others.
        command = [sys.executable, "-P", vtk_worker.__file__, kind, str(path), folder.name]
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=nowhere)
        weakref.finalize(self, _stop, self._process, folder)

    def read(self, step: int, with_points: bool) -> Solution:
        assert self._process.stdin
        with suppress(OSError):  # if the process has died, `answer` reports that
            self._process.stdin.write(f"{step} {int(with_points)}\n".encode())
            self._process.stdin.flush()
        answer = self.answer()
        unread = self._shortened(answer["unread"])
        file = SolverFile(CaseFiles(InputFile(Path(self._folder.name, "step.vtu"), "its mesh")))
        unread = unread and f"VTK could not read one field: {unread}"
        solution = self._renamed(vtk_xml.FORMAT.read(file), unread, answer)
        return wedge.flattened(solution) if self._is_wedge else solution

    def answer(self) -> dict[str, Any]:
        """Return the process's next JSON reply. Raise if it reports an error or has crashed."""
        found, mark = {"error": "VTK crashed on it"}, vtk_worker.MARK.encode()
        for line in self._process.stdout or ():
            if line.startswith(mark):
                found = json.loads(line.removeprefix(mark))
                break
        if "error" in found:
            why = self._shortened(found["error"])
            raise MsdError(
                f"this {self._kind} case cannot be read: {why}. Check that it is complete, and "
                "that ParaView opens it."
            )
        return found

    def _shortened(self, message: str) -> str:
        """Shorten a message of VTK's, and remove the case's folder from its paths."""
        return message.replace(f"{self.case}/", "").strip(" .")[:300]

    def _renamed(self, solution: Solution, unread: str, answer: dict[str, Any]) -> Solution:
        """Return a step that VTK wrote, with the format, blocks and notes of the case itself."""
        notes = *solution.notes, *omit_boundaries(answer["boundaries"])
        return replace(
            solution,
            format=solution.format.replace("VTK XML", self._kind),
            notes=(*notes, left_out(unread)) if unread else notes,
            unread=unread and f"{unread}.",
            regional=answer["regional"],
            held=solution.held - solution.taken + named(Part.ZONE, answer["blocks"]),
            taken=named(Part.ZONE, answer["joined"]),
            other=solution.other and self._renamed(solution.other, unread, answer),
        )


def _stop(process: "subprocess.Popen[bytes]", folder: Any) -> None:
    process.kill()
    with suppress(OSError):
        process.communicate()
    folder.cleanup()
