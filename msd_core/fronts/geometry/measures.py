"""How much length, area or volume each of the data's places stands for."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from ...support.arrays import Array
from .faces import Faces
from .tracking import Tracking

_SLAB = 250_000  # nodes


def possible_measures(
    points: Array, has_value: Array, faces: Faces | None, tracking: Tracking
) -> Iterator[Array]:
    """Yield each likely set of weights (place) of an integral. Each sums to 1.

    The data does not say whether its points are the centres of cells or their corners, nor whether
    one coordinate is a radius. `points` are (point, axis), solids included.
    """
    is_fluid = has_value.ravel()
    fluid = (points if is_fluid.all() else points[is_fluid]).T
    radii = [each for each in fluid if each.min() >= 0 and len(fluid) < 3]
    factors = [1.0, *radii, *(each**2 for each in radii if len(fluid) == 1)]
    for sizes in _sizes(points, has_value, faces, tracking):
        for factor in factors:
            if (total := (sizes * factor).sum()) > 0:
                yield sizes * factor / total


def _sizes(
    points: Array, has_value: Array, faces: Faces | None, tracking: Tracking
) -> Iterator[Array]:
    """Yield the sizes (place) of the cells, if the points are centres and if they are corners."""
    is_fluid, shape = has_value.ravel(), has_value.shape
    if len(shape) == points.shape[1] and min(shape) > 1 and (len(shape) > 1 or _is_sorted(points)):
        sizes = _cell_sizes(points.reshape(*shape, -1))
        yield sizes.ravel()[is_fluid]
        for ends in ([0.5, 0.5], [0, 1]):  # the second suits a ring that repeats a node
            shares = (np.r_[ends[0], np.ones(count - 2), ends[1]] for count in shape)
            yield (sizes * reduce(np.multiply.outer, shares)).ravel()[is_fluid]
    elif faces is not None:
        in_space = np.pad(faces.nodes, ((0, 0), (0, 3 - faces.nodes.shape[1])))
        areas = Faces(in_space, faces.corners, faces.at_faces).point_areas()
        yield np.linalg.norm(areas, axis=1)[is_fluid]
    elif tracking.back is not None:
        yield _of_scattered(tracking)


def _cell_sizes(nodes: Array) -> Array:
    """Return the size of the cell around each node of a block (*shape, axis).

    It is found slab by slab, since all the derivatives of a large volume would fill the memory.
    """
    sizes = np.empty(nodes.shape[:-1])
    thickness = max(_SLAB // sizes[0].size, 1)
    for start in range(0, len(nodes), thickness):
        before = min(start, 1)  # a layer on each side, for central differences
        slab = nodes[start - before : start + thickness + 1]
        steps = np.stack([np.gradient(slab, axis=k) for k in range(sizes.ndim)], axis=-1)
        sizes[start : start + thickness] = np.abs(np.linalg.det(steps[before:][:thickness]))
    return sizes


def _is_sorted(points: Array) -> bool:
    steps = np.diff(points[:, 0])
    return bool((steps > 0).all() or (steps < 0).all())


def _of_scattered(tracking: Tracking) -> Array:
    """Return each place's part in the integral over the lattice."""
    sizes = reduce(np.multiply.outer, map(np.gradient, tracking.lines)).ravel()
    return np.asarray(tracking.onto.T @ sizes)
