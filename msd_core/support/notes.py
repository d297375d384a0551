"""Notes on what an import assumed, left out or converted, and their form in a file."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from enum import StrEnum
from typing import Any, Self

from .messages import Message, Part
from .remedies import Option, Remedy

DETAILS = "msd_notes"  # the attribute that holds each note's kind and remedies


class NoteKind(StrEnum):
    """What happened to the user's data."""

    ASSUMED = "assumed"
    LEFT_OUT = "left out"
    CONVERTED = "converted"


class Note(Message):
    """One line on what happened to the data, and perhaps on how to have it otherwise."""

    kind: NoteKind
    is_warning: bool  # the command repeats such a note whenever it opens the data

    @classmethod
    def of(cls, kind: NoteKind, *parts: Part, is_warning: bool = False) -> Self:
        note = cls(*parts)
        note.kind, note.is_warning = kind, is_warning
        return note

    def ended_with(self, ending: str) -> Self:
        """Return the note with `ending` after its first part, and so before any remedy."""
        first, *others = self.parts
        return self.of(self.kind, f"{first}{ending}", *others, is_warning=self.is_warning)


def assumed(*parts: Part) -> Note:
    """Return a note on something that the data left open, and that was settled for the user."""
    return Note.of(NoteKind.ASSUMED, *parts)


def doubtful(*parts: Part) -> Note:
    """Return a note on an assumption that may well be wrong. A fit warns of it."""
    return Note.of(NoteKind.ASSUMED, *parts, is_warning=True)


def left_out(*parts: Part) -> Note:
    """Return a note on something in the user's files that is not in the data."""
    return Note.of(NoteKind.LEFT_OUT, *parts)


def converted(*parts: Part) -> Note:
    """Return a note on how something in the user's files became part of the data."""
    return Note.of(NoteKind.CONVERTED, *parts)


def dropped(what: str) -> Note:
    """Return the warning that cases or points were left out: "Dropped `what`"."""
    return Note.of(NoteKind.LEFT_OUT, f"Dropped {what}", is_warning=True)


def warnings_among(notes: Iterable[str]) -> list[Note]:
    """Return the notes that must be repeated. A user's own notes are plain text, and are not."""
    return [note for note in notes if isinstance(note, Note) and note.is_warning]


def doubts_among(notes: Iterable[str]) -> list[Note]:
    """Return the notes that were made by `doubtful`."""
    return [note for note in warnings_among(notes) if note.kind is NoteKind.ASSUMED]


def notes_to_attributes(notes: Iterable[str]) -> dict[str, str]:
    """Return a file's attributes: "notes" for people to read, and their details as JSON."""
    notes = list(notes)
    details = {note: _to_json(note) for note in notes if isinstance(note, Note)}
    text = {"notes": "\n".join(notes)}
    return text | {DETAILS: json.dumps(details, ensure_ascii=False)} if details else text


def notes_from_attributes(attributes: Mapping[Any, Any]) -> tuple[str, ...]:
    """Return the lines of the attribute "notes". Those without sound details are plain text."""
    details = {}
    with suppress(RecursionError, TypeError, ValueError):
        details = dict(json.loads(attributes.get(DETAILS, "{}")))
    lines = str(attributes.get("notes", "")).splitlines()
    return tuple(_from_json(line, details.get(line)) for line in lines)


def _to_json(note: Note) -> dict[str, Any]:
    parts = [
        part if isinstance(part, str) else [part.purpose, part.option.name, part.names, part.value]
        for part in note.parts
    ]
    return {"kind": note.kind, "is_warning": note.is_warning, "parts": parts}


def _from_json(line: str, details: Any) -> str:
    with suppress(LookupError, TypeError, ValueError):
        parts = map(_part_from_json, details["parts"])
        return Note.of(NoteKind(details["kind"]), *parts, is_warning=bool(details["is_warning"]))
    # Earlier releases wrote no details, and began each warning with this word.
    return Note.of(NoteKind.LEFT_OUT, line, is_warning=True) if line.startswith("Dropped") else line


def _part_from_json(part: Any) -> Part:
    if isinstance(part, str):
        return part
    purpose, option, names, value = part
    value = None if value is None else str(value)
    return Remedy(str(purpose), Option[option], tuple(map(str, names)), value)
