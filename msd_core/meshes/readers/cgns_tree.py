"""The tree of labelled nodes that a CGNS file keeps in HDF5."""

import math
from collections.abc import Callable
from contextlib import ExitStack

import h5py

from ...support.common import Array, MsdError
from ...support.limits import check_bytes
from .files import MissingPartError, SolverFile

_MAX_NODES = 200_000  # links could make a tree endless
_MAX_SMALL = 10_000_000  # bytes of a node that holds sizes or names


class Tree:
    """The files opened so far. HDF5 itself is never allowed to follow a link to another."""

    def __init__(self, file: SolverFile, stack: ExitStack) -> None:
        self.file, self.visits = file, 0
        self.broken: list[str] = []  # why each link that leads nowhere does
        self._stack = stack
        self._roots: dict[object, Node] = {}

    def root(self, file: SolverFile) -> "Node":
        opened = self._stack.enter_context(file.listed.source.path.open("rb"))
        group = self._stack.enter_context(h5py.File(opened))
        return self._roots.setdefault(file.listed.source.path, Node(self, group, ""))

    def linked(self, name: str) -> "Node":
        source = self.file.listed.find(name)
        return self._roots.get(source.path) or self.root(self.file.part(source))


class Node:
    def __init__(self, tree: Tree, group: h5py.Group, name: str) -> None:
        self._tree, self._group, self.name = tree, group, name
        self._children: list[Node] | None = None
        self.lost: dict[str, str] = {}  # the children that are broken links, each with the cause
        tree.visits += 1
        if tree.visits > _MAX_NODES:
            raise MsdError(f"its tree is beyond the limit of {_MAX_NODES:,} nodes. Export less.")

    def children(self, label: str) -> list["Node"]:
        if self._children is None:
            names = (name for name in self._group if not name.startswith(" "))
            self._children = [found for name in names if (found := self._reached(name))]
        return [each for each in self._children if each._attribute("label") == label]

    def needs(self, is_needed: Callable[[str], object]) -> None:
        """Stop at a broken link among the children whose name shows that it is needed."""
        self.children("")
        for name, cause in self.lost.items():
            if is_needed(name):
                raise MsdError(cause)

    @property
    def size(self) -> int:
        return math.prod(self._values().shape)

    def unpacked_bytes(self, least_each: int = 0) -> int:
        values = self._values()
        return _extent(values) * max(values.dtype.itemsize, least_each)

    def bulk(self) -> Array:
        """The values, once the caller has checked their size."""
        return self._values()[()]

    def data(self, name: str = " data") -> Array:
        """A few values."""
        values = self._values(name)
        check_bytes(_extent(values) * values.dtype.itemsize, _MAX_SMALL)
        return values[()]

    def text(self, name: str = " data") -> str:
        return self.data(name).tobytes().strip(b" \0").decode(errors="replace")

    def _values(self, name: str = " data") -> h5py.Dataset:
        values = self._member(name)
        if values.external or values.is_virtual or values.dtype.kind not in "fiu":
            raise ValueError("not plain numbers in this file")
        return values

    def _reached(self, name: str) -> "Node | None":
        """None for a broken link, which has no label to tell what is lost."""
        child = self._child(name)
        try:
            return child._followed()
        except MissingPartError as error:
            self.lost[name] = str(error)
        except KeyError:
            self.lost[name] = f"its link {name[:40]} leads nowhere. Export it again."
        self._tree.broken.append(self.lost[name])
        return None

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


def _extent(values: h5py.Dataset) -> int:
    """HDF5 unpacks whole chunks, which may be larger than the array."""
    return max(math.prod(values.shape), math.prod(values.chunks or ()))
