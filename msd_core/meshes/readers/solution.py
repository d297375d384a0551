"""What every reader returns: named columns, and the mesh if the file has one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.notes import Note, dropped, left_out
from .cells import Cells

VALID = "vtkValidPointMask"  # a column of this name is zero at points that hold no flow
REPEATED = left_out("A time step is there twice, as after a restart; the later one was read")


@dataclass(frozen=True, eq=False)
class Mesh:
    """The nodes and cells of a solver's mesh."""

    nodes: Array  # (node, 2 or 3)
    cells: Cells
    is_blanked: bool = False  # the file hides some cells, so a hole in the mesh need not be a body

    def __post_init__(self) -> None:
        check_cells([self.cells.nodes.values, self.cells.faces.values], len(self.nodes))


@dataclass(frozen=True, eq=False)
class Solution:
    """The variables of one time step of a solver file, and its mesh if it has one."""

    format: str
    columns: list[tuple[str, Array]]  # as the file names them; a vector U is U:0, U:1, ...
    mesh: Mesh | None = None
    notes: tuple[Note, ...] = ()
    other: "Solution | None" = None  # the cell data if this is the point data, or the reverse
    is_masked: bool = False  # some points were dropped, so a gap among them need not be a body
    unread: str = ""  # a sentence on a field that the file holds, and that could not be read
    # The arrays that only some regions have. They are NaN in the others, whose names are given.
    regional: Mapping[str, str] = field(default_factory=dict)


class TimeStep(NamedTuple):
    """One time step of a file. Its solution is read only when `read` is called."""

    time: float | None  # None if the file does not say
    read: Callable[[], Solution]
    is_iteration: bool = False  # the time counts the iterations of a steady solver


def without_masked_points(solution: Solution) -> Solution:
    """Drop the points that the column VALID marks as invalid. If any are, drop the mesh too."""
    valid = dict(solution.columns).get(VALID)
    if valid is None or valid.all():
        return solution
    return replace(
        solution,
        columns=[(name, values[valid != 0]) for name, values in solution.columns],
        mesh=None,
        is_masked=True,
        notes=(*solution.notes, dropped("the points that the file masks")),
    )


def check_cells(cells: list[Array], nodes: int) -> None:
    """Raise if any node index in `cells` is not from 0 to `nodes` - 1."""
    if any(block.size and not 0 <= block.min() <= block.max() < nodes for block in cells):
        raise MsdError("its cells refer to nodes that it does not have. Export it again.")


def truncated(what: str) -> MsdError:
    """Return the error to raise for a truncated file. `what` says how that shows."""
    return MsdError(f"it is truncated: {what}. Export or copy it again.")
