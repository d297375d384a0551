"""The elements of an unstructured CGNS zone, as VTK's cells."""

from dataclasses import replace

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from .cells import POLYGON, Cells, RaggedArray, dimensions_of
from .cgns_tree import Node

# For each CGNS element type, its VTK type and its number of nodes.
_ELEMENTS = {2: (1, 1), 3: (3, 2), 4: (21, 3), 5: (5, 3), 6: (22, 6), 7: (9, 4), 8: (23, 8)}
_ELEMENTS |= {9: (28, 9), 10: (10, 4), 11: (24, 10), 12: (14, 5), 13: (27, 14), 14: (13, 6)}
_ELEMENTS |= {15: (26, 15), 16: (32, 18), 17: (12, 8), 18: (25, 20), 19: (29, 27), 21: (27, 13)}
_MIXED, _POLYGONS, _POLYHEDRA = 20, 22, 23
# In quadratic wedges and hexahedra, VTK lists the top edges before the vertical ones.
_WEDGE = [*range(9), 12, 13, 14, 9, 10, 11]
_BRICK = [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]
_ORDERS = {26: _WEDGE, 32: [*_WEDGE, 15, 16, 17], 25: _BRICK}
_ORDERS |= {29: [*_BRICK, 24, 22, 21, 23, 20, 25, 26]}


def read_cells(zone: Node) -> Cells:
    """Return a zone's elements of the highest dimension, in the order of its cell data."""
    listed = sorted(
        zone.children("Elements_t"), key=lambda each: each.children("IndexRange_t")[0].data()[0]
    )
    zone.needs(lambda name: not listed)
    for each in listed:
        each.needs(lambda name: name.startswith("Element"))
    cells = Cells.joined([_section(each) for each in listed], [-1] * len(listed))
    cells = cells.where((dimensions := dimensions_of(cells.types)) == dimensions.max())
    nodes = cells.nodes.values.copy()
    for kind, order in _ORDERS.items():
        starts = cells.nodes.starts[cells.types == kind, None]
        nodes[starts + np.arange(len(order))] = nodes[starts + order]
    return replace(cells, nodes=RaggedArray(nodes, cells.nodes.sizes))


def element_arrays(zone: Node) -> list[Node]:
    """Return the nodes that hold a zone's connectivity, so that their size can be checked."""
    return [each for part in zone.children("Elements_t") for each in _arrays(part).values()]


def _arrays(elements: Node) -> dict[str, Node]:
    wanted = "ElementConnectivity", "ElementStartOffset"
    return {each.name: each for each in elements.children("DataArray_t") if each.name in wanted}


def _section(elements: Node) -> Cells:
    kind = int(elements.data()[0])
    arrays = {name: each.bulk().astype(int).ravel() for name, each in _arrays(elements).items()}
    listed = arrays["ElementConnectivity"]
    if kind in _ELEMENTS:
        return Cells.alike(_ELEMENTS[kind][0], listed.reshape(-1, _ELEMENTS[kind][1]))
    if kind not in (_MIXED, _POLYGONS):
        what = "polyhedra" if kind == _POLYHEDRA else "of a high order"
        raise MsdError(f"its cells are {what}, which are not read. Save it as VTU in ParaView.")
    if kind == _POLYGONS and "ElementStartOffset" in arrays:
        sizes = np.diff(arrays["ElementStartOffset"])
        return Cells.of(np.full(len(sizes), POLYGON), RaggedArray(listed, sizes))
    return _parse_prefixed(listed, kind == _MIXED)


def _parse_prefixed(listed: Array, by_type: bool) -> Cells:
    """Parse a list in which each element begins with its type or, for polygons, its size."""
    starts, found, at = [], [], 0
    while at < len(listed):
        starts.append(at)
        found.append(_ELEMENTS[listed.item(at)] if by_type else (POLYGON, max(listed.item(at), 0)))
        at += 1 + found[-1][1]
    types, sizes = np.array(found).T
    return Cells.of(types, RaggedArray(np.delete(listed, starts), sizes))
