"""The tree of labelled nodes that a CGNS file keeps in HDF5."""

import io
import math
from contextlib import ExitStack

import h5py

from ...support.arrays import Array
from ...support.errors import MsdError
from .files import SolverFile

_MAX_NODES = 200_000  # links could make a tree endless


class Tree:
    """The files opened so far. HDF5 itself is never allowed to follow a link to another."""

    def __init__(self, file: SolverFile, stack: ExitStack) -> None:
        self.file, self.visits = file, 0
        self._stack = stack
        self._roots: dict[object, Node] = {}

    def root(self, file: SolverFile) -> "Node":
        group = self._stack.enter_context(h5py.File(io.BytesIO(file.content)))
        return self._roots.setdefault(file.listed.source.path, Node(self, group, ""))

    def linked(self, name: str) -> "Node":
        source = self.file.listed.find(name)
        return self._roots.get(source.path) or self.root(self.file.part(source))


class Node:
    def __init__(self, tree: Tree, group: h5py.Group, name: str) -> None:
        self._tree, self._group, self.name = tree, group, name
        self._children: list[Node] | None = None
        tree.visits += 1
        if tree.visits > _MAX_NODES:
            raise MsdError(f"its tree is beyond the limit of {_MAX_NODES:,} nodes. Export less.")

    def children(self, label: str) -> list["Node"]:
        if self._children is None:
            names = (name for name in self._group if not name.startswith(" "))
            self._children = [self._child(name)._followed() for name in names]
        return [each for each in self._children if each._attribute("label") == label]

    def data(self, name: str = " data") -> Array:
        values = self._member(name)
        if values.external or values.is_virtual or values.dtype.kind not in "fiu":
            raise ValueError("not plain numbers in this file")
        count = max(math.prod(values.shape), math.prod(values.chunks or ()))
        self._tree.file.will_unpack(count * values.dtype.itemsize)
        return values[()]

    def text(self, name: str = " data") -> str:
        return self.data(name).tobytes().strip(b" \0").decode(errors="replace")

    def _followed(self) -> "Node":
        if self._attribute("type") != "LK":
            return self
        name = self.text(" file") if " file" in list(self._group) else ""
        target = self._tree.linked(name) if name else Node(self._tree, self._group.file, "")
        for step in filter(None, self.text(" path").split("/")):
            target = target._child(step)
        return Node(self._tree, target._group, self.name)

    def _child(self, name: str) -> "Node":
        return Node(self._tree, self._member(name), name)

    def _member(self, name: str) -> h5py.Group | h5py.Dataset:
        if not isinstance(self._group.get(name, getlink=True), h5py.HardLink):
            raise KeyError(name)
        return self._group[name]

    def _attribute(self, name: str) -> str:
        value = self._group.attrs.get(name, "")
        return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip(" \0")
