"""An even lattice for scattered points in 3-D, and interpolation from such points."""

from typing import Any

import numpy as np

from ..support.arrays import Array

MAX_VOLUME_NODES = 128**3
_NEIGHBOURS = 12  # to which a linear function is fitted
_AT_ONCE = 50_000  # targets


def volume_lines(points: Array, side: int | None = None) -> list[Array]:
    """Return the x, y and z lines of a lattice about as fine as the points, without any far field.

    `side`, if given, is the number of cells along the longest axis.
    """
    low, high, bulk = points.min(axis=0), points.max(axis=0), np.quantile(points, [0.15, 0.85], 0)
    reach = np.ptp(bulk, axis=0).max()
    if (high - low).max() > 8 * reach > 0:  # crop a far field, which would use up the nodes
        low, high = np.maximum(low, bulk[0] - reach), np.minimum(high, bulk[1] + reach)
    nodes = min(2 * len(points), 0.9 * MAX_VOLUME_NODES)
    step = (high - low).max() / side if side else np.cbrt(np.prod(high - low) / nodes)
    counts = np.maximum(np.round((high - low) / step), 4).astype(int)
    ends = zip(low, high, counts, strict=True)
    return [a + (np.arange(n) + 0.5) * (b - a) / n for a, b, n in ends]


def is_surface(points: Array) -> bool:
    """Return whether points in 3-D lie on a surface: most have their neighbours in one plane.

    On a thin body such as a wing, only the very nearest count, since the next lie on its far side.
    """
    from scipy.spatial import KDTree  # slow to import

    sample = points[np.random.default_rng(0).permutation(len(points))[:500]]
    count = 6 if _is_flat(sample) else 40
    near = points[KDTree(points).query(sample, min(count, len(points)))[1]]
    return bool(np.mean(_is_flat(near)) > 0.7)


def _is_flat(points: Array) -> Array:
    """Return whether each set of points (..., point, 3) is far thinner than it is long."""
    extents = np.linalg.svd(points - points.mean(axis=-2, keepdims=True), compute_uv=False)
    return extents[..., 2] <= 0.15 * extents[..., 0]


def local_linear_weights(points: Array, targets: Array) -> Any:
    """Return sparse weights (target, point) that fit a linear function near each target.

    This is moving least squares. It is exact for linear fields, as interpolation in tetrahedra is,
    and its cost grows only in proportion to the points.
    """
    from scipy.sparse import csr_array  # slow to import
    from scipy.spatial import KDTree

    tree, count = KDTree(points), min(_NEIGHBOURS, len(points))
    sources = np.empty((len(targets), count), dtype=np.int32)
    weights = np.empty((len(targets), count), dtype=np.float32)
    for start in range(0, len(targets), _AT_ONCE):
        rows = slice(start, start + _AT_ONCE)
        distances, sources[rows] = tree.query(targets[rows], count)
        offsets = (points[sources[rows]] - targets[rows, None]) / distances[:, -1:, None]
        weights[rows] = _linear_fit(offsets)
    starts = np.arange(len(targets) + 1) * count
    return csr_array((weights.ravel(), sources.ravel(), starts), (len(targets), len(points)))


def _linear_fit(offsets: Array) -> Array:
    """Return the weights (target, neighbour) for offsets (target, neighbour, 3) of length ≤ 1."""
    closeness = 1 / (np.square(offsets).sum(axis=2) + 1e-4) ** 2
    closeness /= closeness.sum(axis=1, keepdims=True)
    centre = np.einsum("tn,tna->ta", closeness, offsets)
    spread = offsets - centre[:, None]
    # The small term drops the slope in a direction that the neighbours do not span.
    covariance = np.einsum("tn,tna,tnb->tab", closeness, spread, spread) + 1e-4 * np.eye(3)
    towards_target = np.linalg.solve(covariance, -centre[..., None])[..., 0]
    linear = closeness * (1 + np.einsum("tna,ta->tn", spread, towards_target))
    # Far outside the points, a slope would extrapolate wildly.
    return np.where(np.abs(linear).sum(axis=1, keepdims=True) < 3, linear, closeness)
