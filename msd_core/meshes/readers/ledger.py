"""The ledger of an import: each point, column, zone and time step is used, or named in a note.

A reader lists what its file holds, before anything is chosen. Whoever leaves a part out writes an
`Omission`, which is a note that knows its parts. `Account.closed` then compares the three.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import SupportsInt

from ...support.notes import Note, NoteKind, left_out


class Part(StrEnum):
    """What a solver's file is made of."""

    POINT = "points"  # the rows of a table, or the nodes or cells of a mesh
    COLUMN = "columns"
    ZONE = "zones"  # also blocks and regions
    STEP = "time steps"


Parts = Counter[tuple[Part, str]]  # how many there are of each kind and name; "" is no name

_MAX_LISTED = 30


class Omission(Note):
    """A note that accounts for some parts of a file."""

    omitted: Parts


def named(kind: Part, names: Iterable[str]) -> Parts:
    return Counter((kind, name) for name in names)


def counted(kind: Part, count: SupportsInt) -> Parts:
    return +Counter({(kind, ""): int(count)})


def omission(note: Note, omitted: Parts) -> Omission:
    """Return the same note, as the reason why these parts are not used."""
    found = Omission.of(note.kind, *note.parts, is_warning=note.is_warning)
    found.omitted = omitted
    return found


def omit(kind: Part, names: Iterable[str], why: str) -> tuple[Omission, ...]:
    """Return the note "Left out the `kind` `names`, `why`", or none if there are no names."""
    if not (omitted := named(kind, names)):
        return ()
    return (omission(left_out(f"Left out {_listed(omitted)}, {why}"), omitted),)


def omit_boundaries(names: Iterable[str]) -> tuple[Omission, ...]:
    return omit(Part.ZONE, names, "as boundaries of a lower dimension")


@dataclass(frozen=True)
class Account:
    """What one case's file holds, what the import used of it, and the notes on that import."""

    held: Parts
    used: Parts
    notes: tuple[Note, ...]

    def with_notes(self, *notes: Note) -> "Account":
        return replace(self, notes=(*self.notes, *notes))

    def closed(self) -> list[Note]:
        """Return the notes, and further ones on all that is neither used nor among them.

        Columns need no reason, since nobody asked for them. Anything else is a gap in our own
        bookkeeping, as is a part that is counted twice. The user is then warned.
        """
        omitted = sum((each.omitted for each in self.notes if isinstance(each, Omission)), Parts())
        rest = self.held - self.used - omitted
        columns = named(Part.COLUMN, _whole_vectors(rest, self.held))
        notes = [*self.notes, *([left_out(f"Left out {_listed(columns)}")] if columns else [])]
        lost = Counter({key: count for key, count in rest.items() if key[0] is not Part.COLUMN})
        for wrong, verb in ((lost, "Left out"), (self.used + omitted - self.held, "Miscounted")):
            notes += [unexplained(f"{verb} {_listed(wrong)}")] if wrong else []
        return notes


def unexplained(what: str) -> Note:
    """Return the warning that the ledger does not balance."""
    text = f"{what}, for no known reason. Compare the result with the file"
    return Note.of(NoteKind.LEFT_OUT, text, is_warning=True)


def _whole_vectors(rest: Parts, held: Parts) -> list[str]:
    """Return the names of the columns in `rest`, with U for U:0 and U:1 if no U:2 is used."""
    in_use = {name.rpartition(":")[0] for kind, name in held - rest if kind is Part.COLUMN}
    names = (name for kind, name in rest if kind is Part.COLUMN)
    return sorted({n if (whole := n.rpartition(":")[0]) in in_use | {""} else whole for n in names})


def _listed(parts: Parts) -> str:
    """Return words such as "the zones wall, inlet" or "12 of the points"."""
    phrases = []
    for kind in Part:
        names = [name[:40] for own, name in parts if own is kind and name]
        more = f" and {len(names) - _MAX_LISTED} more" if len(names) > _MAX_LISTED else ""
        phrases += [f"the {kind} {', '.join(names[:_MAX_LISTED])}{more}"] if names else []
        phrases += [f"{count:,} of the {kind}"] if (count := parts[kind, ""]) else []
    return " and ".join(phrases)
