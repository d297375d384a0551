"""A chart gives each point of a mesh its position on a lattice, as a map does for the globe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...meshes.lattice import interpolation_weights, linear_weights, onto_own_nodes
from ...meshes.volume import local_linear_weights
from ...support.arrays import Array
from .tracking import Tracking, Wraps, spacings_of


@dataclass(frozen=True, eq=False)
class Chart:
    """Where the data's points lie on a lattice. A saved model stores it."""

    kind: str  # one of LATTICES
    lines: tuple[Array, ...]  # as in `Tracking`
    wraps: Wraps
    positions: Array  # (point, axis), in cells from the first node; whole numbers on a block
    is_source: Array  # (point): False for points, as on a wing's tip, that nodes take no value from

    def __post_init__(self) -> None:
        # A chart may come from a damaged file.
        last = np.array([len(each) - 1 for each in self.lines])
        is_inside = (self.positions >= 0).all() and (self.positions.max(axis=0) <= last).all()
        if not (is_inside and len(self.wraps) == len(self.lines) <= 3 and last.min() > 0):
            raise ValueError("the points do not lie on the lattice")

    def tracking(self, has_value: Array) -> Tracking:
        """Return the lattice, with the resampling of the points under the mask `has_value`."""
        positions, shape = self.positions[has_value], tuple(map(len, self.lines))
        indices = [np.arange(count, dtype=float) for count in shape]
        if (positions == positions.round()).all():
            node_of_point = np.ravel_multi_index(tuple(positions.T.astype(int)), shape)
            if np.array_equal(node_of_point, np.arange(math.prod(shape))):
                return Tracking(self.kind, self.lines, self.wraps)
            onto = onto_own_nodes(node_of_point, grid_points(indices) * spacings_of(self.lines))[0]
        else:
            is_source = self.is_source[has_value]
            weigh = linear_weights if len(shape) == 2 else local_linear_weights
            onto = weigh(positions[is_source].astype(float), grid_points(indices))
            columns = np.flatnonzero(is_source)[onto.indices]
            onto = type(onto)((onto.data, columns, onto.indptr), (onto.shape[0], len(positions)))
        back = interpolation_weights(indices, positions)
        return Tracking(self.kind, self.lines, self.wraps, onto, back)


def grid_points(lines: Sequence[Array]) -> Array:
    """Return the positions (node, axis) of all nodes of a lattice, in the order of a flat field."""
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, len(lines))


def mean_lines(nodes: Array) -> tuple[Array, ...]:
    """Return the distance along each axis of a curved lattice, averaged over its lines.

    `nodes` (coordinate, *lattice) are the positions of its nodes in space. On a surface, the
    lines are spaced evenly over the same length. The small cells round a wing's nose hold a steep
    but smooth pressure, which a kernel of one width in space would move into p*.
    """
    lines, is_surface = [], len(nodes) > nodes.ndim - 1
    for axis in range(1, nodes.ndim):
        lengths = np.linalg.norm(np.diff(nodes, axis=axis), axis=0)
        steps = np.moveaxis(lengths, axis - 1, 0).reshape(lengths.shape[axis - 1], -1)
        # The geometric mean, so that the huge cells of a far field do not set the lengths.
        steps = np.exp(np.log(np.maximum(steps, 1e-3 * np.median(steps) + 1e-300)).mean(axis=1))
        if is_surface:
            steps = np.full(len(steps), steps.mean())
        lines.append(np.r_[0, np.cumsum(steps)])
    return tuple(lines)
