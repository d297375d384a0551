"""An uploaded file of arrays as fields, or as the question of which array is what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..fronts.data.chosen_roles import ROLES, arrays_in, guessed_roles, with_roles
from ..fronts.data.split_labels import unknown_labels, with_test_labels
from ..fronts.drawing.canvas import canvas_of
from ..fronts.files.field_file import read_fields
from ..study.fields import FieldSet
from ..support.errors import MsdError
from ..support.input_file import InputFile
from ..support.messages import Message


@dataclass(frozen=True, eq=False)
class AmbiguousFile:
    """A file's arrays whose roles the user must choose. `why` explains what is ambiguous."""

    roles: ClassVar = ROLES

    data: Any
    name: str
    why: str
    known: dict[str, str] = field(default_factory=dict)  # the roles that are already clear

    @property
    def has_unnamed_axes(self) -> bool:
        return "is_unnamed" in self.data.attrs

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """Return the shape of each array that may have a role."""
        return arrays_in(self.data)

    def guesses(self) -> dict[str, str]:
        """Return the likeliest role of each array."""
        shapes = self.shapes()
        return guessed_roles(self.data, {k: v for k, v in self.known.items() if k in shapes})

    def labels(self) -> list[str]:
        """Return the labels of the split that could mark either training or test cases."""
        return unknown_labels(self.data)

    def read(
        self, roles: Mapping[str, str], dimensions: Sequence[str], test_labels: Sequence[str]
    ) -> FieldSet:
        """Return the fields under these choices, or raise if they cannot be modelled or drawn."""
        data = with_test_labels(self.data, test_labels) if self.labels() else self.data
        found = FieldSet.of(with_roles(data, roles, dimensions), self.name)
        canvas_of(found.cases)
        return found


def read_or_ask(file: InputFile) -> FieldSet | AmbiguousFile:
    """Return the file's fields, or else what must be asked about them."""
    data = read_fields(file)
    if "is_unnamed" in data.attrs:
        return AmbiguousFile(data, file.name, "Its arrays have no named dimensions.")
    try:
        found = FieldSet.of(data, file.name)
    except MsdError as error:
        return AmbiguousFile(data, file.name, error.message)
    if not (cases := found.cases).doubts:
        return found
    known = dict.fromkeys(cases.names, "field") | dict.fromkeys(cases.space.names, "parameter")
    known |= {axis.name: role for axis, role in zip(cases.places.axes, "xyz", strict=False)}
    return AmbiguousFile(data, file.name, Message(*cases.doubts), known)
