"""Results on their own grid or surface, as a .vtu file."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ..numerics.table import Table
from ..support.arrays import Array
from ..support.files import PathLike, write_atomically
from .readers.cells import HEXAHEDRON, LINE, POLYGON, QUAD, VERTEX, Cells, RaggedArray
from .readers.solution import Mesh
from .vtu_output import vtu_bytes

# The corners of a cell as offsets along a block's axes, in VTK's order.
_SQUARE = [(0, 0), (0, 1), (1, 1), (1, 0)]
_CORNERS: dict[int, Sequence[tuple[int, ...]]] = {
    1: [(0,), (1,)],
    2: _SQUARE,
    3: [(k, *each) for k in (0, 1) for each in _SQUARE],
}
_KINDS = {1: LINE, 2: QUAD, 3: HEXAHEDRON}
_COMPONENT = re.compile(r"(.+)(?::(\d)|_([xyz]))")
_VELOCITY = "uvw"


def block_mesh(nodes: Array) -> Mesh:
    """Return the mesh of a structured block, whose `nodes` are (*shape, coordinate)."""
    shape, points = nodes.shape[:-1], nodes.reshape(-1, nodes.shape[-1])
    numbers = np.arange(len(points)).reshape(shape)
    if len(shape) == 1:
        if points.shape[1] > 1:  # scattered points
            return Mesh(points, Cells.alike(VERTEX, numbers[:, None]))
        numbers = points[:, 0].argsort()
    if (
        len(shape) == 3
        and np.linalg.det([nodes[*k] - nodes[0, 0, 0] for k in np.eye(3, dtype=int)]) > 0
    ):
        numbers = numbers[::-1]  # or the cells would have negative volumes
    corners = [
        numbers[*(slice(k, count - 1 + k) for k, count in zip(each, shape, strict=True))].ravel()
        for each in _CORNERS[len(shape)]
    ]
    return Mesh(points, Cells.alike(_KINDS[len(shape)], np.column_stack(corners)))


def polygon_mesh(nodes: Array, corners: Array) -> Mesh:
    """Return the mesh of some faces (face, corner), in which −1 pads those with fewer corners."""
    lists = RaggedArray(corners[corners >= 0].astype(int), (corners >= 0).sum(axis=1))
    return Mesh(nodes, Cells.of(np.full(len(corners), POLYGON), lists))


def arrays_on(
    table: Table, dimensions: tuple[str, ...], skipped: Sequence[str]
) -> dict[str, Array]:
    """Return a table's variables on these dimensions, flat. Each quantile gets its own name."""
    found = {}
    for name, (own, values, _) in table.variables.items():
        if own == dimensions and name not in skipped:
            found[name] = values.ravel()
        elif own[1:] == dimensions and own[0] in table.variables:
            levels = zip(table.variables[own[0]].values, values, strict=True)
            found |= {f"{name}_{level:g}": each.ravel() for level, each in levels}
    return found


def with_vectors(arrays: Mapping[str, Array], fields: Sequence[str]) -> dict[str, Array]:
    """Return the arrays, with the components of each vector joined into one (point, 3).

    Components are `fields` such as U:0 and U:1, or U_x and U_y. An array's name may go on after its
    field's, as in U:0_mean. The fields u, v and w stay, and also make up "velocity".
    """
    vectors = defaultdict[str, dict[int, str]](dict)
    for name in fields:
        if found := _COMPONENT.fullmatch(name):
            vectors[found[1]][int(found[2]) if found[2] else "xyz".index(found[3])] = name
        elif name in tuple(_VELOCITY):
            vectors["velocity"][_VELOCITY.index(name)] = name
    joined = dict(arrays)
    for vector, parts in (each for each in vectors.items() if len(each[1]) > 1):
        first = next(iter(parts.values()))
        for ending in [name.removeprefix(first) for name in arrays if name.startswith(first)]:
            own = {k: name + ending for k, name in parts.items()}
            if vector + ending in arrays or not all(name in arrays for name in own.values()):
                continue
            joined[vector + ending] = np.zeros((len(arrays[first + ending]), max(*own, 2) + 1))
            for k, name in own.items():
                joined[vector + ending][:, k] = arrays[name]
                if parts[k] not in tuple(_VELOCITY):
                    del joined[name]
    return joined


def write_mesh(mesh: Mesh, arrays: Mapping[str, Array], at_cells: bool, out: PathLike) -> None:
    write_atomically(out, vtu_bytes(mesh, {} if at_cells else arrays, arrays if at_cells else {}))
