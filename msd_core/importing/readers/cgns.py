"""CGNS in HDF5: structured and unstructured zones, with values at vertices or cell centres."""

import math
from contextlib import ExitStack

import numpy as np

from ...data.limits import check_points
from ...support.arrays import Array
from ...support.errors import MsdError
from .cgns_tree import Node, Tree
from .files import Format, SolverFile
from .pieces import Arrays, Piece, damage_named, join, structured, unstructured
from .solution import Solution

MARK = b"CGNSBase_t"
# The standard's element types: their dimension and number of nodes.
_ELEMENTS = {2: (0, 1), 3: (1, 2), 4: (1, 3), 5: (2, 3), 6: (2, 6), 7: (2, 4), 8: (2, 8), 9: (2, 9)}
_ELEMENTS |= {10: (3, 4), 11: (3, 10), 12: (3, 5), 13: (3, 14), 14: (3, 6), 15: (3, 15)}
_ELEMENTS |= {16: (3, 18), 17: (3, 8), 18: (3, 20), 19: (3, 27), 21: (3, 13)}
_MIXED, _POLYGONS, _POLYHEDRA = 20, 22, 23

_Section = tuple[Array, Array, Array]  # corners; each cell's number of them, and its dimension


def _read(file: SolverFile) -> Solution:
    with damage_named("CGNS", OSError, RuntimeError, AttributeError), ExitStack() as stack:
        tree = Tree(file, stack)
        notes: set[str] = set()
        pieces: list[Piece] = []
        for base in tree.root(file).children("CGNSBase_t"):
            for zone in base.children("Zone_t"):
                pieces.append(_zone(zone, notes))
                check_points(sum(len(piece.nodes) for piece in pieces))
        solved = [piece for piece in pieces if piece.at_points or piece.at_cells]
        if not solved:
            raise MsdError("it holds no flow at vertices or cell centres. Export the solution.")
        return join("CGNS", solved, tuple(notes))


def _zone(zone: Node, notes: set[str]) -> Piece:
    sizes = zone.data().reshape(3, -1)[:2, ::-1].tolist()  # of vertices and cells, slowest first
    shapes = dict(zip(("Vertex", "CellCenter"), sizes, strict=True))
    check_points(math.prod(shapes["Vertex"]))
    grids = zone.children("GridCoordinates_t")
    grid = next((each for each in grids if each.name == "GridCoordinates"), None)
    if grid is None:
        raise MsdError(f"its zone {zone.name} has no coordinates. Export it with its grid.")
    places = _arrays(grid, shapes["Vertex"])
    axes = ["CoordinateX", "CoordinateY", "CoordinateZ"][: 2 + ("CoordinateZ" in places)]
    nodes = np.column_stack([places[axis] for axis in axes])
    data: dict[str, Arrays] = {"Vertex": {}, "CellCenter": {}}
    for solution in _in_time_order(zone):
        location = next((each.text() for each in solution.children("GridLocation_t")), "Vertex")
        is_partial = solution.children("IndexArray_t") or solution.children("IndexRange_t")
        if location in data and not is_partial:
            arrays = _arrays(solution, shapes[location])
            if arrays.keys() & data[location].keys():
                notes.add("The file holds several steps; the last was read")
                data[location] = {}
            data[location] |= arrays
    if len(shapes["Vertex"]) > 1:
        return structured(shapes["Vertex"], nodes, *data.values())
    return unstructured(nodes, *_cells(zone), *data.values())


def _in_time_order(zone: Node) -> list[Node]:
    """As the zone's list of steps says, or else by the number in the name."""
    steps = [
        bytes(row).strip(b" \0").decode("latin-1")
        for iterative in zone.children("ZoneIterativeData_t")
        for pointers in iterative.children("DataArray_t")
        if pointers.name == "FlowSolutionPointers"
        for row in np.atleast_2d(pointers.data().astype("u1"))
    ]
    return sorted(
        zone.children("FlowSolution_t"),
        key=lambda node: (
            steps.index(node.name) if node.name in steps else -1,
            int("0" + "".join(filter(str.isdecimal, node.name))),
        ),
    )


def _arrays(parent: Node, shape: list[int]) -> Arrays:
    """Without the rind: planes of ghost cells before and after each index."""
    rinds = [each.data().reshape(-1, 2)[::-1].tolist() for each in parent.children("Rind_t")]
    rind = rinds[0] if rinds else [(0, 0)] * len(shape)
    sides = list(zip(shape, rind, strict=True))
    padded = [before + side + after for side, (before, after) in sides]
    core = tuple(slice(before, before + side) for side, (before, _) in sides)
    return {
        each.name: each.data().reshape(padded)[core].ravel()
        for each in parent.children("DataArray_t")
    }


def _cells(zone: Node) -> tuple[Array, Array, Array]:
    """Corners, ends and dimensions of the elements that cell data belong to, in their order."""
    listed = sorted(
        zone.children("Elements_t"), key=lambda each: each.children("IndexRange_t")[0].data()[0]
    )
    corners, sizes, dimensions = (
        np.concatenate(parts) for parts in zip(*map(_section, listed), strict=True)
    )
    kept = dimensions == dimensions.max()
    return corners[np.repeat(kept, sizes)] - 1, np.cumsum(sizes[kept]), dimensions[kept]


def _section(elements: Node) -> _Section:
    kind = int(elements.data()[0])
    arrays = {each.name: each.data().astype(int) for each in elements.children("DataArray_t")}
    listed = arrays["ElementConnectivity"].ravel()
    if kind in _ELEMENTS:
        dimension, size = _ELEMENTS[kind]
        count = len(listed.reshape(-1, size))
        return listed, np.full(count, size), np.full(count, dimension)
    if kind not in (_MIXED, _POLYGONS):
        what = "polyhedra" if kind == _POLYHEDRA else "of a high order"
        raise MsdError(f"its cells are {what}, which are not read. Save it as VTU in ParaView.")
    if kind == _POLYGONS and "ElementStartOffset" in arrays:
        sizes = np.diff(arrays["ElementStartOffset"])
        if sizes.min() < 0 or sizes.max() > len(listed) or sizes.sum() != len(listed):
            raise ValueError("offsets out of range")
        return listed, sizes, np.full(len(sizes), 2)
    # Each element begins with its type, or a polygon with its number of corners.
    starts, found, at = [], [], 0
    while at < len(listed):
        starts.append(at)
        found.append(_ELEMENTS[listed.item(at)] if kind == _MIXED else (2, max(listed.item(at), 0)))
        at += 1 + found[-1][1]
    if at != len(listed):
        raise ValueError("the last element is cut short")
    dimensions, sizes = np.array(found).T
    return np.delete(listed, starts), sizes, dimensions


FORMAT = Format(lambda file: file.content.startswith(b"\x89HDF") and MARK in file.content, _read)
