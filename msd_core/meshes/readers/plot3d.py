"""Plot3D: a solution file and its grid file.

Neither file declares its layout. We list the layouts that fit each file's size, and choose a pair
whose blocks have the same shapes.
"""

from contextlib import suppress
from pathlib import PureWindowsPath

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.input_file import InputFile
from ...support.notes import assumed
from .files import Format, SolverFile
from .pieces import join, structured
from .plot3d_layout import TEXT, Layout, layouts_of
from .solution import VALID, Solution

_GRID_SUFFIXES = (".xyz", ".x", ".xy", ".g", ".grd", ".p3d")


def is_grid(file: SolverFile) -> bool:
    with suppress(MsdError):
        return _recognises(file) and not any(each.is_solution for each in layouts_of(file))
    return False


def _recognises(file: SolverFile) -> bool:
    start = file.start[:1000]
    if TEXT.match(start):
        return True
    heads = (np.frombuffer(start[:8].ljust(8), f"{order}i4") for order in "<>")
    return len(start) > 100 and any(((head > 0) & (head < 2**16)).all() for head in heads)


def _read(file: SolverFile) -> Solution:
    solutions = [each for each in layouts_of(file) if each.is_solution]
    if not solutions:
        raise MsdError(
            "it is a Plot3D grid, with no flow. In the case table, list the solution (.q) in the "
            "column file, and this grid in the column grid."
        )
    grid_file = file.part(file.listed.grid or _grid_beside(file))
    with grid_file.listed.source.named_in_errors():
        grids = [each for each in layouts_of(grid_file) if not each.is_solution]
    pairs = [(grid, flow) for grid in grids for flow in solutions if grid.shapes == flow.shapes]
    if not pairs:
        raise MsdError(
            f"{grid_file.listed.source.name} is not a Plot3D grid with the same blocks. "
            "Check the table's column grid."
        )
    (grid, flow), pieces = pairs[0], []
    for shape, (places, blanks), (state, _) in zip(
        grid.shapes, _blocks(grid), _blocks(flow), strict=True
    ):
        arrays = {"Density": state[0], "Momentum": state[1:-1].T, "Energy": state[-1]}
        arrays |= {VALID: blanks != 0} if grid.is_blanked else {}
        pieces.append(structured(shape[::-1], places.T, arrays, {}))
    guessed = "Each grid was taken from the file named like its solution"
    return join("Plot3D", pieces, () if file.listed.grid else (assumed(guessed),))


def _grid_beside(file: SolverFile) -> InputFile:
    """Return the grid file that has the solution's name and a usual suffix for grids."""
    stem = PureWindowsPath(file.listed.source.name).stem
    for suffix in _GRID_SUFFIXES:
        with suppress(MsdError):
            return file.listed.find(stem + suffix)
    raise MsdError("it is a Plot3D solution, which needs its grid. Add a column grid to the table.")


def _blocks(layout: Layout) -> list[tuple[Array, Array]]:
    """Return each block's variables and blanking, whether stored whole or plane by plane.

    Both orders are tried. In the right one, neighbouring planes are more alike.
    """

    def roughness(blocks: list[tuple[Array, Array]]) -> float:
        steps = (
            np.diff(values.reshape(len(values), shape[-1], -1).astype(float), axis=1)
            for shape, (values, _) in zip(layout.shapes, blocks, strict=True)
        )
        return float(np.nan_to_num(sum(np.abs(each).sum() for each in steps), nan=np.inf))

    whole = list(layout.blocks(by_plane=False))
    if all(len(shape) < 3 or shape[2] == 1 for shape in layout.shapes):
        return whole
    return min(whole, list(layout.blocks(by_plane=True)), key=roughness)


FORMAT = Format(_recognises, _read)
