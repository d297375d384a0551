"""What every reader returns: named columns, and the mesh if the file has one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.notes import Note, dropped, left_out
from .cells import Cells
from .ledger import Account, Part, Parts, counted, named, omission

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
    labels: Sequence[tuple[str, Array]] = ()  # the columns of text, with a number for each word
    # For the ledger: all that the file holds, and the zones and steps that went into the columns.
    held: Parts = field(default_factory=Parts)
    taken: Parts = field(default_factory=Parts)

    def __post_init__(self) -> None:
        # `replace` passes `held` on, so whatever a solution loses later stays in the ledger.
        names = {name for each in (self, self.other) if each for name, _ in each.columns} - {VALID}
        own = named(Part.COLUMN, names) + counted(Part.POINT, self.point_count)
        object.__setattr__(self, "held", self.held | own | self.taken)

    @property
    def point_count(self) -> int:
        return len(self.columns[0][1]) if self.columns else 0

    def with_more(self, notes: Iterable[Note] = (), held: Parts | None = None) -> "Solution":
        """Return the solution, and its `other`, with further notes and parts of the file."""
        notes, other = tuple(notes), self.other
        return replace(
            self,
            notes=(*self.notes, *notes),
            held=self.held + (held or Parts()),
            other=other and other.with_more(notes, held),
        )

    def with_points(self, is_kept: Array, why: Note) -> "Solution":
        """Return the solution at some of its points only, and so without its mesh."""
        lost = omission(why, counted(Part.POINT, np.count_nonzero(~is_kept)))
        return replace(self.rows(is_kept), notes=(*self.notes, lost))

    def rows(self, is_kept: Array) -> "Solution":
        """Return what `with_points` does, but leave it to the caller to account for the rest."""
        columns, labels = (
            [(name, values[is_kept]) for name, values in each]
            for each in (self.columns, self.labels)
        )
        return replace(self, columns=columns, labels=labels, mesh=None)

    def account(self, columns: Iterable[str], points: int, notes: Iterable[Note]) -> Account:
        """Return the ledger of an import that used these `columns` and so many `points`."""
        used = named(Part.COLUMN, set(columns)) + counted(Part.POINT, points)
        return Account(self.held, used | self.taken, tuple(notes))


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
    kept = solution.with_points(valid != 0, dropped("the points that the file masks"))
    return replace(kept, is_masked=True)


def last_of(steps: Sequence[TimeStep], why: Note) -> TimeStep:
    """Return the last of several steps, which accounts for the others."""
    others = counted(Part.STEP, len(steps) - 1)
    return steps[-1]._replace(
        read=lambda: steps[-1].read().with_more([omission(why, others)], others)
    )


def check_cells(cells: list[Array], nodes: int) -> None:
    """Raise if any node index in `cells` is not from 0 to `nodes` - 1."""
    if any(block.size and not 0 <= block.min() <= block.max() < nodes for block in cells):
        raise MsdError("its cells refer to nodes that it does not have. Export it again.")


def truncated(what: str) -> MsdError:
    """Return the error to raise for a truncated file. `what` says how that shows."""
    return MsdError(f"it is truncated: {what}. Export or copy it again.")
