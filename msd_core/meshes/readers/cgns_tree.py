"""The tree of labelled nodes that a CGNS file keeps in HDF5."""

import math
from collections.abc import Callable
from contextlib import ExitStack

import h5py

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_bytes
from .files import MissingPartError, SolverFile

_MAX_NODES = 200_000  # links could make a tree endless
_MAX_SMALL_BYTES = 10_000_000  # the most bytes in a node that holds sizes or names


class Tree:
    """A CGNS tree, which may span several linked files.

    We resolve the links ourselves: HDF5 is never allowed to follow one to another file.
    """

    def __init__(self, file: SolverFile, stack: ExitStack) -> None:
        self.file, self.visits = file, 0
        self.broken: list[str] = []  # the cause of each broken link
        self._stack = stack
        self._roots: dict[object, Node] = {}

    def root(self, file: SolverFile) -> "Node":
        opened = self._stack.enter_context(file.listed.source.path.open("rb"))
        group = self._stack.enter_context(h5py.File(opened))
        return self._roots.setdefault(file.listed.source.path, Node(self, group, ""))

    def linked(self, name: str) -> "Node":
        """Return the root of the file that a link names, opening it if necessary."""
        source = self.file.listed.find(name)
        return self._roots.get(source.path) or self.root(self.file.part(source))


class Node:
    """A node of a CGNS tree. Links among its children are followed."""

    def __init__(self, tree: Tree, group: h5py.Group, name: str) -> None:
        self._tree, self._group, self.name = tree, group, name
        self._children: list[Node] | None = None
        self.broken_links: dict[
            str, str
        ] = {}  # the children that are broken links, each with the cause
        tree.visits += 1
        if tree.visits > _MAX_NODES:
            raise MsdError(f"its tree is beyond the limit of {_MAX_NODES:,} nodes. Export less.")

    def children(self, label: str) -> list["Node"]:
        if self._children is None:
            names = (name for name in self._group if not name.startswith(" "))
            self._children = [found for name in names if (found := self._resolve_child(name))]
        return [each for each in self._children if each._attribute("label") == label]

    def needs(self, is_needed: Callable[[str], object]) -> None:
        """Raise if a child is a broken link and `is_needed` is true for its name."""
        self.children("")
        for name, cause in self.broken_links.items():
            if is_needed(name):
                raise MsdError(cause)

    @property
    def size(self) -> int:
        return math.prod(self._values().shape)

    def unpacked_bytes(self, least_each: int = 0) -> int:
        """Return the bytes that reading would take, counting at least `least_each` per value."""
        values = self._values()
        return _unpacked_count(values) * max(values.dtype.itemsize, least_each)

    def bulk(self) -> Array:
        """Read all values without a size check, which the caller must have done."""
        return self._values()[()]

    def data(self, name: str = " data") -> Array:
        """Read a small array, such as sizes or a name. Raise if it is large."""
        values = self._values(name)
        check_bytes(_unpacked_count(values) * values.dtype.itemsize, _MAX_SMALL_BYTES)
        return values[()]

    def text(self, name: str = " data") -> str:
        return self.data(name).tobytes().strip(b" \0").decode(errors="replace")

    def _values(self, name: str = " data") -> h5py.Dataset:
        values = self._member(name)
        if values.external or values.is_virtual or values.dtype.kind not in "fiu":
            raise ValueError("not plain numbers in this file")
        return values

    def _resolve_child(self, name: str) -> "Node | None":
        """Return the child `name`, following any link. Record a broken link and return None.

        A broken link has no label, so only its name can tell whether it was needed.
        """
        child = self._child(name)
        try:
            return child._follow_link()
        except MissingPartError as error:
            self.broken_links[name] = str(error)
        except KeyError:
            self.broken_links[name] = f"its link {name[:40]} leads nowhere. Export it again."
        self._tree.broken.append(self.broken_links[name])
        return None

    def _follow_link(self) -> "Node":
        """Return this node or, if it is a link, its target under this node's name."""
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


def _unpacked_count(values: h5py.Dataset) -> int:
    """Return how many values reading unpacks. A chunk may be larger than the whole array."""
    return max(math.prod(values.shape), math.prod(values.chunks or ()))
