"""The building blocks of a schema. Each entry says how to write a value and read it back.

Stored names are flat: the names of the enclosing groups come first, joined by underscores.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..numerics.table import LabelledArray, Table
from ..support.rows import Rows

_FIELD_DIMENSIONS = {1: ("place",), 2: ("row", "column"), 3: ("layer", "row", "column")}


@dataclass(eq=False)
class Archive:
    """The contents of a model file while it is being written: its arrays and its constants."""

    table: Table = field(default_factory=Table)
    constants: dict[str, Any] = field(default_factory=dict)  # numbers, names and lists of keys


class Entry:
    """The base class of schema entries. `prefix` is put before every stored name."""

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        raise NotImplementedError

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        raise NotImplementedError

    def under(self, name: str) -> "Entry":
        """Return this entry with `name` and an underscore added to the prefix of its names."""
        return _Under(name, self)


class Value(Entry):
    """A constant, such as a number or a name. It is converted to `kind` in both directions."""

    def __init__(self, name: str, kind: type) -> None:
        self._name, self._kind = name, kind

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        archive.constants[prefix + self._name] = self._kind(value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self._kind(stored[prefix + self._name])


class StoredArray(Entry):
    """An array with named dimensions.

    A dimension gets the group's prefix, unless it begins with "/" and so is shared by the whole
    file. A last "*" stands for the dimensions of a field, however many it has.
    """

    def __init__(self, name: str, *dimensions: str) -> None:
        self._name, self._dimensions = name, dimensions

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        own = self._dimensions
        if own[-1:] == ("*",):
            own = own[:-1] + _FIELD_DIMENSIONS[np.ndim(value) - len(own) + 1]
        dimensions = [each[1:] if each[0] == "/" else prefix + each for each in own]
        values: Any = (
            value if isinstance(value, Rows) else np.asarray(value)
        )  # rows stay where they are
        name = prefix + self._name
        about = archive.table.described(name)
        archive.table.variables[name] = LabelledArray(tuple(dimensions), values, about)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return stored[prefix + self._name]


class Group(Entry):
    """An object, stored with one entry per attribute. Reading calls `kind(**attributes)`."""

    def __init__(self, kind: Any, /, **fields: Entry) -> None:
        self.kind, self._fields = kind, fields

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        for attribute, entry in self._fields.items():
            entry.write(archive, prefix, getattr(value, attribute))

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self.kind(**{key: entry.read(stored, prefix) for key, entry in self._fields.items()})


class Optional(Entry):
    """An entry whose value may be None. It reads as None if the name `witness` is not stored."""

    def __init__(self, witness: str, entry: Entry) -> None:
        self._witness, self._entry = witness, entry

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        if value is not None:
            self._entry.write(archive, prefix, value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self._entry.read(stored, prefix) if prefix + self._witness in stored else None


class Either(Entry):
    """One of several groups, chosen by the value's type. The choice is stored under `name`."""

    def __init__(self, name: str, /, **options: Group) -> None:
        self._name, self._options = name, options

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        chosen = next(key for key, group in self._options.items() if isinstance(value, group.kind))
        archive.constants[prefix + self._name] = chosen
        self._options[chosen].write(archive, prefix, value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self._options[stored[prefix + self._name]].read(stored, prefix)


class Each(Entry):
    """A dictionary or tuple whose items share one entry. Its keys are stored in order."""

    def __init__(self, name: str, entry: Entry, as_tuple: bool = False) -> None:
        self._name, self._entry, self._as_tuple = name, entry, as_tuple

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        items = {str(k): each for k, each in enumerate(value)} if self._as_tuple else value
        archive.constants[prefix + self._name] = list(items)
        for key, each in items.items():
            self._entry.write(archive, f"{prefix}{self._name}_{key}_", each)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        keys = stored[prefix + self._name]
        items = {key: self._entry.read(stored, f"{prefix}{self._name}_{key}_") for key in keys}
        return tuple(items.values()) if self._as_tuple else items


class _Under(Entry):
    """An entry whose stored names get one more prefix."""

    def __init__(self, name: str, entry: Entry) -> None:
        self._name, self._entry = name, entry

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        self._entry.write(archive, f"{prefix}{self._name}_", value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self._entry.read(stored, f"{prefix}{self._name}_")
