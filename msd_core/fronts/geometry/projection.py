"""Interpolation on a surface, within the triangle that is nearest to each target.

The nearest points would not do: on a thin wing, some of them lie on the other side.
"""

from typing import Any

import numpy as np

from ...support.arrays import Array
from .faces import Faces

_CANDIDATES = 60  # the triangles with the nearest centres; many, since they may be long and thin
_AT_ONCE = 5000  # targets


def surface_weights(faces: Faces, nodes: Array, targets: Array) -> Any:
    """Return sparse weights (target, point) on a surface whose nodes lie at `nodes`."""
    from scipy.sparse import csr_array  # slow to import
    from scipy.spatial import KDTree

    corners = nodes[faces.triangles]
    tree, chosen, shares = KDTree(corners.mean(axis=1)), [], []
    for batch in np.array_split(targets, 1 + len(targets) // _AT_ONCE):
        near = tree.query(batch, min(_CANDIDATES, len(corners)))[1]
        weights, distances = _nearest_within(corners[near], batch[:, None])
        best = np.arange(len(batch)), distances.argmin(axis=1)
        chosen.append(faces.triangles[near[best]])
        shares.append(weights[best])
    entries = (
        np.ravel(np.vstack(shares)),
        np.ravel(np.vstack(chosen)),
        3 * np.arange(len(targets) + 1),
    )
    return csr_array(entries, (len(targets), len(nodes))) @ faces.to_nodes


def _nearest_within(corners: Array, targets: Array) -> tuple[Array, Array]:
    """Return the weights (..., 3) of a point of each triangle near its target, and the distance."""
    sides, offset = corners[..., 1:, :] - corners[..., :1, :], targets - corners[..., 0, :]
    products = sides @ sides.mT
    products += 1e-12 * (np.ptp(corners) ** 2 * 1e-6 + products) * np.eye(2)  # for flat triangles
    along = np.linalg.solve(products, sides @ offset[..., None])[..., 0]
    weights = np.concatenate([1 - along.sum(axis=-1, keepdims=True), along], axis=-1).clip(0)
    weights /= weights.sum(axis=-1, keepdims=True)
    return weights, np.linalg.norm(np.vecmat(weights, corners) - targets, axis=-1)
