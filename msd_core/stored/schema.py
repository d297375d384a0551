"""The words in which a stored schema is written. Each says how to write a value and read it back.

Stored names are flat: those of the enclosing groups come first, joined by underscores.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .table import Table


@dataclass(eq=False)
class Archive:
    table: Table = field(default_factory=Table)
    constants: dict[str, Any] = field(default_factory=dict)  # numbers, names and orders


class Entry:
    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        raise NotImplementedError

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        raise NotImplementedError

    def under(self, name: str) -> "Entry":
        return _Under(name, self)


class Value(Entry):
    def __init__(self, name: str, kind: type) -> None:
        self._name, self._kind = name, kind

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        archive.constants[prefix + self._name] = self._kind(value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self._kind(stored[prefix + self._name])


class Variable(Entry):
    """A dimension belongs to the group, unless it begins with "/". "*" is those of a field."""

    def __init__(self, name: str, *dimensions: str) -> None:
        self._name, self._dimensions = name, dimensions

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        own = self._dimensions
        if own == ("*",):
            own = ("row", "column") if np.ndim(value) == 2 else ("place",)
        dimensions = [each[1:] if each[0] == "/" else prefix + each for each in own]
        archive.table.add(prefix + self._name, dimensions, value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return stored[prefix + self._name]


class Group(Entry):
    """An object, by the entry of each of its fields. `kind` makes it from those."""

    def __init__(self, kind: Any, /, **fields: Entry) -> None:
        self.kind, self._fields = kind, fields

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        for attribute, entry in self._fields.items():
            entry.write(archive, prefix, getattr(value, attribute))

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self.kind(**{key: entry.read(stored, prefix) for key, entry in self._fields.items()})


class Optional(Entry):
    """None, if the stored name `witness` is absent."""

    def __init__(self, witness: str, entry: Entry) -> None:
        self._witness, self._entry = witness, entry

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        if value is not None:
            self._entry.write(archive, prefix, value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self._entry.read(stored, prefix) if prefix + self._witness in stored else None


class Either(Entry):
    """One of several groups, whose name is stored."""

    def __init__(self, name: str, /, **options: Group) -> None:
        self._name, self._options = name, options

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        chosen = next(key for key, group in self._options.items() if isinstance(value, group.kind))
        archive.constants[prefix + self._name] = chosen
        self._options[chosen].write(archive, prefix, value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self._options[stored[prefix + self._name]].read(stored, prefix)


class Each(Entry):
    """A dictionary, or a tuple, whose keys are stored in order."""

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
    def __init__(self, name: str, entry: Entry) -> None:
        self._name, self._entry = name, entry

    def write(self, archive: Archive, prefix: str, value: Any) -> None:
        self._entry.write(archive, f"{prefix}{self._name}_", value)

    def read(self, stored: Mapping[str, Any], prefix: str) -> Any:
        return self._entry.read(stored, f"{prefix}{self._name}_")
