"""Legacy VTK files, through meshio."""

import math
import re
import warnings
from pathlib import Path

import numpy as np

from ...io.limits import check_points
from ...support.errors import MsdError
from .solution import Mesh, Solution, truncated
from .vtu import mesh_solution

# A section's keyword, or the name of a field array, and the counts after it.
_COUNTED = re.compile(
    rb"^(POINTS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA|DIMENSIONS|[XYZ]_COORDINATES"
    rb"|[\w%:.-]{1,99}(?=(?: [0-9]+){2} [a-z]))"
    rb"((?: +[0-9]{1,30}){1,3})(?: +[a-z_0-9]+)?\s*?$",
    re.M,
)


def read_legacy_vtk(path: Path, content: bytes) -> Solution:
    import meshio.vtk  # slow to import; and `meshio.read` would exit the process on an error

    if re.search(rb"DATASET\s+POLYDATA", content[:1000]):
        raise MsdError("it is VTK polydata. Save it as an unstructured grid, or as CSV.")
    _check_counts(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            read = meshio.vtk.read(path)
        kept = [k for k, block in enumerate(read.cells) if block.dim >= 2]
        mesh = Mesh(
            np.asarray(read.points, dtype=float),
            [np.asarray(read.cells[k].data, dtype=int) for k in kept],
        )
        at_cells = {
            name: np.concatenate([blocks[k] for k in kept])
            for name, blocks in read.cell_data.items()
        }
        return mesh_solution("legacy VTK", mesh, read.point_data, at_cells)
    except MsdError:
        raise
    except Exception as error:  # meshio has no one type for a bad file
        raise MsdError(
            "this VTK file is truncated or damaged. Export it again, or as VTU."
        ) from error


def _check_counts(content: bytes) -> None:
    """meshio allocates whatever a section declares, so compare that with the file's size."""
    for keyword, numbers in _COUNTED.findall(content):
        counts = [int(number) for number in numbers.split()]
        if keyword in (b"POINTS", b"DIMENSIONS"):
            check_points(math.prod(counts))
        if (max(counts) if keyword == b"CELLS" else math.prod(counts)) > len(content):
            raise truncated(f"its section {keyword.decode()} declares more values than it can hold")
