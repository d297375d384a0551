"""One zone of a Tecplot file: ordered or finite-element, packed by point or by block."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from ...support.limits import check_cell_count, check_points
from ..text import read_numbers
from .cells import HEXAHEDRON, LINE, QUAD, TETRA, TRIANGLE, Cells
from .pieces import lattice_cells
from .solution import check_cells, truncated
from .tecplot_header import Header

# The dimension and the number of corners of each element type.
_ELEMENTS = {"LINESEG": (1, 2), "TRIANGLE": (2, 3), "QUADRILATERAL": (2, 4)}
_ELEMENTS |= {"TETRAHEDRON": (3, 4), "BRICK": (3, 8)}
_TYPES = {(1, 2): LINE, (2, 3): TRIANGLE, (2, 4): QUAD, (3, 4): TETRA, (3, 8): HEXAHEDRON}

Options = dict[str, str]


@dataclass(frozen=True, eq=False)
class Zone:
    """The variables and cells of one zone. `at_cells` indexes the cell-centred variables."""

    names: list[str]
    variables: list[Array]
    at_cells: set[int]
    passive: set[int]  # variables that have no values here
    nodes: int
    cells: Array
    dimension: int
    header: Header

    @property
    def typed_cells(self) -> Cells:
        return Cells.alike(_TYPES.get((self.dimension, self.cells.shape[1]), QUAD), self.cells)


def read_zone(
    body: str, names: list[str], earlier: list[Zone], reserve_bytes: Callable[[int], None]
) -> Zone:
    """Parse the text that follows the word ZONE. It may share data with `earlier` zones.

    `reserve_bytes` is told of the memory that is needed, and raises if that is too much.
    """
    if earlier and names != earlier[0].names:
        raise MsdError("its zones have different VARIABLES. Export one solution.")
    header = Header.of(body)
    options, declared = header.options, header.nodes * len(names) + 8 * header.elements
    check_points(header.nodes)
    check_cell_count(header.elements)
    reserve_bytes(8 * declared)
    try:
        numbers = read_numbers(body[header.end :], declared)
    except ValueError as error:
        raise MsdError(
            "a zone is truncated or holds text among its numbers. Export it again."
        ) from error
    count, shared = len(names), _shared(options, len(names), earlier)
    at_cells = _cell_centred(options.get("VARLOCATION", ""), count)
    passive = _parse_indices(options.get("PASSIVEVARLIST", ""), count)
    own = [k for k in range(count) if k not in shared and k not in passive]
    nodes, cell_count, dimension, cells = _layout(header, len(numbers) // max(len(own), 1), earlier)
    sizes = [cell_count if k in at_cells else nodes for k in range(count)]
    reserve_bytes(8 * (sum(sizes) + 8 * cell_count - declared))
    stored = sum(sizes[k] for k in own)
    needed = stored + (cells.shape[1] * cell_count if len(cells) != cell_count else 0)
    if len(numbers) < needed or not nodes:
        raise truncated(f"a zone has {len(numbers):,} of its {needed:,} numbers")
    if len(numbers) > needed and not header.count("FACENEIGHBORCONNECTIONS"):
        raise MsdError(
            "a zone has more numbers than its header and VARIABLES say. Export it again."
        )
    if needed > stored:
        listed = numbers[stored:needed].reshape(cell_count, -1) - 1
        check_cells([listed], nodes)
        cells = listed.astype(int)
    check_cells([cells], nodes)
    packing = options.get("DATAPACKING", options.get("F", ""))
    if (
        at_cells
        or packing.endswith("BLOCK")
        or not (packing or _by_point(numbers[:stored], len(own)))
    ):
        values = np.split(numbers[:stored], np.cumsum([sizes[k] for k in own[:-1]], dtype=int))
    else:
        values = list(numbers[:stored].reshape(nodes, len(own)).T)
    found = shared | dict(zip(own, values, strict=False))
    variables = [found.get(k, np.broadcast_to(0.0, size)) for k, size in enumerate(sizes)]
    if list(map(len, variables)) != sizes:
        raise MsdError("a zone shares variables with one of another size. Export it again.")
    return Zone(
        names=names,
        variables=variables,
        at_cells=at_cells,
        passive=passive,
        nodes=nodes,
        cells=cells,
        dimension=dimension,
        header=header,
    )


def _layout(header: Header, rows: int, earlier: list[Zone]) -> tuple[int, int, int, Array]:
    """Return the number of nodes, the number of cells, the dimension and the cells.

    The cells are empty if the zone lists them after its values. `rows` is the number of nodes to
    assume if the header gives none.
    """
    options, shape, nodes, elements = header.options, header.shape, header.nodes, header.elements
    if not header.count("NODES", "N"):
        cells = lattice_cells(shape)
        return nodes or rows, len(cells), max(sum(side > 1 for side in shape), 1), cells
    element = options.get("ZONETYPE", options.get("ET", "QUADRILATERAL")).removeprefix("FE")
    if element not in _ELEMENTS:
        raise MsdError(f"zones of type {element[:30]} are not read. Export it as VTU or CSV.")
    dimension, corners = _ELEMENTS[element]
    if "CONNECTIVITYSHAREZONE" in options or "FECONNECT" in options.get("D", ""):
        cells = _zone_numbered(header.count("CONNECTIVITYSHAREZONE"), earlier).cells
        return nodes, len(cells), dimension, cells
    return nodes, elements, dimension, np.empty((0, corners), dtype=int)


def _by_point(numbers: Array, variables: int) -> bool:
    """Guess whether the numbers are packed by point rather than by block.

    Tecplot's default has changed between versions, and lines may wrap anywhere. If they are packed
    by point, a number is closer to the same variable of the next point than to the next number.
    """
    ranks = np.unique(numbers[:200_000], return_inverse=True)[1]
    if not 1 < variables < len(ranks):
        return False
    return (
        np.abs(ranks[variables:] - ranks[:-variables]).mean() < 0.9 * np.abs(np.diff(ranks)).mean()
    )


def _shared(options: Options, count: int, earlier: list[Zone]) -> dict[int, Array]:
    """Return the variables, by index, that a zone takes from earlier zones.

    It names them as VARSHARELIST=([1-2]=1), or in the older form D=(1,2).
    """
    sets = re.findall(r"\[([^]]*)\](?:\s*=\s*([0-9]{1,9}))?", options.get("VARSHARELIST", ""))
    return {
        k: _zone_numbered(int(zone or 0), earlier).variables[k]
        for listed, zone in [*sets, (options.get("D", ""), "")]
        for k in _parse_indices(listed, count)
    }


def _zone_numbered(number: int, earlier: list[Zone]) -> Zone:
    """Return the earlier zone with this number, counting from 1. Zero means the latest."""
    if not earlier or number > len(earlier):
        raise MsdError("a zone shares its data with one that is not there. Export it again.")
    return earlier[number - 1]


def _cell_centred(location: str, count: int) -> set[int]:
    """Return the indices of the cell-centred variables in a VARLOCATION.

    That is either like ([3-5,7]=CELLCENTERED), or a list with one word per variable.
    """
    if "[" not in location:
        words = re.findall("NODAL|CELLCENTERED", location)
        return {k for k, word in enumerate(words[:count]) if word != "NODAL"}
    return _parse_indices(" ".join(re.findall(r"\[([^]]*)\]\s*=\s*CELLCENTERED", location)), count)


def _parse_indices(text: str, count: int) -> set[int]:
    """Return the zero-based indices, below `count`, in a one-based list such as "3-5,7"."""
    ranges = re.findall(r"([0-9]{1,6})(?:\s*-\s*([0-9]{1,6}))?", text)
    return {
        k
        for first, last in ranges
        for k in range(max(int(first) - 1, 0), min(int(last or first), count))
    }
