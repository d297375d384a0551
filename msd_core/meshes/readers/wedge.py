"""An axisymmetric case, which OpenFOAM holds as a thin wedge, as a plane in x and r."""

from dataclasses import replace

import numpy as np

from ...support.errors import MsdError
from ...support.notes import converted
from .solution import Solution


def flattened(solution: Solution) -> Solution:
    """Return the wedge as a flat mesh that is one cell thick, with the axis as x and r as y.

    OpenFOAM has a wedge straddle a coordinate plane, so its axis is one of x, y and z.
    """
    assert solution.mesh
    nodes, cells = solution.mesh.nodes, solution.mesh.cells
    along, outward, across = _directions(nodes)
    is_far = nodes[:, across] > 1e-6 * np.ptp(nodes[:, across])
    flat = np.column_stack([nodes[:, along], np.hypot(nodes[:, outward], nodes[:, across])])
    mesh = replace(solution.mesh, nodes=np.c_[flat, is_far * np.ptp(nodes[:, across])])
    # The nodes on the axis belong to both sides, so a cell's centre is that of its near side.
    sums = cells.centres(np.c_[flat, np.ones(len(flat))] * ~is_far[:, None])
    centres = np.c_[sums[:, :2] / sums[:, 2:], np.zeros(len(sums))]
    note = converted(
        f"The case is axisymmetric about {'xyz'[along]}, which became x; y is the radius. Vectors "
        "keep their components"
    )

    def converting(one: Solution) -> Solution:
        places = centres if one.format.endswith("cell data") else mesh.nodes
        columns = [(f"Points:{k}", each) for k, each in enumerate(places.T)] + one.columns[3:]
        other = one.other and converting(one.other)
        return replace(one, columns=columns, mesh=mesh, notes=(*one.notes, note), other=other)

    return converting(solution)


def _directions(nodes: np.ndarray) -> tuple[int, int, int]:
    """Return which of x, y and z run along the axis, away from it, and across the wedge."""
    for across in np.argsort(np.ptp(nodes, axis=0)).tolist():
        for outward in {0, 1, 2} - {across}:
            width, radius = np.abs(nodes[:, across]), np.abs(nodes[:, outward])
            slope = width.max() / (radius.max() or 1)
            if 0 < slope < 1 and np.abs(width - slope * radius).max() < 0.01 * width.max():
                return 3 - across - outward, outward, across
    raise MsdError(
        "it has wedge patches, but its mesh is no wedge about x, y or z. Move it there with "
        "transformPoints, or export a slice through its axis as .vtu."
    )
