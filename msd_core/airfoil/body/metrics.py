"""The paper's two errors of a whole field (section 5.2)."""

import numpy as np

from ...support.arrays import Array
from ...support.compiler import compiled
from .domain import Domain


def relative_l2(predicted: Array, reference: Array, domain: Domain) -> float:
    """‖predicted − reference‖ / ‖reference‖ over the nodes outside the airfoil."""
    error, size = _squares(predicted.reshape(-1), reference.reshape(-1), domain.solid.reshape(-1))
    return float(np.sqrt(error / max(size, 1e-300)))


@compiled
def _squares(predicted: Array, reference: Array, solid: Array) -> tuple[float, float]:
    error = size = 0.0
    for i in range(min(len(predicted), len(reference), len(solid))):
        exact, counts = np.float64(reference[i]), 1.0 - solid[i]
        error, size = error + counts * (predicted[i] - exact) ** 2, size + counts * exact**2
    return error, size


def surface_mae(predicted: Array, reference: Array, domain: Domain) -> float:
    """The mean absolute difference along the airfoil, evenly in arc length."""
    surface = domain.metric_surface
    return float(np.abs(surface.sample(predicted) - surface.sample(reference)).mean())
