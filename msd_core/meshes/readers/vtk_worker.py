"""A subprocess in which VTK reads a case, so that a crash in VTK cannot end the main program.

Run as `python vtk_worker.py KIND PATH FOLDER`. It prints the case's times. Then, for each line
"STEP WITH_POINTS" on its input, it writes that step to FOLDER/step.vtu. Each answer is a line of
JSON that begins with MARK, since VTK prints too. It imports nothing from this package.
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

MARK = "msd: "


def _openfoam(path: Path) -> Any:
    from vtkmodules.vtkIOParallel import vtkPOpenFOAMReader

    def times_in(folder: Path) -> int:
        return sum(bool(re.fullmatch(r"[-+.\deE]+", each.name)) for each in folder.glob("*/"))

    reader, case = vtkPOpenFOAMReader(), path if path.is_dir() else path.parent
    is_decomposed = times_in(case / "processor0") > times_in(case) or (
        (case / "processor0").is_dir() and not any(case.glob("*/polyMesh"))
    )
    reader.SetCaseType(0 if is_decomposed else 1)
    reader.SetFileName(str(case / "case.foam"))  # need not exist; it only names the folder
    reader.SetSkipZeroTime(False)
    reader.UpdateInformation()
    reader.EnableAllCellArrays()
    return reader


def _ensight(path: Path) -> Any:
    from vtkmodules.vtkIOEnSight import vtkGenericEnSightReader

    reader = vtkGenericEnSightReader()
    reader.SetCaseFileName(str(path))
    reader.ReadAllVariablesOn()
    return reader


def _xdmf(path: Path) -> Any:
    from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    return reader


def _exodus(path: Path) -> Any:
    from vtkmodules.vtkIOIOSS import vtkIOSSReader

    reader = vtkIOSSReader()
    reader.SetFileName(str(path))
    return reader


_READERS = {"OpenFOAM": _openfoam, "EnSight": _ensight, "XDMF": _xdmf, "Exodus": _exodus}


def _volume(data: Any) -> Any:
    """Join the blocks of the highest dimension. The others are boundaries."""
    from vtkmodules.vtkFiltersCore import vtkAppendFilter

    blocks = [data]
    if data.IsA("vtkCompositeDataSet"):
        blocks, each = [], data.NewIterator()
        each.InitTraversal()
        while not each.IsDoneWithTraversal():
            blocks.append(each.GetCurrentDataObject())
            each.GoToNextItem()
    blocks = [each for each in blocks if each.IsA("vtkDataSet") and each.GetNumberOfCells()]
    if not blocks:
        raise ValueError("it has no mesh")
    highest = max(each.GetCell(0).GetCellDimension() for each in blocks)
    blocks = [each for each in blocks if each.GetCell(0).GetCellDimension() == highest]
    joined, seen = vtkAppendFilter(), set()
    # A series may list its bare mesh as a block of its own, after the block with the values.
    for block in sorted(blocks, key=lambda each: not _has_values(each)):
        place = block.GetNumberOfCells(), block.GetBounds(), block.GetCell(0).GetBounds()
        if place not in seen:
            seen.add(place)
            joined.AddInputData(block)
    joined.Update()
    return joined.GetOutput()


def _has_values(block: Any) -> bool:
    return bool(block.GetPointData().GetNumberOfArrays() or block.GetCellData().GetNumberOfArrays())


def _write(grid: Any, path: Path) -> None:
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.SetCompressorTypeToNone()
    writer.SetHeaderTypeToUInt64()
    writer.EncodeAppendedDataOff()
    if not writer.Write():
        raise ValueError("the temporary folder is full")


def _serve(kind: str, path: Path, folder: Path) -> None:
    """Report the case's times, and then write each step that standard input asks for."""
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline

    vtkOutputWindow.SetInstance(log := vtkStringOutputWindow())
    seen = 0

    def check_errors() -> str:
        """Check the errors that VTK has logged since the last call.

        Raise unless all concern OpenFOAM field files. Return the first of those, or "".
        """
        nonlocal seen
        text, seen = log.GetOutput()[seen:], len(log.GetOutput())
        found = re.findall(r"ERROR: [^\n]*\n(?:\S+ \(\w+\): )?([^\n]+)", text)
        for each in found:
            if kind != "OpenFOAM" or re.search("polyMesh|mesh|controlDict", each):
                raise ValueError(each)
        return found[0] if found else ""

    reader = _READERS[kind](path)
    reader.UpdateInformation()
    check_errors()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()) or ()
    _answer({"times": list(times)})
    for line in sys.stdin:
        step, with_points = map(int, line.split())
        if kind == "OpenFOAM":
            reader.SetCreateCellToPoint(bool(with_points))
        if times:
            reader.UpdateTimeStep(times[step])
        else:
            reader.Update()
        unread = check_errors()
        _write(_volume(reader.GetOutputDataObject(0)), folder / "step.vtu")
        _answer({"unread": unread})


def _answer(content: dict[str, Any]) -> None:
    print(f"\n{MARK}{json.dumps(content)}", flush=True)


if __name__ == "__main__":
    try:
        _serve(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
    except (ImportError, ValueError) as error:
        _answer({"error": str(error)})
