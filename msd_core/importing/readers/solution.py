"""What every reader returns: named columns, and the mesh if the file has one."""

from dataclasses import dataclass

from ...support.arrays import Array
from ...support.errors import MsdError


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Array  # (node, 2 or 3)
    cells: list[Array]  # node indices, in blocks of (cell, corner)

    def __post_init__(self) -> None:
        if any(
            block.min(initial=0) < 0 or block.max(initial=0) >= len(self.nodes)
            for block in self.cells
        ):
            raise MsdError("its cells refer to nodes that it does not have. Export it again.")

    def centres(self) -> list[Array]:
        return [self.nodes[block].mean(axis=1) for block in self.cells]


@dataclass(frozen=True, eq=False)
class Solution:
    format: str
    columns: list[tuple[str, Array]]  # as the file names them; a vector U is U:0, U:1, ...
    mesh: Mesh | None = None


def components(name: str, values: Array) -> list[tuple[str, Array]]:
    values = values.reshape(len(values), -1)
    if values.shape[1] == 1:
        return [(name, values[:, 0])]
    return [(f"{name}:{k}", column) for k, column in enumerate(values.T[:3])]


def truncated(what: str) -> MsdError:
    return MsdError(f"it is truncated: {what}. Export or copy it again.")
