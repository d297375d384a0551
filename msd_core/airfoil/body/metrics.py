"""The paper's two errors of a whole field (section 5.2)."""

import numpy as np

from ...support.arrays import Array
from .domain import Domain


def relative_l2(predicted: Array, reference: Array, domain: Domain) -> float:
    """Return ‖predicted − reference‖ / ‖reference‖ over the nodes outside the airfoil."""
    exact = reference[~domain.solid].astype(float)
    error = np.linalg.norm(predicted[~domain.solid] - exact)
    return float(error / max(float(np.linalg.norm(exact)), 1e-150))


def surface_mae(predicted: Array, reference: Array, domain: Domain) -> float:
    """Return the mean absolute difference along the airfoil, sampled evenly in arc length."""
    surface = domain.metric_surface
    return float(np.abs(surface.sample(predicted) - surface.sample(reference)).mean())
