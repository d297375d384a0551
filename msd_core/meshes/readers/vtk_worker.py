"""A subprocess in which VTK reads a case, so that a crash in VTK cannot end the main program.

Run as `python vtk_worker.py KIND PATH FOLDER`. It prints the case's times. Then, for each line
"STEP WITH_POINTS" on its input, it writes that step to FOLDER/step.vtu. Each answer is a line of
JSON that begins with MARK, since VTK prints too. It imports nothing from this package.
"""

import json
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

MARK = "msd: "
_FLOATS = "float", "double"


def _openfoam(path: Path) -> list[Any]:
    """Return a reader of the reconstructed case, one of the decomposed case, or both.

    The one with more times comes first: after a parallel snappyHexMesh, the first time outside the
    processors' folders is on the background mesh.
    """
    from vtkmodules.vtkIOParallel import vtkPOpenFOAMReader

    def times_in(folder: Path) -> int:
        return sum(bool(re.fullmatch(r"[-+.\deE]+", each.name)) for each in folder.glob("*/"))

    case, readers = path if path.is_dir() else path.parent, []
    has_mesh = any(case.glob("*/polyMesh")) or any(case.glob("constant/*/polyMesh"))
    counts = {True: times_in(case) * has_mesh, False: times_in(case / "processor0")}
    with_times = sorted(filter(counts.get, counts), key=lambda each: -counts[each])
    for is_whole in with_times or [has_mesh or not (case / "processor0").is_dir()]:
        readers.append(reader := vtkPOpenFOAMReader())
        reader.SetCaseType(int(is_whole))
        reader.SetFileName(str(case / "case.foam"))  # need not exist; it only names the folder
        reader.SetSkipZeroTime(False)
        reader.UpdateInformation()
        reader.EnableAllCellArrays()
    return readers


def _ensight(path: Path) -> list[Any]:
    from vtkmodules.vtkIOEnSight import vtkGenericEnSightReader

    reader = vtkGenericEnSightReader()
    reader.SetCaseFileName(str(path))
    reader.ReadAllVariablesOn()
    return [reader]


def _xdmf(path: Path) -> list[Any]:
    from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    return [reader]


def _exodus(path: Path) -> list[Any]:
    from vtkmodules.vtkIOIOSS import vtkIOSSReader

    reader = vtkIOSSReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    # VTK would move the mesh by any vector whose name begins with "dis", such as a discharge.
    fields = reader.GetNodeBlockFieldSelection()
    names = (fields.GetArrayName(k).lower() for k in range(fields.GetNumberOfArrays()))
    first = next((name for name in names if name.startswith("dis")), "")
    reader.SetApplyDisplacements(bool(re.fullmatch(r"dis(p|pl|placements?)?_?", first)))
    return [reader]


_READERS = {"OpenFOAM": _openfoam, "EnSight": _ensight, "XDMF": _xdmf, "Exodus": _exodus}


def _volume(data: Any, may_fill: bool) -> tuple[Any, dict[str, Any]]:
    """Join the blocks of the highest dimension. The others are boundaries.

    Return also the names of both, and what `_fill_missing_arrays` does, if it `may_fill`.
    """
    from vtkmodules.vtkFiltersCore import vtkAppendFilter

    blocks = list(_leaves(data))
    if not blocks:
        raise ValueError("it has no mesh")
    highest = max(each.GetCell(0).GetCellDimension() for _, each in blocks)
    every = [name for name, _ in blocks]
    boundaries = [name for name, each in blocks if each.GetCell(0).GetCellDimension() < highest]
    blocks = [each for each in blocks if each[1].GetCell(0).GetCellDimension() == highest]
    by_place: dict[Any, Any] = {}
    for name, block in blocks:
        # A series may list its mesh several times: bare, and once for each of its fields.
        place = block.GetNumberOfCells(), block.GetBounds(), block.GetCell(0).GetBounds()
        if place not in by_place:
            by_place[place] = name, (own := block.NewInstance())
            own.ShallowCopy(block)
        for mine, theirs in zip(_arrays(by_place[place][1]), _arrays(block), strict=True):
            for k in range(theirs.GetNumberOfArrays()):
                if not mine.HasArray(theirs.GetArrayName(k)):
                    mine.AddArray(theirs.GetAbstractArray(k))
    regional = _fill_missing_arrays(list(by_place.values())) if may_fill else {}
    joined = vtkAppendFilter()
    for _, block in by_place.values():
        joined.AddInputData(block)
    joined.Update()
    names = {"blocks": every, "joined": [name for name, _ in blocks], "boundaries": boundaries}
    return joined.GetOutput(), names | {"regional": regional}


def _leaves(data: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each block that has cells, with the name of the outermost block that holds it."""
    if data is not None and data.IsA("vtkCompositeDataSet"):
        each = data.NewIterator()
        if each.IsA("vtkDataObjectTreeIterator"):
            each.VisitOnlyLeavesOff()
            each.TraverseSubTreeOff()
        each.InitTraversal()
        while not each.IsDoneWithTraversal():
            own = each.GetCurrentMetaData().Get(data.NAME()) if each.HasCurrentMetaData() else ""
            yield from _leaves(each.GetCurrentDataObject(), name or own or "")
            each.GoToNextItem()
    elif data is not None and data.IsA("vtkDataSet") and data.GetNumberOfCells():
        yield name, data


def _arrays(block: Any) -> tuple[Any, Any]:
    return block.GetPointData(), block.GetCellData()


def _fill_missing_arrays(blocks: list[tuple[str, Any]]) -> dict[str, str]:
    """Give every block each array of numbers that another has, as NaN, or joining would drop it.

    Return the names of the blocks that lacked it, by the array's name.
    """
    lacking: dict[str, list[str]] = {}
    for kind, count in enumerate(("GetNumberOfPoints", "GetNumberOfCells")):
        held = [_arrays(block)[kind] for _, block in blocks]
        every = (each.GetArray(k) for each in held for k in range(each.GetNumberOfArrays()))
        floats = [each for each in every if each and each.GetDataTypeAsString() in _FLOATS]
        for (name, block), own in zip(blocks, held, strict=True):
            for other in (each for each in floats if not own.HasArray(each.GetName())):
                filled = other.NewInstance()
                filled.SetName(other.GetName())
                filled.SetNumberOfComponents(other.GetNumberOfComponents())
                filled.SetNumberOfTuples(getattr(block, count)())
                filled.Fill(math.nan)
                own.AddArray(filled)
                lacking.setdefault(other.GetName(), []).append(name or "unnamed")
    return {array: ", ".join(dict.fromkeys(names)) for array, names in lacking.items()}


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
    seen, case = 0, str(path if path.is_dir() else path.parent)

    def check_errors() -> str:
        """Check the errors that VTK has logged since the last call.

        Raise unless all concern OpenFOAM field files. Return the first of those, or "".
        """
        nonlocal seen
        text, seen = log.GetOutput()[seen:], len(log.GetOutput())
        found = re.findall(r"ERROR: [^\n]*\n(?:\S+ \(\w+\): )?([^\n]+)", text)
        for each in found:
            if kind != "OpenFOAM" or re.search("polyMesh|mesh|controlDict", each.replace(case, "")):
                raise ValueError(each)
        return found[0] if found else ""

    # Where two readers have a time, the first is asked.
    readers, by_time = _READERS[kind](path), dict[float, Any]()
    for reader in readers:
        reader.UpdateInformation()
        own = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
        by_time = dict.fromkeys(own or (), reader) | by_time
    check_errors()
    _answer({"times": (times := sorted(by_time))})
    for line in sys.stdin:
        step, with_points = map(int, line.split())
        reader = by_time[times[step]] if times else readers[0]
        if kind == "OpenFOAM":
            reader.SetCreateCellToPoint(bool(with_points))
        if times:
            reader.UpdateTimeStep(times[step])
        else:
            reader.Update()
        unread = check_errors()
        grid, about = _volume(reader.GetOutputDataObject(0), may_fill=not with_points)
        _write(grid, folder / "step.vtu")
        _answer(about | {"unread": unread})


def _answer(content: dict[str, Any]) -> None:
    print(f"\n{MARK}{json.dumps(content)}", flush=True)


if __name__ == "__main__":
    try:
        _serve(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
    except (ImportError, ValueError) as error:
        _answer({"error": str(error)})
